package policydb_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

// A tap opens real connections, and notes what is asked of them.
type tap struct {
	driver driver.Driver
	dsn    string

	mu   sync.Mutex
	seen []string
	hook func(statement string) error // is called before each, and may fail it
}

// tapped returns a store whose statements are noted.
func (f fixture) tapped() (fixture, *tap) {
	t := &tap{driver: f.db.DB.Driver(), dsn: f.db.DSN}
	db := sql.OpenDB(t)
	f.t.Cleanup(func() { db.Close() })
	f.Store = newStore(f.t, db, f.db.Engine)
	return f, t
}

func (t *tap) Driver() driver.Driver { return t.driver }

func (t *tap) Connect(context.Context) (driver.Conn, error) {
	conn, err := t.driver.Open(t.dsn)
	return tappedConn{conn, t}, err
}

func (t *tap) note(statement string) error {
	t.mu.Lock()
	t.seen = append(t.seen, statement)
	hook := t.hook
	t.mu.Unlock()
	if hook == nil {
		return nil
	}
	return hook(statement)
}

func (t *tap) setHook(hook func(statement string) error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.hook = hook
}

func (t *tap) take() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	seen := t.seen
	t.seen = nil
	return seen
}

// A hook returns errRollBackSilently to have its statement run after a rollback.
var errRollBackSilently = errors.New("roll back silently")

// A tappedConn hides the driver's short cuts, so every statement is prepared.
type tappedConn struct {
	driver.Conn
	tap *tap
}

func (c tappedConn) Prepare(statement string) (driver.Stmt, error) {
	err := c.tap.note(statement)
	if errors.Is(err, errRollBackSilently) {
		_, err = c.Conn.(driver.ExecerContext).ExecContext(context.Background(), "ROLLBACK", nil)
	}
	if err != nil {
		return nil, err
	}
	return c.Conn.Prepare(statement)
}

func (c tappedConn) BeginTx(ctx context.Context, opts driver.TxOptions) (driver.Tx, error) {
	if err := c.tap.note("BEGIN"); err != nil {
		return nil, err
	}
	return c.Conn.(driver.ConnBeginTx).BeginTx(ctx, opts)
}

func TestALookThatFindsNothingIsOneQueryAndADecisionIsNone(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		f.write(policydb.Put("s", allow("p", "*")))
		f, tap := f.tapped()
		w := f.watch(holding)
		decide := func() { require.True(t, w.allows("s", "plan") && !w.allows("none", "plan")) }
		decide()
		tap.take()

		for range 3 {
			decide()
			w.wait(1)
		}
		look := []string{"SELECT format, revision, stamp FROM verdict_state WHERE id = 1"}
		if f.db.Engine == dbtest.MySQL {
			look = []string{"BEGIN", look[0] + " LIMIT 9223372036854775807"}
		}
		assert.Equal(t, slices.Repeat(look, 3), tap.take())
	})
}

func TestADecisionDoesNotAllocate(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		f.write(policydb.Put("s", allow("p", "*")), policydb.Replace("large", large(allow("a", "a")), allow("b", "*")))
		w := f.watch(holding, policydb.WithMaxStaleness(patience))
		require.True(t, w.allows("large", "plan"))
		w.wait(f.write(policydb.Delete("large", "b"), policydb.Put("large", allow("c", "*"))))
		r, bare, e := reading("plan"), w.Set("s"), w.Evaluator("s")
		// The race detector may add to both.
		want := 4 * testing.AllocsPerRun(100, func() { bare.Evaluate(r) })
		assert.LessOrEqual(t, testing.AllocsPerRun(100, func() {
			w.Evaluate("s", r)
			w.Evaluate("none", r)
			w.Evaluate("large", r)
			e.Evaluate(r)
		}), want)
	})
}
