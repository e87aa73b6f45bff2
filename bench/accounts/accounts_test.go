package accounts_test

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

const many, few = 10_000, 10

type engine struct {
	name     string
	accounts int
	prepare  func(t testing.TB, accounts int, requests []request) decider
}

// The first is the one that the others are compared with.
var engines = []engine{
	{"name", many, byName}, {"layers", many, byLayers}, {"few", few, byName},
	{"casbin", many, byCasbin}, {"cedar", many, byCedar},
	{"layers of few", few, byLayers},
}

// checked prepares an engine, and holds it to every answer.
func (e engine) checked(t testing.TB, accounts, count int) decider {
	requests := drawRequests(accounts, count)
	decide := e.prepare(t, accounts, requests)
	for i, r := range requests {
		if decide(i) != r.allowed {
			t.Fatalf("%s is wrong about %+v", e.name, r)
		}
	}
	return decide
}

func TestEveryEngineGivesTheRightAnswers(t *testing.T) {
	for _, e := range engines {
		e.checked(t, few, 1000)
	}
}

// inTurns times each step in short rounds, and returns the median nanoseconds of each.
func inTurns(b *testing.B, steps ...func(i int)) []float64 {
	const round, batch = 20 * time.Millisecond, 100
	rounds, next := make([][]float64, len(steps)), make([]int, len(steps))
	for b.Loop() {
		for i, step := range steps {
			start, first := time.Now(), next[i]
			for time.Since(start) < round {
				for range batch {
					step(next[i])
					next[i]++
				}
			}
			rounds[i] = append(rounds[i], float64(time.Since(start))/float64(next[i]-first))
		}
	}
	medians := make([]float64, len(steps))
	for i := range rounds {
		slices.Sort(rounds[i])
		medians[i] = rounds[i][len(rounds[i])/2]
	}
	b.ReportMetric(0, "ns/op")
	return medians
}

func BenchmarkDecision(b *testing.B) {
	var steps []func(int)
	for _, e := range engines {
		decide := e.checked(b, e.accounts, requestCount)
		steps = append(steps, func(i int) { decide(i % requestCount) })
	}
	runtime.GC()
	ns := inTurns(b, steps...)
	b.ReportMetric(ns[0], "ns")
	b.ReportMetric(ns[0]/ns[1], "name/layers")
	b.ReportMetric(ns[0]/ns[2], "many/few")
	b.ReportMetric(ns[2]/ns[5], "name/layers-few")
	b.ReportMetric(ns[3]/ns[0], "casbin/name")
	b.ReportMetric(ns[4]/ns[0], "cedar/name")
}

// A change is compiled, put in force, and seen by a decision.
func BenchmarkChangeOfASharedPolicy(b *testing.B) {
	change := map[string]*verdict.Policy{policyName(0): policyOf(0)}
	read := verdict.Request{Action: "svc0:Read", Resource: "data/1"}
	var steps []func(int)
	for _, accounts := range []int{many, few} {
		s := newService(b, accounts)
		steps = append(steps, func(i int) {
			var err error
			s.shared, err = s.shared.With(change)
			require.NoError(b, err)
			require.True(b, s.accounts[accountName(i%accounts)].With(s.shared).Caller("user/user0").Evaluate(read).Allowed())
		})
	}
	ns := inTurns(b, steps...)
	b.ReportMetric(ns[0], "ns")
	b.ReportMetric(ns[0]/ns[1], "many/few")
}
