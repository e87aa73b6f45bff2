package policydb_test

import (
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

func TestInitIsSafeToRaceAndToRepeat(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		f := fixture{t: t, db: db}.another()
		var racers sync.WaitGroup
		start := make(chan struct{})
		for range 8 {
			pool := db.Open(t)
			require.NoError(t, pool.Ping())
			store := newStore(t, pool, db.Engine)
			racers.Add(1)
			go func() {
				defer racers.Done()
				<-start
				assert.NoError(t, store.Init(t.Context()))
				_, err := store.Write(t.Context(), policydb.Put("s", allow("p", "*")))
				assert.NoError(t, err)
			}()
		}
		close(start)
		racers.Wait()

		require.NoError(t, f.Init(t.Context()))
		assert.Len(t, f.read("s"), 1)
		assert.EqualValues(t, 9, f.write(policydb.Put("t", allow("p", "*"))))

		f.byHand("DELETE FROM verdict_state")
		require.NoError(t, f.Init(t.Context()))
		assert.EqualValues(t, 10, f.write(policydb.Replace("t")), "the numbers go on")
	})
}

func assertEveryCallIsRefused(t *testing.T, f fixture, message string) {
	t.Helper()
	_, ofWrite := f.Write(t.Context(), policydb.Replace("s"))
	_, _, ofRead := f.Read(t.Context(), "s")
	_, ofNames := f.Names(t.Context())
	_, ofWatch := f.Watch(t.Context())
	for _, err := range []error{ofWrite, ofRead, ofNames, ofWatch} {
		assert.ErrorIs(t, err, policydb.ErrFormat)
		assert.ErrorContains(t, err, message)
	}
}

func TestWithoutTheTablesEveryCallSaysSo(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		assertEveryCallIsRefused(t, fixture{t: t, db: db}.another(), "call Init")
	})
}

func TestANewerFormatIsRefused(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Put("s", allow("p", "*")))
		w := f.watch()
		f.byHand("UPDATE verdict_state SET format = 2", "DROP TABLE verdict_changes")

		assertEveryCallIsRefused(t, f, "format 2, which is newer")
		assert.ErrorIs(t, f.Init(t.Context()), policydb.ErrFormat)
		_, err := f.db.Exec("DELETE FROM verdict_changes")
		assert.Error(t, err, "Init has created nothing")

		assert.ErrorIs(t, w.Reload(t.Context()), policydb.ErrFormat)
		assert.True(t, w.allows("s", "plan"))
	})
}

func TestTheDumpOfTheFirstFormatOpensWhole(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		dump, err := os.ReadFile("../../testdata/released/policydb/1-" + string(db.Engine) + ".sql")
		require.NoError(t, err)
		f := fixture{t: t, db: db}.another()
		f.byHand(strings.Split(strings.TrimSuffix(string(dump), ";\n"), ";\n")...)
		require.NoError(t, f.Init(t.Context()))

		policies, revision, err := f.Read(t.Context(), "acme")
		require.NoError(t, err)
		assert.EqualValues(t, 1, revision)
		assert.Equal(t, []policydb.Policy{
			{Name: "draft", Text: document("Allow", "*"), AttachedTo: []string{}},
			deny("shared/guardrail.json", "secret"),
			{Name: "员工", Text: document("Allow", "*"), AttachedTo: []string{"group/staff", "user/张三"}},
		}, policies)

		w := f.watch()
		assert.Equal(t, policydb.Status{Revision: 3, Confirmed: w.Status().Confirmed, Sets: 2}, w.Status())
		assert.True(t, w.Evaluate("acme", reading("plan", "user/张三")).Allowed())
		assert.Equal(t, verdict.ExplicitDeny, w.Evaluate("acme", reading("secret", "user/张三")).Outcome)
		assert.False(t, w.allows("acme", "plan"))
		assert.True(t, w.allows("ACME", "plan"))

		w.wait(f.write(policydb.IfRevision("acme", revision), policydb.Put("acme", allow("new", "plan"))))
		assert.True(t, w.allows("acme", "plan"))
		assert.Equal(t, []error{nil}, w.takeReports())
	})
}
