package policydb_test

import (
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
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

func fromDump(t *testing.T, db *dbtest.Database, number string) fixture {
	dump, err := os.ReadFile("../../testdata/released/policydb/" + number + "-" + string(db.Engine) + ".sql")
	require.NoError(t, err)
	f := fixture{t: t, db: db}.another()
	f.byHand(strings.Split(strings.TrimSuffix(string(dump), ";\n"), ";\n")...)
	require.NoError(t, f.Init(t.Context()))
	return f
}

func TestTheDumpWithAccountsAndHistoryOpensWhole(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		f := fromDump(t, db, "2")
		w := f.watch()
		assert.True(t, w.may("user/bo", "plan") && w.may("user/张三", "plan") && w.allows("acme", "new"))
		assert.False(t, w.may("user/al", "plan") || w.may("user/张三", "other"))
		f.refuses(policydb.ErrInUse, "control", shared.Delete("policy/all"))
		assert.Equal(t, "bo", f.history(acme)[0].Author)

		require.NoError(t, f.revert(acme, 1))
		require.NoError(t, f.revert(policydb.Set("acme"), 1))
		want := newAccount("acme")
		want.Control = [][]string{{"shared/all"}}
		want.Users["张三"] = account.User{
			ID: "7", Boundary: "plan", Inline: map[string]*verdict.Policy{"own": parsed(text)}, Tags: map[string]string{"team": "red"},
		}
		assert.JSONEq(t, toJSON(want), f.accountJSON("acme"))
		assert.Equal(t, []policydb.Policy{allow("p", "old")}, f.read("acme"))
	})
}

func TestTheDumpOfTheFirstFormatOpensWhole(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		f := fromDump(t, db, "1")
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
		assert.Equal(t, []int{4, -1}, f.recorded(policydb.Set("acme")))
		require.NoError(t, f.revert(policydb.Set("acme"), 1))
		assert.Equal(t, policies, f.read("acme"))
	})
}
