package policydb_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

// A slowScene has a large set and a small one, which both allow "old", and a Watcher
// whose loads of large sets can be held up.
type slowScene struct {
	fixture
	w   *follower
	tap *tap
}

func newSlowScene(t *testing.T, f fixture, opts ...policydb.WatchOption) slowScene {
	f.write(policydb.Replace("large", large(deny("padding", "other")), allow("p", "old")), policydb.Put("small", allow("p", "old")))
	tapped, tap := f.tapped()
	s := slowScene{f, tapped.watch(opts...), tap}
	require.True(t, s.w.allows("large", "old") && s.w.allows("small", "old"))
	return s
}

func eachSlowScene(t *testing.T, test func(*testing.T, slowScene)) {
	eachHolding(t, func(t *testing.T, f fixture, holding policydb.WatchOption) { test(t, newSlowScene(t, f, holding)) })
}

func isOfLargeSet(statement string) bool {
	return strings.HasPrefix(statement, "SELECT set_name, revision, manifest ")
}

// holdUp stops each load of a large set once it has its snapshot. Each value that is sent
// lets one go on, and release lets all.
func (s slowScene) holdUp() (next chan<- struct{}, release func()) {
	gate := make(chan struct{})
	s.tap.setHook(func(statement string) error {
		if isOfLargeSet(statement) {
			<-gate
		}
		return nil
	})
	release = sync.OnceFunc(func() { close(gate) })
	s.t.Cleanup(release)
	return gate, release
}

// notice has the Watcher look, and waits until it has begun to load a large set.
func (s slowScene) notice() {
	s.tap.take()
	s.w.wait(0)
	eventually(s.t, func() bool { return isOfLargeSet(strings.Join(lastOf(s.tap.take()), "")) }, "the load")
}

func lastOf(statements []string) []string { return statements[max(0, len(statements)-1):] }

func (s slowScene) assertWaits(names ...string) {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := s.w.Sets(ctx, names...)
	assert.ErrorContains(s.t, err, "deadline exceeded")
}

func TestASlowSetDelaysNoOtherAndWaitStillHolds(t *testing.T) {
	eachSlowScene(t, func(t *testing.T, s slowScene) {
		_, release := s.holdUp()
		slow := s.write(policydb.Delete("large", "p"))
		s.notice()
		assert.True(t, s.w.allows("large", "old"), "it decides as before, while nobody has been told otherwise")
		assert.Equal(t, slow-1, s.w.Status().Revision)
		assert.Equal(t, 1, s.w.Status().Loading)
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer cancel()
		assert.ErrorIs(t, s.w.Wait(ctx, slow), context.DeadlineExceeded, "its own write is not in force")

		quick := s.write(policydb.Delete("small", "p"), policydb.Put("new", allow("p", "*")))
		s.w.wait(quick)
		assert.Equal(t, quick, s.w.Status().Revision)
		assert.False(t, s.w.allows("small", "old"))
		assert.True(t, s.w.allows("new", "plan"))
		s.assertWaits("large")

		time.AfterFunc(10*time.Millisecond, release)
		assert.Equal(t, verdict.Decision{}, s.w.Evaluate("large", reading("old")))
		assert.Zero(t, s.w.Status().Loading)
	})
}

func TestAWriteToALargeSetAndASmallIsNeverSeenInHalf(t *testing.T) {
	eachSlowScene(t, func(t *testing.T, s slowScene) {
		_, release := s.holdUp()
		s.write(policydb.Put("large", allow("p", "new")), policydb.Put("small", allow("p", "new")))
		s.notice()
		assert.True(t, s.w.allows("small", "new"))
		s.assertWaits("large")
		release()
		assert.True(t, s.w.allows("large", "new"))
	})
}

func TestSetsAreOfOneRevisionWhileOneIsBehind(t *testing.T) {
	eachSlowScene(t, func(t *testing.T, s slowScene) {
		_, release := s.holdUp()
		s.write(policydb.Put("large", deny("q", "secret")))
		s.notice()
		_, err := s.w.Sets(t.Context(), "small", "large")
		require.NoError(t, err, "both are as they were before the write")

		s.write(policydb.Put("small", allow("q", "secret")))
		s.w.wait(0)
		s.assertWaits("small", "large")
		release()
		sets, err := s.w.Sets(t.Context(), "small", "large")
		require.NoError(t, err)
		assert.Equal(t, verdict.ExplicitDeny, verdict.Union(sets...).Evaluate(reading("secret")).Outcome)
	})
}

func TestAChangeDuringALoadIsNotMissed(t *testing.T) {
	eachSlowScene(t, func(t *testing.T, s slowScene) {
		next, release := s.holdUp()
		first := s.write(policydb.Put("large", allow("p", "first")))
		s.notice()
		second := s.write(policydb.Put("large", allow("p", "second")))
		next <- struct{}{}
		s.w.wait(first)
		assert.True(t, s.w.allows("large", "first"), "a set that keeps changing still moves on")
		assert.Equal(t, first, s.w.Status().Revision)
		release()
		s.w.wait(second)
		assert.True(t, s.w.allows("large", "second"))
	})
}

func TestALoadFromBeforeARestoreIsNotUsed(t *testing.T) {
	eachSlowScene(t, func(t *testing.T, s slowScene) {
		restore := s.backUp()
		_, release := s.holdUp()
		s.write(policydb.Put("large", allow("p", "lost")))
		s.notice()
		restore()
		revision := s.write(policydb.Put("small", allow("p", "new")))
		release()
		s.w.wait(revision)
		assert.False(t, s.w.allows("large", "lost"))
		assert.True(t, s.w.allows("large", "old"))
	})
}

func TestASetThatIsBehindGoesStaleAlone(t *testing.T) {
	f := setUp(t, dbtest.New(t, dbtest.SQLite))
	s := newSlowScene(t, f, policydb.WithInterval(5*time.Millisecond), policydb.WithMaxStaleness(time.Second))
	_, release := s.holdUp()
	s.write(policydb.Put("large", allow("q", "new")))
	eventually(t, func() bool { return !s.w.allows("large", "old") && s.w.allows("small", "old") }, "the limit")
	assertDeniesWhereverItStands(t, policydb.Stale, s.w.Set("large"))
	release()
	eventually(t, func() bool { return s.w.allows("large", "new") }, "the load")
}

func TestAFirstUseDoesNotWaitForAnother(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		s := newSlowScene(t, f, policydb.WithMaxSets(1))
		s.write(policydb.Put("second", large(allow("p", "*"))))
		_, release := s.holdUp()
		s.assertWaits("second")
		assert.True(t, s.w.allows("small", "old"))
		assert.False(t, s.w.allows("none", "old"))
		release()
		assert.True(t, s.w.allows("second", "plan"))
		assert.Equal(t, 1, s.w.Status().Sets)
	})
}

func TestALoadThatFailsIsReportedOnceAndTriedAgain(t *testing.T) {
	eachSlowScene(t, func(t *testing.T, s slowScene) {
		broken := errors.New("broken")
		s.tap.setHook(func(statement string) error { return map[bool]error{true: broken}[isOfLargeSet(statement)] })
		s.write(policydb.Put("large", allow("p", "new")))
		s.w.wait(s.write(policydb.Put("small", allow("p", "new"))))
		for range 3 {
			requireCause(t, policydb.Unavailable, s.w.Evaluate("large", reading("old")))
		}
		assert.True(t, s.w.allows("small", "new"))
		assert.EqualError(t, errors.Join(s.w.takeReports()...), `set "large" cannot be read: broken`)

		s.tap.setHook(nil)
		assert.True(t, s.w.allows("large", "new"))
	})
}

func TestDamageToALargeSetIsFoundAndMended(t *testing.T) {
	eachSlowScene(t, func(t *testing.T, s slowScene) {
		s.byHand("DELETE FROM verdict_policies WHERE name = 'padding'")
		s.w.wait(s.write(policydb.Put("large", allow("p", "*"))))
		assert.Equal(t, verdict.ExplicitDeny, s.w.Evaluate("large", reading("other")).Outcome, "it is held as it was written")

		require.NoError(t, s.w.Reload(t.Context()))
		requireCause(t, policydb.UnusableSet, s.w.Evaluate("large", reading("plan")))
		assert.ErrorIs(t, errors.Join(s.w.takeReports()...), policydb.ErrDamaged)

		s.w.wait(s.write(policydb.Put("large", large(deny("padding", "other")))))
		assert.True(t, s.w.allows("large", "plan"))

		revision := s.write(policydb.Put("large", deny("new", "plan")))
		s.byHand("DELETE FROM verdict_policies WHERE name = 'new'")
		s.w.wait(revision)
		requireCause(t, policydb.UnusableSet, s.w.Evaluate("large", reading("plan")))

		s.w.wait(s.write(policydb.Replace("large")))
		assert.Equal(t, verdict.Decision{}, s.w.Evaluate("large", reading("plan")))
		assert.Zero(t, s.w.Status().Unusable)
	})
}

// dense is a policy of about size bytes that is slow to compile.
func dense(name string, size int) policydb.Policy {
	text := []byte(`{"Version":"2012-10-17","Statement":{"Effect":"Allow","Action":"docs:Read","Resource":["x"`)
	for i := 0; len(text) < size-40; i++ {
		text = fmt.Appendf(text, `,"%s/%d/*"`, name, i)
	}
	return policydb.Policy{Name: name, Everyone: true, Text: append(text, "]}}"...)}
}

func (f fixture) fill(set string, policies, size int) {
	var all []policydb.Policy
	for i := range policies {
		all = append(all, dense(fmt.Sprint("p", i), size))
	}
	f.write(policydb.Replace(set, all...))
}

func TestAWriteToALargeSetCostsWhatItChanges(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		f.fill("large", 20, 20<<10)
		f.write(policydb.Put("small", tenantPolicy("small", 0)))
		w := f.watch()
		allocated := func(set string) uint64 {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for _, name := range []string{"a", "p7", "z", "a"} {
				w.wait(f.write(policydb.Put(set, allow(name, name))))
				require.True(t, w.allows(set, name))
			}
			w.wait(f.write(policydb.Delete(set, "p7")))
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		assert.Less(t, allocated("large"), 3*allocated("small"))
		assert.False(t, w.allows("large", "p7/0/a"))
		assert.True(t, w.allows("large", "p8/0/a"))
	})
}
