package policydb_test

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	_ "github.com/go-sql-driver/mysql"
	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

func TestMain(m *testing.M) {
	if os.Getenv(writerVariable) != "" {
		runWriter()
		return
	}
	dbtest.Main(m)
}

// patience is only ever used up by a test that fails.
const patience = 2 * time.Minute

func document(effect, resource string) []byte {
	return fmt.Appendf(nil, `{"Version": "2012-10-17", "Statement": {"Effect": %q, "Action": "docs:Read", "Resource": %q}}`, effect, resource)
}

func allow(name, resource string) policydb.Policy {
	return policydb.Policy{Name: name, Text: document("Allow", resource), Everyone: true}
}

func deny(name, resource string) policydb.Policy {
	return policydb.Policy{Name: name, Text: document("Deny", resource), Everyone: true}
}

// large pads a policy, so that its set is loaded apart from the others.
func large(p policydb.Policy) policydb.Policy {
	p.Text = append(p.Text, bytes.Repeat([]byte(" "), 40<<10)...)
	return p
}

func reading(resource string, principal ...string) verdict.Request {
	return verdict.Request{Principal: principal, Action: "docs:Read", Resource: resource}
}

// A fixture is a store on a database that has the tables.
type fixture struct {
	*policydb.Store
	t  testing.TB
	db *dbtest.Database
}

func each(t *testing.T, test func(*testing.T, fixture)) {
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) { test(t, setUp(t, db)) })
}

func setUp(t testing.TB, db *dbtest.Database) fixture {
	f := fixture{newStore(t, db.DB, db.Engine), t, db}
	require.NoError(t, f.Init(t.Context()))
	return f
}

func newStore(t testing.TB, db *sql.DB, engine dbtest.Engine, opts ...policydb.Option) *policydb.Store {
	s, err := policydb.New(db, policydb.Engine(engine), opts...)
	require.NoError(t, err)
	return s
}

// another returns a store with its own connections, as another process has.
func (f fixture) another(opts ...policydb.Option) fixture {
	f.Store = newStore(f.t, f.db.Open(f.t), f.db.Engine, opts...)
	return f
}

func (f fixture) write(changes ...policydb.Change) policydb.Revision {
	f.t.Helper()
	revision, err := f.Write(f.t.Context(), changes...)
	require.NoError(f.t, err)
	return revision
}

func (f fixture) read(set string) []policydb.Policy {
	f.t.Helper()
	policies, _, err := f.Read(f.t.Context(), set)
	require.NoError(f.t, err)
	return policies
}

func (f fixture) byHand(statements ...string) {
	f.t.Helper()
	for _, statement := range statements {
		_, err := f.db.Exec(statement)
		require.NoError(f.t, err, statement)
	}
}

var tables = []string{"verdict_changes", "verdict_policies", "verdict_sets", "verdict_state"}

// backUp copies the tables, and returns a function that puts the copies back.
func (f fixture) backUp() (restore func()) {
	for _, table := range tables {
		f.byHand("CREATE TABLE old_" + table + " AS SELECT * FROM " + table)
	}
	return func() {
		for _, table := range tables {
			f.byHand("DELETE FROM "+table, "INSERT INTO "+table+" SELECT * FROM old_"+table)
		}
	}
}

// cutOff makes the database unreadable to the package, until mend is called.
func (f fixture) cutOff() (mend func()) {
	f.byHand("ALTER TABLE verdict_state RENAME TO away")
	return func() { f.byHand("ALTER TABLE away RENAME TO verdict_state") }
}

// A follower is a Watcher with its reports. Unless an option says otherwise, it
// looks only when asked to.
type follower struct {
	*policydb.Watcher
	t testing.TB

	mu      sync.Mutex
	reports []error
}

func (f fixture) watch(opts ...policydb.WatchOption) *follower {
	f.t.Helper()
	w := &follower{t: f.t}
	record := policydb.OnReload(func(err error) {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.reports = append(w.reports, err)
	})
	var err error
	w.Watcher, err = f.Watch(f.t.Context(), slices.Concat([]policydb.WatchOption{policydb.WithInterval(0), policydb.WithTimeout(patience), record}, opts)...)
	require.NoError(f.t, err)
	f.t.Cleanup(w.Close)
	return w
}

// holdings are the two ways in which a Watcher holds sets.
var holdings = map[string]policydb.WatchOption{"all": nil, "at first use": policydb.WithMaxSets(100)}

func eachHolding(t *testing.T, test func(*testing.T, fixture, policydb.WatchOption)) {
	for name, holding := range holdings {
		t.Run(name, func(t *testing.T) { each(t, func(t *testing.T, f fixture) { test(t, f, holding) }) })
	}
}

func (w *follower) wait(revision policydb.Revision) {
	w.t.Helper()
	ctx, cancel := context.WithTimeout(w.t.Context(), patience)
	defer cancel()
	require.NoError(w.t, w.Wait(ctx, revision))
}

func (w *follower) allows(set, resource string) bool {
	return w.Evaluate(set, reading(resource)).Allowed()
}

// takeReports returns the reports since the last call.
func (w *follower) takeReports() []error {
	w.mu.Lock()
	defer w.mu.Unlock()
	reports := w.reports
	w.reports = nil
	return reports
}

func eventually(t testing.TB, condition func() bool, what string) {
	t.Helper()
	require.Eventually(t, condition, patience, 2*time.Millisecond, what)
}

func requireCause(t testing.TB, want verdict.Cause, d verdict.Decision) {
	t.Helper()
	var fault *verdict.DecisionError
	require.False(t, d.Allowed())
	require.ErrorAs(t, d.Err, &fault)
	require.Equal(t, want, fault.Cause)
}
