package policydb_test

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

func TestAWatcherFollowsWithoutBeingAsked(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		w := f.another().watch(holding, policydb.WithInterval(2*time.Millisecond))
		assert.Equal(t, verdict.Decision{}, w.Evaluate("s", reading("plan")))

		f.write(policydb.Put("s", allow("p", "*")))
		eventually(t, func() bool { return w.allows("s", "plan") }, "the new set")
		f.write(policydb.Delete("s", "p"))
		eventually(t, func() bool { return !w.allows("s", "plan") }, "the revocation")
		w.wait(2)
		assert.Equal(t, []error{nil, nil}, w.takeReports())
	})
}

func TestAPolicyCountsOnlyForThoseItIsAttachedTo(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Replace("s", allow("all", "all"),
			policydb.Policy{Name: "ann", Text: document("Allow", "ann"), AttachedTo: []string{"user/ann"}},
			policydb.Policy{Name: "nobody", Text: document("Allow", "*"), AttachedTo: []string{}}))
		e := f.watch().Evaluator("s")
		assert.Equal(t, "all", e.Evaluate(reading("all")).Policy)
		assert.Equal(t, "ann", e.Evaluate(reading("ann", "user/ann")).Policy)
		assert.False(t, e.Evaluate(reading("ann", "user/bob")).Allowed())
		assert.False(t, e.Evaluate(reading("ann")).Allowed())
	})
}

func TestOnlyWhatChangedIsCompiled(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		f.write(policydb.Put("a", allow("p", "1")), policydb.Put("b", allow("p", "1")))
		w := f.watch(holding)
		a, b := w.Set("a"), w.Set("b")

		w.wait(f.write(policydb.Put("b", allow("p", "2"))))
		require.NoError(t, w.Reload(t.Context()))
		assert.Same(t, a, w.Set("a"))
		assert.True(t, w.allows("b", "2"))
		assert.True(t, b.Evaluate(reading("1")).Allowed(), "a set that was handed out stays as it is")
	})
}

func TestNoChangeIsMissedWhenCommitsCross(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		w := f.watch()
		slow, err := f.db.Begin()
		require.NoError(t, err)
		_, err = f.WriteTx(t.Context(), slow, policydb.Put("slow", allow("p", "*")))
		require.NoError(t, err)

		quick := make(chan policydb.Revision)
		go func() {
			revision, err := f.Write(t.Context(), policydb.Put("quick", allow("p", "*")))
			assert.NoError(t, err)
			quick <- revision
		}()
		time.Sleep(50 * time.Millisecond) // time for the second to overtake, if it could
		w.wait(0)
		assert.Zero(t, w.Status().Revision)

		require.NoError(t, slow.Commit())
		w.wait(<-quick)
		assert.True(t, w.allows("slow", "plan"))
		assert.True(t, w.allows("quick", "plan"))
	})
}

func TestAWatcherBehindTheKeptChangesReadsEverything(t *testing.T) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) {
		f.write(policydb.Put("gone", allow("p", "*")))
		w := f.watch(holding)
		require.True(t, w.allows("gone", "plan"))
		f.write(policydb.Replace("gone"), policydb.Put("new", allow("p", "*")))

		f.byHand("UPDATE verdict_state SET revision = 100001")
		w.wait(f.write(policydb.Put("other", allow("p", "*"))))
		assert.False(t, w.allows("gone", "plan"))
		assert.True(t, w.allows("new", "plan"))
		assert.Equal(t, []error{nil}, w.takeReports())

		var left int
		require.NoError(t, f.db.QueryRow("SELECT COUNT(*) FROM verdict_changes WHERE revision = 2").Scan(&left))
		assert.Zero(t, left, "the write has pruned what is 100,000 revisions old")
	})
}

func TestWaitEndsWithItsContext(t *testing.T) {
	f := setUp(t, dbtest.New(t, dbtest.SQLite))
	w := f.watch()
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
	defer cancel()
	assert.ErrorIs(t, w.Wait(ctx, 1), context.DeadlineExceeded)

	waited := make(chan error)
	go func() { waited <- w.Wait(t.Context(), 1) }()
	f.write(policydb.Put("s", allow("p", "*")))
	require.NoError(t, <-waited)

	w.Close()
	assert.ErrorContains(t, w.Wait(t.Context(), 2), "closed")
	assert.True(t, w.allows("s", "plan"), "the policies stay after Close")
}

func TestSetsAreLoadedAtFirstUseAndBounded(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		var changes []policydb.Change
		var names []string
		for i := range 20 {
			names = append(names, fmt.Sprint(i))
			changes = append(changes, policydb.Put(names[i], allow("p", names[i])))
		}
		f.write(changes...)
		w := f.watch(policydb.WithMaxSets(4))
		assert.Zero(t, w.Status().Sets)

		busy := w.Set("0")
		for _, name := range names {
			assert.Same(t, busy, w.Set("0"), "a busy set is not pushed out")
			assert.True(t, w.allows(name, name))
			assert.False(t, w.allows("none"+name, name))
			assert.LessOrEqual(t, w.Status().Sets, 4)
		}

		w.wait(f.write(policydb.Replace("0"), policydb.Replace("1"), policydb.Put("none19", allow("p", "*"))))
		assert.False(t, w.allows("0", "0"), "held")
		assert.True(t, w.allows("none19", "plan"), "held as missing")
		assert.False(t, w.allows("1", "1"), "dropped before it changed")

		sets, err := w.Sets(t.Context(), names[2:]...)
		require.NoError(t, err)
		for i, set := range sets {
			assert.True(t, set.Evaluate(reading(names[i+2])).Allowed(), "more sets at once than are kept")
		}
		assert.Equal(t, 4, w.Status().Sets)

		var callers sync.WaitGroup
		for _, name := range names[2:] {
			callers.Add(1)
			go func() { defer callers.Done(); assert.True(t, w.allows(name, name)) }()
		}
		callers.Wait()
	})
}

func TestAFirstUseBringsTheOtherSetsToItsRevision(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.write(policydb.Put("held", allow("p", "1")), policydb.Put("late", allow("p", "1")))
		w := f.watch(policydb.WithMaxSets(4))
		require.True(t, w.allows("held", "1"))

		f.write(policydb.Put("held", allow("p", "2")), policydb.Put("late", allow("p", "2")))
		assert.True(t, w.allows("late", "2"))
		assert.True(t, w.allows("held", "2"))
	})
}

// A write may commit just after a look has started, so a slow look confirms only its start.
func TestASlowLookIsAsOldAsItsStart(t *testing.T) {
	f := setUp(t, dbtest.New(t, dbtest.SQLite))
	w := f.watch()
	f.db.SetMaxOpenConns(1)
	only, err := f.db.Conn(t.Context())
	require.NoError(t, err)
	waits, reloaded := f.db.Stats().WaitCount, make(chan error, 1)
	go func() { reloaded <- w.Reload(t.Context()) }()
	eventually(t, func() bool { return f.db.Stats().WaitCount > waits }, "the look waits for the connection")

	during := time.Now()
	require.NoError(t, only.Close())
	require.NoError(t, <-reloaded)
	assert.False(t, w.Status().Confirmed.After(during))
}

func TestWhatWasNotMadeDeniesAndDoesNotPanic(t *testing.T) {
	for _, w := range []*policydb.Watcher{nil, {}} {
		requireCause(t, policydb.Unavailable, w.Evaluator("s").Evaluate(reading("plan")))
		assert.Error(t, w.Set("s").Evaluate(reading("plan")).Err)
		assert.Error(t, w.Wait(t.Context(), 0))
		assert.Error(t, w.Reload(t.Context()))
		assert.Error(t, w.Status().Err)
		w.Close()
	}
	for _, s := range []*policydb.Store{nil, {}} {
		assert.Error(t, s.Init(t.Context()))
		_, err := s.Write(t.Context(), policydb.Replace("s"))
		assert.Error(t, err)
		_, err = s.WriteTx(t.Context(), nil, policydb.Replace("s"))
		assert.Error(t, err)
		_, _, err = s.Read(t.Context(), "s")
		assert.Error(t, err)
		_, err = s.Watch(t.Context())
		assert.Error(t, err)
	}
}

func TestWrongSettingsAreRefused(t *testing.T) {
	f := setUp(t, dbtest.New(t, dbtest.SQLite))
	_, err := policydb.New(nil, policydb.SQLite)
	assert.Error(t, err)
	_, err = policydb.New(f.db.DB, "oracle")
	assert.ErrorContains(t, err, `unknown engine "oracle"`)
	_, err = policydb.New(f.db.DB, policydb.SQLite, policydb.WithQuota(policydb.Quota{Bytes: -1}))
	assert.Error(t, err)
	for _, opt := range []policydb.WatchOption{policydb.WithMaxMemory(-1), policydb.WithMaxSets(-1), policydb.WithMaxStaleness(-1), policydb.WithTimeout(-1), policydb.WithMaxStaleness(time.Millisecond)} {
		_, err = f.Watch(t.Context(), opt)
		assert.Error(t, err)
	}
}
