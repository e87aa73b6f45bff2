package main

import "fmt"

// A decider answers request i of its workload.
type decider func(i int) (answer, error)

// A loader goes from policy text in memory to an engine that is ready to decide.
type loader func() (decider, error)

// An engine is one way to decide a workload.
type engine struct {
	name, about string
	role        role

	// prepare writes the policy text and builds the requests, and is not timed.
	prepare func(*workload) loader

	// suits, if set, says whether this way exists for a workload.
	suits func(*workload) bool
}

func (e engine) runs(w *workload) bool { return e.suits == nil || e.suits(w) }

type role int

const (
	subject   role = iota // verdict, as the ratios take it
	peer                  // the fastest of these sets the ratio
	sharded               // a peer behind an index that its user wrote
	reference             // shown for scale; its load is not
	floor                 // decides nothing, so it is not checked
)

func (r role) showsLoad() bool { return r == subject || r == peer || r == sharded }

// engines are loaded in this order and stay loaded. A larger heap is collected
// less often, so verdict goes first, where that cannot shorten its load.
var engines = []engine{
	verdictTyped,
	{
		name: "cedar-go", role: peer, prepare: prepareCedar,
		about: "scope equality, a typed context, and policies in a slice rather than the map of a `PolicySet`",
	},
	{
		name: "opa", role: peer, prepare: prepareOPARules,
		about: "an indexable rule for each statement, a prepared query, parsed input, one transaction, no metrics, no cancellation",
	},
	{
		name: "opa-data", role: peer, prepare: prepareOPAData, suits: (*workload).hasTenants,
		about: "the same, with each tenant's statements as data, stored as parsed values",
	},
	{
		name: "casbin", role: peer, prepare: prepareCasbin,
		about: "only the columns that the shape needs, the most selective first",
	},
	{
		name: "cedar-go-split", role: sharded, prepare: prepareCedarSplit, suits: (*workload).hasTenants,
		about: "one policy list for each principal, in a Go map. That index is the caller's, so it is not counted as a peer",
	},
	{
		name: "verdict-text", role: reference, prepare: prepareVerdict(form.textRequest), suits: (*workload).hasConditions,
		about: "verdict, when the address and the time are strings, which each decision reads",
	},
	{
		name: "verdict-building", role: reference, prepare: prepareVerdictBuilding, suits: func(w *workload) bool { return !w.hasTags() },
		about: "verdict, with the time to make the `Request` and its four-key `Context` from ready values",
	},
	{
		name: "scan", role: reference, prepare: prepareScan,
		about: "a plain loop over precompiled statements, written for these shapes alone",
	},
	floorEngine,
	rangeEngine,
}

var rangeEngine = engine{
	name: "range", role: floor, prepare: prepareRange, suits: (*workload).hasTags,
	about: "one `range` over the request's context, which decides nothing",
}

var floorEngine = engine{
	name: "floor", role: floor, prepare: prepareFloor,
	about: "two look-ups in Go maps that grow with the policies, which decide nothing",
}

var verdictTyped = engine{
	name: "verdict", role: subject, prepare: prepareVerdict(form.typedRequest),
	about: "the public API, with a typed context: a `netip.Addr`, a `time.Time`, a string and a Boolean",
}

// convert builds an engine's own form of every request.
func convert[T any](w *workload, build func(*request) T) []T {
	return repeat(len(w.requests), func(i int) T { return build(&w.requests[i]) })
}

// only returns the one item of a list. The shapes that peers run have longer
// lists only of literal actions, so no other kind is written for them.
func only[T any](items []T) T {
	if len(items) != 1 {
		panic(fmt.Sprintf("a peer cannot be given the list %v", items))
	}
	return items[0]
}
