package policydb_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/policydb"
)

func (f fixture) history(scope policydb.Scope) []policydb.Record {
	f.t.Helper()
	history, err := f.History(f.t.Context(), scope, 1000)
	require.NoError(f.t, err)
	return history
}

// recorded returns the revisions in a history. Those that were not recorded are negative.
func (f fixture) recorded(scope policydb.Scope) (revisions []int) {
	for _, r := range f.history(scope) {
		if r.Time.IsZero() {
			r.Revision = -r.Revision
		}
		revisions = append(revisions, int(r.Revision))
	}
	return revisions
}

func (f fixture) revert(scope policydb.Scope, to policydb.Revision, with ...policydb.Change) error {
	_, err := f.Revert(f.t.Context(), scope, to, with...)
	return err
}

func TestAHistoryHasTheTimeTheAuthorAndTheOldText(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		start := time.Now().Truncate(time.Microsecond)
		staff := policydb.Policy{Name: "b", Text: text, AttachedTo: []string{"group/staff"}}
		f.write(policydb.Replace("acme", allow("a", "*"), staff, allow("same", "*")), policydb.PutAccount(newAccount("acme")))
		f.write(policydb.By("张三"), policydb.Replace("acme", deny("a", "*"), allow("c", "*"), allow("same", "*")), acme.Leave("al", "staff"))

		history := f.history(policydb.Set("acme"))
		require.Len(t, history, 2)
		assert.WithinRange(t, history[0].Time, start, time.Now())
		want := policydb.Record{Revision: 2, Time: history[0].Time, Author: "张三", Before: []policydb.Policy{allow("a", "*"), staff, {Name: "c"}}}
		assert.Equal(t, want, history[0])
		assert.Empty(t, history[1].Author)

		latest, err := f.History(t.Context(), acme, 1)
		require.NoError(t, err)
		want.Before = []policydb.Policy{{Name: "user/al", Text: []byte(`{"groups":["staff"]}`)}}
		assert.Equal(t, []policydb.Record{want}, latest)
		assert.Empty(t, f.history(shared))

		f.refuses(policydb.ErrInvalid, "control character", policydb.By("a\nb"), acme.Clear())
		f.refuses(policydb.ErrInvalid, "one author", policydb.By("a"), policydb.By("b"), acme.Clear())
		f.refuses(policydb.ErrInvalid, "a write needs", policydb.By("a"))
	})
}

func TestRevertLeadsToEachEarlierRevision(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		type state struct {
			set     []policydb.Policy
			account string
		}
		set, states := policydb.Set("s"), map[policydb.Revision]state{}
		now := func() state { return state{f.read("s"), f.accountJSON("acme")} }
		for _, changes := range [][]policydb.Change{
			{policydb.Put("s", allow("a", "1")), policydb.PutAccount(newAccount("acme"))},
			{policydb.Put("s", large(allow("a", "2"))), policydb.Put("s", allow("b", "2")), acme.Join("bo", "staff")},
			{policydb.Put("other", allow("a", "*"))},
			{policydb.Delete("s", "a"), acme.Delete("role/ops"), acme.PutUser("cy", account.User{})},
			{set.Clear(), acme.Clear()},
			{policydb.Put("s", allow("c", "3")), policydb.PutAccount(newAccount("acme"))},
		} {
			revision := f.write(changes...)
			states[revision] = now()
		}
		w := f.watch()
		for _, to := range []policydb.Revision{6, 1, 5, 3, 4, 2} {
			require.NoError(t, f.revert(set, to), to)
			revision, err := f.Revert(t.Context(), acme, to, policydb.By("ann"))
			require.NoError(t, err, to)
			assert.Equal(t, states[to], now(), to)
			w.wait(revision)
		}
		assert.True(t, w.allows("s", "2") && w.may("user/bo", "plan"))
		assert.Equal(t, "ann", f.history(acme)[0].Author)

		assert.ErrorIs(t, f.revert(set, 1, set.IfRevision(1)), policydb.ErrConflict)
		for _, to := range []policydb.Revision{-1, 0, 2, 1000} {
			assert.ErrorIs(t, f.revert(policydb.Set("other"), to), policydb.ErrNoHistory, to)
		}
	})
}

func TestARevertIsCheckedAsAnyWriteIs(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.PutAccount(newAccount("acme")), shared.PutPolicy("kept", text))
		attached := f.write(shared.PutPolicy("p", text), acme.Attach("shared/p", "user/bo"))
		assert.ErrorIs(t, f.revert(shared, 1), policydb.ErrInUse)
		require.NoError(t, f.revert(acme, 1))
		require.NoError(t, f.revert(shared, 1))
		assert.ErrorIs(t, f.revert(acme, attached), policydb.ErrNotFound)

		f.byHand("UPDATE verdict_history_rows SET attached_to = '[ ]'")
		assert.ErrorIs(t, f.revert(shared, attached), policydb.ErrNoHistory, "an old text that was altered")
	})
}

func TestOnlySoMuchHistoryIsKept(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		set, oldTexts := policydb.Set("s"), func() (n int) {
			require.NoError(t, f.db.QueryRow("SELECT COUNT(*) FROM verdict_history_rows").Scan(&n))
			return n
		}
		f = f.another(policydb.WithHistory(2))
		for _, resource := range []string{"1", "2", "3", "4", "5"} {
			f.write(policydb.Put("s", allow("p", resource)))
		}
		assert.Equal(t, []int{5, 4, -3}, f.recorded(set))
		assert.Equal(t, 2, oldTexts())
		assert.ErrorIs(t, f.revert(set, 2), policydb.ErrNoHistory)
		require.NoError(t, f.revert(set, 3))
		assert.Equal(t, []policydb.Policy{allow("p", "3")}, f.read("s"))

		f.another(policydb.WithHistory(0)).write(set.Clear())
		assert.Empty(t, f.recorded(set))
		assert.Zero(t, oldTexts())
	})
}

func TestRecordsThatARestoreLeftAheadAreDropped(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Put("s", allow("p", "1")))
		restore := f.backUp() // of the sets' tables alone
		f.write(policydb.Put("s", allow("p", "lost")))
		f.write(policydb.Put("s", allow("p", "lost too")))
		restore()
		assert.Equal(t, []int{1}, f.recorded(policydb.Set("s")))
		f.write(policydb.Put("s", allow("q", "2")))
		assert.Equal(t, []int{2, 1}, f.recorded(policydb.Set("s")))
		require.NoError(t, f.revert(policydb.Set("s"), 1))
		assert.Equal(t, []policydb.Policy{allow("p", "1")}, f.read("s"))
	})
}
