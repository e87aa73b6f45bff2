package policydb_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

const manySets, fewSets = 25_000, 100

func tenantName(i int) string { return fmt.Sprintf("tenant-%06d", i) }

// tenantPolicy has four statements. Its text differs with the version.
func tenantPolicy(tenant string, version int) policydb.Policy {
	return policydb.Policy{Name: "staff", AttachedTo: []string{"group/staff"}, Text: fmt.Appendf(nil, `{"Version": "2012-10-17", "Statement": [
		{"Effect": "Allow", "Action": ["docs:Read", "docs:List"], "Resource": "%[1]s/*"},
		{"Effect": "Allow", "Action": "docs:Write", "Resource": "%[1]s/drafts/%[2]d/*"},
		{"Effect": "Allow", "Action": "docs:Delete", "Resource": "%[1]s/*", "Condition": {"Bool": {"app:mfa": "true"}}},
		{"Effect": "Deny", "Action": "docs:*", "Resource": "%[1]s/legal/*"}]}`, tenant, version)}
}

func withTenants(b *testing.B, engine dbtest.Engine, n int) fixture {
	f := setUp(b, dbtest.New(b, engine))
	var changes []policydb.Change
	for i := range n {
		changes = append(changes, policydb.Put(tenantName(i), tenantPolicy(tenantName(i), 0)))
	}
	f.write(changes...)
	if engine == dbtest.Postgres {
		f.byHand("ANALYZE") // as autovacuum would within a minute
	}
	return f
}

func median(times []time.Duration) float64 {
	slices.Sort(times)
	return float64(times[len(times)/2])
}

func heapInUse() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func timed(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

// BenchmarkDecision takes turns between the bare set and the Watcher, so that a
// busy machine slows both alike.
func BenchmarkDecision(b *testing.B) {
	const batch = 20_000
	w := withTenants(b, dbtest.SQLite, manySets).watch(policydb.WithMaxStaleness(time.Hour))
	type call struct {
		tenant  string
		set     *verdict.Set
		request verdict.Request
	}
	for _, tenants := range []int{1, 100, manySets} {
		b.Run(fmt.Sprint("asked=", tenants), func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 2))
			calls := make([]call, batch)
			deal := func() {
				for i := range calls {
					tenant := tenantName(random.IntN(tenants))
					calls[i] = call{tenant, w.Set(tenant), reading(tenant+"/reports/q3", "user/al", "group/staff")}
				}
			}
			var bare, through []time.Duration
			allowed := 0
			for b.Loop() {
				deal()
				bare = append(bare, timed(func() {
					for i := range calls {
						if calls[i].set.Evaluate(calls[i].request).Allowed() {
							allowed++
						}
					}
				}))
				through = append(through, timed(func() {
					for i := range calls {
						if w.Evaluate(calls[i].tenant, calls[i].request).Allowed() {
							allowed++
						}
					}
				}))
			}
			require.Equal(b, 2*batch*b.N, allowed)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(bare)/batch, "bare-ns")
			b.ReportMetric(median(through)/batch, "watcher-ns")
			b.ReportMetric(median(through)/median(bare), "ratio")
		})
	}
}

func BenchmarkDatabase(b *testing.B) {
	for _, engine := range dbtest.Engines {
		b.Run(string(engine), func(b *testing.B) {
			few, many := withTenants(b, engine, fewSets), withTenants(b, engine, manySets)
			b.Run("load", func(b *testing.B) {
				for b.Loop() {
					many.watch().Close()
				}
				before := heapInUse()
				w := many.watch()
				b.ReportMetric((heapInUse()-before)/float64(w.Status().Sets), "B/set")
			})
			b.Run("apply", func(b *testing.B) { benchmarkApply(b, few, many) })
			b.Run("idle", func(b *testing.B) {
				w := many.watch()
				for b.Loop() {
					require.NoError(b, w.Wait(b.Context(), 0))
				}
			})
			b.Run("first-use", func(b *testing.B) {
				w := many.watch(policydb.WithMaxSets(fewSets))
				for i := 0; b.Loop(); i++ {
					require.NoError(b, w.Evaluate(tenantName(i%manySets), reading("plan")).Err)
				}
			})
			b.Run("spread", func(b *testing.B) { benchmarkSpread(b, many) })
		})
	}
}

// benchmarkApply times a Watcher from noticing one changed set to having it in force.
func benchmarkApply(b *testing.B, few, many fixture) {
	stores := []fixture{few, many}
	watchers := []*follower{few.watch(), many.watch()}
	var writes, applies [2][]time.Duration
	for i := 1; b.Loop(); i++ {
		for j, f := range stores {
			var revision policydb.Revision
			change := policydb.Put(tenantName(i%fewSets), tenantPolicy(tenantName(i%fewSets), i))
			writes[j] = append(writes[j], timed(func() { revision = f.write(change) }))
			applies[j] = append(applies[j], timed(func() { watchers[j].wait(revision) }))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(writes[1])/1e6, "write-ms")
	b.ReportMetric(median(applies[0])/1e6, "few-ms")
	b.ReportMetric(median(applies[1])/1e6, "many-ms")
	b.ReportMetric(median(applies[1])/median(applies[0]), "ratio")
}

// benchmarkSpread times a change from the start of its write in one process to
// a decision by it in another, which is not told and has the default interval.
func benchmarkSpread(b *testing.B, f fixture) {
	w, err := f.Watch(b.Context())
	require.NoError(b, err)
	defer w.Close()
	writer := newWriterProcess(b, f.db)
	s := step{Writer: 1, Number: 1}
	f.write(policydb.Replace(s.sets()[0]), policydb.Replace(s.sets()[1]))
	require.NotZero(b, writer.write(s))

	var times []time.Duration
	for b.Loop() {
		s.Number++
		// Each write follows straight on a look, so it waits the longest for the next.
		times = append(times, timed(func() {
			require.NotZero(b, writer.write(s))
			eventually(b, func() bool { return w.Evaluate(s.sets()[0], reading(fmt.Sprint(s.Number))).Allowed() }, "the change")
		}))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(slices.Max(times))/1e6, "worst-ms")
}
