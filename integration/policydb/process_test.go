package policydb_test

import (
	"bufio"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

// writerVariable makes the test binary a process that writes to a database.
const writerVariable = "POLICYDB_TEST_WRITER"

// A step is one transaction of a writer. It takes two sets, an account and a shared
// policy to the same number.
type step struct {
	Writer, Number int
}

func (s step) sets() []string {
	return []string{fmt.Sprint("left", s.Writer), fmt.Sprint("right", s.Writer)}
}

// changes leave each set allowing the step's number and nothing else. With one
// change missing, a set would allow no number or two.
func (s step) changes() (changes []policydb.Change) {
	number := fmt.Sprint(s.Number)
	others := fmt.Appendf(nil, `{"Version": "2012-10-17", "Statement": {"Effect": "Deny", "Action": "*", "NotResource": %q}}`, number)
	for _, set := range s.sets() {
		changes = append(changes, policydb.Put(set, allow("allow", number)),
			policydb.Put(set, policydb.Policy{Name: "deny " + number, Text: others, Everyone: true}))
		if s.Number == 1 && set == "right0" {
			changes = append(changes, policydb.Put(set, large(deny("padding", "other"))))
		}
		if s.Number > 1 {
			changes = append(changes, policydb.Delete(set, fmt.Sprint("deny ", s.Number-1)))
		}
	}
	return append(changes, s.accountChanges(others)...)
}

func (s step) accountID() string { return fmt.Sprint("account", s.Writer) }

// accountChanges move a user to a new group, which has the deny. The allow is shared.
func (s step) accountChanges(deny []byte) (changes []policydb.Change) {
	id, own := s.accountID(), policydb.Account(s.accountID())
	now, last := fmt.Sprint(s.Number), fmt.Sprint(s.Number-1)
	if s.Number == 1 {
		changes = append(changes, policydb.PutAccount(newAccount(id)), own.Attach("shared/"+id, "user/bo"))
	} else {
		changes = append(changes, own.Leave("bo", last), own.Delete("group/"+last), own.Delete("policy/deny "+last))
	}
	if s.Number == 1 && s.Writer == 1 {
		changes = append(changes, own.PutPolicy("padding", padded(text)))
	}
	return append(changes, shared.PutPolicy(id, document("Allow", now)), own.PutPolicy("deny "+now, deny),
		own.PutGroup(now, account.Group{}), own.Attach("deny "+now, "group/"+now), own.Join("bo", now))
}

// runWriter makes each step on its standard input, and answers with the
// revision, or with 0 if the write failed.
func runWriter() {
	db, err := sql.Open(os.Args[1], os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	store, err := policydb.New(db, policydb.Engine(os.Getenv(writerVariable)))
	if err != nil {
		log.Fatal(err)
	}
	for in, s := json.NewDecoder(os.Stdin), (step{}); in.Decode(&s) == nil; {
		revision, _ := store.Write(context.Background(), s.changes()...)
		fmt.Println(revision)
	}
}

// A writerProcess is started when it is first needed, and again after a kill.
type writerProcess struct {
	t  testing.TB
	db *dbtest.Database

	mu  sync.Mutex
	cmd *exec.Cmd
	in  io.Writer
	out *bufio.Reader
}

func newWriterProcess(t testing.TB, db *dbtest.Database) *writerProcess {
	p := &writerProcess{t: t, db: db}
	t.Cleanup(p.kill)
	return p
}

func (p *writerProcess) pipes() (io.Writer, *bufio.Reader) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cmd == nil {
		p.cmd = exec.Command(os.Args[0], p.db.Driver, p.db.DSN)
		p.cmd.Env = append(os.Environ(), writerVariable+"="+string(p.db.Engine))
		in, err := p.cmd.StdinPipe()
		require.NoError(p.t, err)
		out, err := p.cmd.StdoutPipe()
		require.NoError(p.t, err)
		require.NoError(p.t, p.cmd.Start())
		p.in, p.out = in, bufio.NewReader(out)
	}
	return p.in, p.out
}

// write returns 0 unless the write was acknowledged.
func (p *writerProcess) write(s step) (revision policydb.Revision) {
	in, out := p.pipes()
	if json.NewEncoder(in).Encode(s) == nil {
		_, _ = fmt.Fscanln(out, &revision)
	}
	return revision
}

func (p *writerProcess) kill() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cmd != nil {
		_ = p.cmd.Process.Kill()
		_ = p.cmd.Wait()
		p.cmd = nil
	}
}
