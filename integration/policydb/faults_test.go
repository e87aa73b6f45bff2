package policydb_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

func TestInAnOutageTheLastGoodPoliciesStay(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		f.write(policydb.Put("s", allow("p", "*")))
		w := f.watch(holding, policydb.WithInterval(2*time.Millisecond))
		require.True(t, w.allows("s", "plan"))

		mend := f.cutOff()
		eventually(t, func() bool { return w.Status().Err != nil }, "the fault")
		confirmed := w.Status().Confirmed
		ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
		defer cancel()
		assert.Error(t, w.Wait(ctx, 1), "a revision that cannot be confirmed")
		assert.True(t, w.allows("s", "plan"))
		assert.Equal(t, confirmed, w.Status().Confirmed)
		if holding != nil {
			requireCause(t, policydb.Unavailable, w.Evaluate("not held", reading("plan")))
			assertDeniesWhereverItStands(t, policydb.Unavailable, w.Set("not held"))
		}

		mend()
		w.wait(1)
		assert.NoError(t, w.Status().Err)
		reports := w.takeReports()
		require.Len(t, reports, 2, "once when it begins, and once when it ends")
		assert.Error(t, reports[0])
		assert.NoError(t, reports[1])
	})
}

func TestPastTheLimitOnStalenessEverythingIsDenied(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		f.write(policydb.Put("s", allow("p", "*")))
		w := f.watch(holding, policydb.WithInterval(5*time.Millisecond), policydb.WithMaxStaleness(150*time.Millisecond))
		eventually(t, func() bool { return w.allows("s", "plan") }, "the first load")

		mend := f.cutOff()
		eventually(t, func() bool { s := w.Status(); return s.Stale && s.Err != nil }, "the limit")
		requireCause(t, policydb.Stale, w.Evaluate("s", reading("plan")))
		assertDeniesWhereverItStands(t, policydb.Stale, w.Set("s"))

		mend()
		eventually(t, func() bool { return w.allows("s", "plan") }, "the recovery")
		w.Close()
		eventually(t, func() bool { return !w.allows("s", "plan") }, "the limit holds after Close")
	})
}

func TestASilentDatabaseIsAFault(t *testing.T) {
	f := setUp(t, dbtest.New(t, dbtest.SQLite))
	f.db.SetMaxOpenConns(1)
	var w *policydb.Watcher
	eventually(t, func() bool {
		w, _ = f.Watch(t.Context(), policydb.WithMaxSets(1), policydb.WithTimeout(100*time.Millisecond), policydb.OnReload(func(error) {}))
		return w != nil
	}, "the first load")
	defer w.Close()

	only, err := f.db.Conn(t.Context())
	require.NoError(t, err)
	defer only.Close()
	requireCause(t, policydb.Unavailable, w.Evaluate("s", reading("plan")))
	assert.ErrorContains(t, w.Status().Err, "has not answered for 100ms")
}

// A set whose policies are not known may have held a deny.
func assertDeniesWhereverItStands(t *testing.T, cause verdict.Cause, unknown *verdict.Set) {
	t.Helper()
	policy, err := verdict.Parse(document("Allow", "*"))
	require.NoError(t, err)
	open, err := verdict.Compile([]*verdict.Policy{policy})
	require.NoError(t, err)
	for _, e := range []verdict.Evaluator{
		unknown, verdict.Union(open, unknown),
		verdict.Layers{Identity: open, Boundary: unknown, SameAccount: true},
		verdict.Layers{Identity: open, Resource: unknown, SameAccount: true},
		verdict.Layers{Identity: unknown, Control: []*verdict.Set{open}, SameAccount: true},
		verdict.Layers{Identity: open, Control: []*verdict.Set{verdict.Union(open, unknown)}, SameAccount: true},
	} {
		requireCause(t, cause, e.Evaluate(reading("plan")))
	}
}

func TestARowBrokenByHandNeverDropsADeny(t *testing.T) {
	const theDeny = " WHERE set_name = 's' AND name = 'deny'"
	putAgain, replace := policydb.Put("s", deny("deny", "secret")), policydb.Replace("s", allow("allow", "*"), deny("deny", "secret"))
	damages := map[string]struct {
		statement string
		mend      policydb.Change
	}{
		"not a policy":     {"UPDATE verdict_policies SET document = '{'" + theDeny, putAgain},
		"another policy":   {"UPDATE verdict_policies SET document = '" + string(document("Allow", "secret")) + "'" + theDeny, putAgain},
		"detached":         {"UPDATE verdict_policies SET attached_to = '[]'" + theDeny, putAgain},
		"attached to null": {"UPDATE verdict_policies SET attached_to = 'null'" + theDeny, putAgain},
		"deleted":          {"DELETE FROM verdict_policies" + theDeny, putAgain},
		"renamed":          {"UPDATE verdict_policies SET name = 'Deny'" + theDeny, replace},
		"added":            {`INSERT INTO verdict_policies VALUES ('s', 'more', '"*"', '` + string(document("Deny", "plan")) + "')", policydb.Delete("s", "more")},
		"list unreadable":  {"UPDATE verdict_sets SET manifest = 'null' WHERE set_name = 's'", replace},
		"list deleted":     {"DELETE FROM verdict_sets WHERE set_name = 's'", replace},
	}
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		for name, damage := range damages {
			f.write(replace, policydb.Replace("other"))
			running := f.watch(holding)
			require.True(t, running.allows("s", "plan"))
			f.byHand(damage.statement)

			fresh := f.watch(holding)
			requireCause(t, policydb.UnusableSet, fresh.Evaluate("s", reading("secret")))
			assertDeniesWhereverItStands(t, policydb.UnusableSet, fresh.Set("s"))
			assert.ErrorIs(t, errors.Join(fresh.takeReports()...), policydb.ErrDamaged, name)

			// A write to the set does not make the damage look right.
			if _, err := f.Write(t.Context(), policydb.Put("s", allow("new", "plan"))); err != nil {
				require.ErrorIs(t, err, policydb.ErrDamaged, name)
			}
			_, _, err := f.Read(t.Context(), "s")
			assert.ErrorIs(t, err, policydb.ErrDamaged, name)

			revision := f.write(policydb.Put("other", allow("p", "*")))
			for _, w := range []*follower{running, fresh} {
				w.wait(revision)
				assert.False(t, w.allows("s", "secret"), name)
				assert.True(t, w.allows("other", "plan"), name)
			}
			assert.Equal(t, 1, fresh.Status().Unusable, name)

			revision = f.write(damage.mend)
			for _, w := range []*follower{running, fresh} {
				w.wait(revision)
				assert.True(t, w.allows("s", "plan"), name)
				assert.False(t, w.allows("s", "secret"), name)
				assert.Zero(t, w.Status().Unusable, name)
				w.Close()
			}
		}
	})
}

func TestANewDenyIsNotLostBehindDamage(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Replace("s", allow("a", "*"), allow("b", "*")))
		w := f.watch()
		f.byHand("UPDATE verdict_policies SET document = '' WHERE name = 'b'")
		w.wait(f.write(policydb.Put("s", deny("new", "secret"))))
		requireCause(t, policydb.UnusableSet, w.Evaluate("s", reading("secret")))
	})
}

func TestDamageIsReportedOnceAndAMendByHandIsFound(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Put("s", allow("p", "*")))
		w := f.watch(policydb.WithInterval(time.Millisecond))
		restore := f.backUp()
		f.byHand("UPDATE verdict_policies SET attached_to = ''")
		require.NoError(t, w.Reload(t.Context()))
		assert.False(t, w.allows("s", "plan"))
		time.Sleep(100 * time.Millisecond) // time to read it again
		reports := w.takeReports()
		require.Len(t, reports, 1)
		assert.EqualError(t, reports[0], `set "s" denies everything: the rows are not as they were written: the policy "p" has been altered; put it again or delete it`)

		restore()
		eventually(t, func() bool { return w.allows("s", "plan") }, "the mend")
	})
}

func TestAValueOfTheWrongTypeStopsNoOtherSet(t *testing.T) {
	f := setUp(t, dbtest.New(t, dbtest.SQLite))
	f.write(policydb.Put("s", allow("p", "*")), policydb.Put("t", allow("p", "*")))
	f.byHand("UPDATE verdict_sets SET revision = 'x', manifest = 1.5 WHERE set_name = 's'", "UPDATE verdict_policies SET document = 7 WHERE set_name = 's'")
	w := f.watch()
	assert.False(t, w.allows("s", "plan"))
	assert.True(t, w.allows("t", "plan"))
}

func TestAWatcherHoldsWritersToItsPins(t *testing.T) {
	f := setUp(t, dbtest.New(t, dbtest.SQLite))
	for i := range 25 {
		f.write(policydb.Put(fmt.Sprint(i), allow("p", "*")))
	}
	w := f.another(policydb.WithParseOptions(verdict.WithKind(verdict.ResourcePolicy))).watch()
	requireCause(t, policydb.UnusableSet, w.Evaluate("0", reading("plan")))
	report := errors.Join(w.takeReports()...)
	assert.ErrorAs(t, report, new(verdict.Problems))
	assert.ErrorContains(t, report, "5 more sets cannot be used")
}

func TestARestoredDatabaseIsNoticedAndFollowed(t *testing.T) {
	// The Watcher is two revisions past the backup.
	for _, later := range []int{0, 1, 2, 3} {
		t.Run(fmt.Sprint(later, " writes later"), func(t *testing.T) {
			eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
				revision := f.write(policydb.Put("old", allow("p", "1")))
				restore := f.backUp()
				f.write(policydb.Put("old", allow("p", "2")))
				f.write(policydb.Put("lost", allow("p", "*")))
				w := f.watch(holding)
				require.True(t, w.allows("old", "2") && w.allows("lost", "plan"))

				restore()
				for range later {
					revision = f.write(policydb.Put("new", allow("p", "*")))
				}
				w.wait(revision)
				assert.Equal(t, revision, w.Status().Revision)
				assert.True(t, w.allows("old", "1"))
				assert.False(t, w.allows("lost", "plan"))
				assert.Equal(t, later > 0, w.allows("new", "plan"))
				assert.ErrorIs(t, errors.Join(w.takeReports()...), policydb.ErrRestored)
			})
		})
	}
}
