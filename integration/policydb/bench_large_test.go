package policydb_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

func reportRatio(b *testing.B, name string, times, base []time.Duration) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(times)/1e6, name+"-ms")
	b.ReportMetric(median(times)/median(base), name+"-ratio")
}

// BenchmarkLargeSet has a set of 40 MiB beside small ones.
func BenchmarkLargeSet(b *testing.B) {
	for _, engine := range dbtest.Engines {
		for _, policies := range []int{40, 10_000} {
			b.Run(fmt.Sprintf("%s/policies=%d", engine, policies), func(b *testing.B) {
				f := withTenants(b, engine, fewSets)
				f.fill("large", policies, 40<<20/policies)
				w := f.watch(policydb.WithMaxSets(fewSets))
				require.True(b, w.allows("large", "x"))
				b.Run("write", func(b *testing.B) { benchmarkSmallWrite(b, f, w) })
				b.Run("neighbour", func(b *testing.B) { benchmarkNeighbour(b, f, w) })
			})
		}
	}
}

// benchmarkSmallWrite times a write of 90 bytes until it is in force, as a ratio to one
// to a set of four statements. Then it times a decision, as a ratio to one before.
func benchmarkSmallWrite(b *testing.B, f fixture, w *follower) {
	small, whole := tenantName(0), w.Set("large")
	var toSmall, toLarge []time.Duration
	for i := 0; b.Loop(); i++ {
		w.Set(small)
		toSmall = append(toSmall, timed(func() { w.wait(f.write(policydb.Put(small, allow("tiny", fmt.Sprint(i))))) }))
		name := fmt.Sprint("p", i%200, "x")
		toLarge = append(toLarge, timed(func() { w.wait(f.write(policydb.Put("large", allow(name, fmt.Sprint(i))))) }))
	}
	reportRatio(b, "write", toLarge, toSmall)

	var before, after []time.Duration
	patched, r := w.Set("large"), reading("p7/7/plan")
	for range 50 {
		before = append(before, timed(func() {
			for range 1000 {
				whole.Evaluate(r)
			}
		}))
		after = append(after, timed(func() {
			for range 1000 {
				patched.Evaluate(r)
			}
		}))
	}
	b.ReportMetric(median(after)/median(before), "decision-ratio")
}

// benchmarkNeighbour times a small set's revocation and another's first use, as ratios to
// the undisturbed times: after a small write to the large set, and while all of that set
// is being compiled for its own first use.
func benchmarkNeighbour(b *testing.B, f fixture, w *follower) {
	type times struct{ revocation, firstUse []time.Duration }
	var alone, afterWrite, duringLoad times
	uses := 0
	measure := func(w *follower, into *times, disturb func()) {
		w.wait(f.write(policydb.Put("victim", allow("p", "*"))))
		require.True(b, w.allows("victim", "plan"))
		disturb()
		into.revocation = append(into.revocation, timed(func() { w.wait(f.write(policydb.Delete("victim", "p"))) }))
		uses++
		into.firstUse = append(into.firstUse, timed(func() { w.Set(fmt.Sprint("new", uses)) }))
	}
	for i := 0; b.Loop(); i++ {
		w.Set("large")
		measure(w, &alone, func() {})
		measure(w, &afterWrite, func() { f.write(policydb.Put("large", allow("tiny", fmt.Sprint(i)))) })
	}
	fresh, loaded := f.watch(policydb.WithMaxSets(fewSets)), make(chan bool, 1)
	go func() { loaded <- fresh.allows("large", "x") }()
	for len(loaded) == 0 {
		measure(fresh, &duringLoad, func() {})
	}
	require.True(b, <-loaded)
	reportRatio(b, "revocation", afterWrite.revocation, alone.revocation)
	reportRatio(b, "loading-revocation", duringLoad.revocation, alone.revocation)
	reportRatio(b, "loading-first-use", duringLoad.firstUse, alone.firstUse)
}

// BenchmarkLargeWrite times a write of 20,000 policies to a set that has as many, and
// one that deletes them, as ratios to the same with 2,000.
func BenchmarkLargeWrite(b *testing.B) {
	for _, engine := range dbtest.Engines {
		b.Run(string(engine), func(b *testing.B) {
			var puts, deletes [2][]time.Duration
			for b.Loop() {
				for i, n := range []int{2_000, 20_000} {
					f := withTenants(b, engine, fewSets)
					f.fill("large", n, 0)
					var put, remove []policydb.Change
					for j := range n {
						name := fmt.Sprint("q", j)
						put, remove = append(put, policydb.Put("large", allow(name, "x"))), append(remove, policydb.Delete("large", name))
					}
					puts[i] = append(puts[i], timed(func() { f.write(put...) }))
					deletes[i] = append(deletes[i], timed(func() { f.write(remove...) }))
				}
			}
			reportRatio(b, "put", puts[1], puts[0])
			reportRatio(b, "delete", deletes[1], deletes[0])
		})
	}
}
