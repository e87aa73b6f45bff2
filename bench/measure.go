package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"slices"
	"sync"
	"time"
)

// An entrant is an engine that has loaded a workload, and what it scored.
type entrant struct {
	engine     engine
	decide     decider
	goroutines int

	load  time.Duration
	bytes float64 // that the loaded engine keeps alive

	checked int // the first requests, whose answers were right; only those are timed
	next    int // the request that the next round starts at
	batch   int // decisions between two readings of the clock

	rounds []float64 // ns a decision
	allocs float64   // a decision
}

// enter loads an engine and checks its answers.
func (c *config) enter(e engine, w *workload) (*entrant, error) {
	en := &entrant{engine: e, goroutines: 1}
	err := en.measureLoad(e.prepare(w), c.loadTime())
	if err == nil {
		err = en.check(w, c.checkTime)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.name, err)
	}
	en.countAllocations(c.round)
	return en, nil
}

// maxLoads bounds how often a load is measured.
const maxLoads = 5

// measureLoad measures the load while the budget lasts, and keeps the medians. A quick
// load is timed over many runs, since the first would mostly time cold caches.
func (en *entrant) measureLoad(load loader, budget time.Duration) (err error) {
	if !en.engine.role.showsLoad() {
		en.decide, err = load()
		return err
	}
	var times []time.Duration
	var sizes []float64
	for start := time.Now(); len(times) == 0 || len(times) < maxLoads && time.Since(start) < budget; {
		en.decide = nil
		before := liveBytes()
		took, err := job{"load", func() (err error) {
			en.decide, err = load()
			return err
		}}.time(budget / (2 * maxLoads))
		if err != nil {
			return err
		}
		times, sizes = append(times, took), append(sizes, max(liveBytes()-before, 0))
	}
	runtime.KeepAlive(load) // or freeing the policy text would count against what the engine keeps
	en.load, en.bytes = median(times), median(sizes)
	return nil
}

func liveBytes() float64 {
	runtime.GC()
	runtime.GC() // a sync.Pool takes two to empty
	return float64(memStats().HeapAlloc)
}

func memStats() (stats runtime.MemStats) {
	runtime.ReadMemStats(&stats)
	return stats
}

// timed labels the work, so that pprof -tagfocus can pick one phase of a profile.
func timed(phase string, work func()) (took time.Duration) {
	pprof.Do(context.Background(), pprof.Labels("phase", phase), func(context.Context) {
		start := time.Now()
		work()
		took = time.Since(start)
	})
	return took
}

// minChecked is the least sample of an engine that is too slow for every request.
const minChecked = 12

// check compares answers until the requests or the budget run out. It stops
// only after a whole triple, so a sample has the same mix as the workload.
func (en *entrant) check(w *workload, budget time.Duration) error {
	start := time.Now()
	for i := range w.requests {
		if i >= minChecked && i%3 == 0 && time.Since(start) > budget {
			break
		}
		r := &w.requests[i]
		got, err := en.decide(i)
		if err != nil {
			return fmt.Errorf("request %d (%s): %w", i, r, err)
		}
		if en.engine.role != floor && !got.agreesWith(r.want) {
			return fmt.Errorf("request %d (%s) is %s, but should be %s", i, r, got, r.want)
		}
		en.checked++
	}
	// A batch is whole triples too, and lasts long enough to hide the clock.
	each := max(time.Since(start)/time.Duration(en.checked), 1)
	en.batch = 3 * int(1+100*time.Microsecond/each)
	return nil
}

// countAllocations keeps the lowest of three counts, because the count is of the
// whole process, and because a pool allocates when it is first used.
func (en *entrant) countAllocations(length time.Duration) {
	en.allocs = math.Inf(1)
	for range 3 {
		before := memStats().Mallocs
		count := en.decideFor(length, 0)
		en.allocs = min(en.allocs, float64(memStats().Mallocs-before)/float64(count))
	}
}

// race times the entrants in turn, in a new order each round, so that a slow
// spell of the machine falls on all of them.
func (c *config) race(entrants ...*entrant) {
	order := rand.New(rand.NewPCG(c.seed, 0))
	for range c.rounds {
		for _, i := range order.Perm(len(entrants)) {
			entrants[i].runRound(c.round)
		}
	}
}

func (en *entrant) runRound(length time.Duration) {
	// Turning the collector off waits for a cycle that is under way, so nobody
	// is timed while the garbage of the entrant before is being marked.
	debug.SetGCPercent(debug.SetGCPercent(-1))

	counts := make([]int, en.goroutines)
	took := timed("decide", func() {
		var group sync.WaitGroup
		for g := range counts {
			group.Go(func() { counts[g] = en.decideFor(length, (en.next+g*en.checked/len(counts))%en.checked) })
		}
		group.Wait()
	})

	total := 0
	for _, count := range counts {
		total += count
	}
	en.next = (en.next + counts[0]) % en.checked
	en.rounds = append(en.rounds, float64(took)/float64(total))
}

// decideFor goes round the requests from i, and returns how many it decided.
func (en *entrant) decideFor(length time.Duration, i int) (count int) {
	decide, checked := en.decide, en.checked
	for start := time.Now(); count == 0 || time.Since(start) < length; count += en.batch {
		for range en.batch {
			_, _ = decide(i) // check has seen this answer
			if i++; i == checked {
				i = 0
			}
		}
	}
	return count
}

func (en *entrant) ns() float64 { return median(en.rounds) }

// spread is half the distance between the quartiles, as a share of the median.
func (en *entrant) spread() float64 {
	sorted := slices.Sorted(slices.Values(en.rounds))
	quarter := len(sorted) / 4
	return (sorted[len(sorted)-1-quarter] - sorted[quarter]) / 2 / en.ns()
}

func median[T float64 | time.Duration](values []T) T {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
