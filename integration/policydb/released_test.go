package policydb_test

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

// lastRelease knew only sets, and kept no history.
const lastRelease = "a9bb41c"

// buildReleased builds testdata/released against the released code, from git's history.
func buildReleased(t *testing.T) (program string) {
	archive, err := exec.Command("git", "-C", "../..", "archive", "--format=zip", lastRelease).Output()
	if err != nil && os.Getenv("CI") == "" {
		t.Skipf("the test needs git, and a clone that has the commit %s: %v", lastRelease, err)
	}
	require.NoError(t, err, "CI needs a clone that has the commit %s", lastRelease)
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	require.NoError(t, err)
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, files))
	require.NoError(t, os.CopyFS(filepath.Join(dir, "copy"), os.DirFS("testdata/released")))

	program = filepath.Join(dir, "copy.exe")
	build := exec.Command("go", "build", "-trimpath", "-o", program, "./copy")
	build.Dir, build.Env = dir, append(os.Environ(), "GOWORK=off")
	output, err := build.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return program
}

// startReleased returns a function that gives the program a command. Any fault that its
// Watcher reports ends the program, and so the test.
func startReleased(t *testing.T, program string, db *dbtest.Database) (ask func(command string) string) {
	cmd := exec.Command(program, db.Driver, db.DSN, string(db.Engine))
	cmd.Stderr = os.Stderr
	in, err := cmd.StdinPipe()
	require.NoError(t, err)
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { assert.NoError(t, errors.Join(in.Close(), cmd.Wait())) })
	answers := bufio.NewReader(out)
	return func(command string) string {
		fmt.Fprintln(in, command)
		answer, err := answers.ReadString('\n')
		require.NoError(t, err, command)
		return strings.TrimSpace(answer)
	}
}

func TestTheLastReleaseWorksBesideThisOne(t *testing.T) {
	program := buildReleased(t)
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		old, set := startReleased(t, program, db), policydb.Set("acme")
		require.Equal(t, "1", old("put acme a 1"))

		// The tables are the release's until a new copy calls Init.
		f := fixture{t: t, db: db}.another()
		w := f.another().watch()
		w.wait(f.write(policydb.Put("acme", allow("a", "2"))))
		assert.True(t, w.allows("acme", "2"))
		assert.False(t, w.may("user/al", "plan"))
		f.refuses(policydb.ErrFormat, "call Init", policydb.PutAccount(newAccount("acme")))
		_, err := f.History(t.Context(), set, 1)
		assert.ErrorIs(t, err, policydb.ErrFormat)
		require.NoError(t, f.another().Init(t.Context()))

		w.wait(f.write(policydb.Put("acme", allow("a", "3")), policydb.PutAccount(newAccount("acme")), shared.PutPolicy("p", text)))
		assert.True(t, w.may("user/al", "plan"))
		assert.Equal(t, "allow", old("decide acme 3"))
		f.write(acme.Join("bo", "staff"))
		assert.Equal(t, "implicit_deny", old("decide acme plan"))
		assert.Equal(t, "[acme] 1", old("reload"))
		assert.Equal(t, "[acme] 1", startReleased(t, program, db)("reload"), "it can be started again, too")
		require.NoError(t, f.revert(set, 2))
		assert.Equal(t, "allow", old("decide acme 2"))

		require.Equal(t, "6", old("put acme b 6"))
		require.Equal(t, "7", old("put acme b 7"))
		w.wait(7)
		assert.True(t, w.allows("acme", "7") && w.may("user/bo", "plan"))
		f.write(policydb.IfRevision("acme", 7), policydb.Delete("acme", "a"))
		assert.Equal(t, "implicit_deny", old("decide acme 2"))

		// Its writes are listed as not recorded, and nothing is guessed about them.
		assert.Equal(t, []int{8, -7, -6, 5, 3, -2}, f.recorded(set))
		for _, to := range []policydb.Revision{1, 3, 5, 6} {
			assert.ErrorIs(t, f.revert(set, to), policydb.ErrNoHistory, to)
		}
		require.NoError(t, f.revert(set, 7))
		assert.Equal(t, []policydb.Policy{allow("a", "2"), allow("b", "7")}, f.read("acme"))
		old("delete acme a")
		old("delete acme b")
		assert.Equal(t, []int{-11, -10, 9}, f.recorded(set)[:3])
		assert.ErrorIs(t, f.revert(set, 9), policydb.ErrNoHistory)
		assert.NoError(t, errors.Join(w.takeReports()...))
	})
}

// A service that was given only the rights that it needed still starts.
func TestInitLeavesTablesThatItMayNotAddTo(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Put("s", allow("p", "*")))
		f.byHand("DROP TABLE verdict_accounts")
		readOnly := *f.db
		readOnly.DSN += map[dbtest.Engine]string{
			dbtest.SQLite:   "&_pragma=query_only(1)",
			dbtest.Postgres: "&default_transaction_read_only=on",
			dbtest.MySQL:    "?transaction_read_only=1",
			dbtest.MariaDB:  "?tx_read_only=1",
		}[f.db.Product]
		f = fixture{t: t, db: &readOnly}.another()
		require.NoError(t, f.Init(t.Context()))
		assert.True(t, f.watch().allows("s", "plan"))
		_, err := f.Accounts(t.Context())
		assert.ErrorIs(t, err, policydb.ErrFormat)
	})
}
