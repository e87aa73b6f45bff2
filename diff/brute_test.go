package diff_test

import (
	"encoding/json"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
)

var (
	pairs = flag.Int("pairs", 100, "random pairs of policies to compare in each world")
	seed  = flag.Uint64("seed", 1, "seed of the random policies")
)

// In each world, small random policies are compared, and then every request of
// that world is put to both.
func TestAgreesWithBruteForce(t *testing.T) {
	for n, w := range worlds() {
		t.Run(w.name, func(t *testing.T) {
			d := dice{rand.New(rand.NewPCG(*seed, uint64(n)))}
			requests := w.requests()
			seen := map[diff.Relation]int{}
			for range *pairs {
				before, after := w.pair(d)
				allowsOnly := d.IntN(4) == 0
				result := checked(t, before, after, allowsOnly, requests)
				seen[result.Relation]++
				if result.Relation == diff.Unknown && w.unknown == 0 {
					require.Fail(t, "unsettled", "%v\n%s", result.Doubts, describe(before, after))
				}
			}
			t.Logf("%d requests: %v", len(requests), seen)
			assert.LessOrEqual(t, seen[diff.Unknown], 2+int(w.unknown*float64(*pairs)), "too many are unknown")
			for _, relation := range []diff.Relation{diff.Same, diff.Wider, diff.Narrower, diff.Different} {
				assert.NotZero(t, seen[relation], "no pair was %v", relation)
			}
		})
	}
}

// checked compares two versions, replays the examples from JSON, and fails if
// one of requests changes in a direction that the result rules out.
func checked(t testing.TB, before, after []*verdict.Policy, allowsOnly bool, requests []verdict.Request) diff.Result {
	t.Helper()
	var opts []diff.Option
	if allowsOnly {
		opts = append(opts, diff.AllowsOnly())
	}
	result, err := diff.Compare(before, after, opts...)
	if err != nil {
		require.NoError(t, err, describe(before, after))
	}
	verify(t, result, before, after, allowsOnly, requests)
	return result
}

func verify(t testing.TB, result diff.Result, before, after []*verdict.Policy, allowsOnly bool, requests []verdict.Request) {
	t.Helper()
	older, err := verdict.Compile(before)
	require.NoError(t, err)
	newer, err := verdict.Compile(after)
	require.NoError(t, err)
	rank := [...]int{verdict.ExplicitDeny: -1, verdict.ImplicitDeny: 0, verdict.Allowed: 1}
	if allowsOnly {
		rank[verdict.ExplicitDeny] = 0
	}
	rise := func(r verdict.Request) int { return rank[newer.Evaluate(r).Outcome] - rank[older.Evaluate(r).Outcome] }
	fail := func(problem string, r verdict.Request) {
		require.Fail(t, problem, "%v, allows only: %v\n%#v\n%s", result.Relation, allowsOnly, r, describe(before, after))
	}

	text, err := json.Marshal(result)
	require.NoError(t, err)
	var shown struct{ Gained, Lost []verdict.Request }
	require.NoError(t, json.Unmarshal(text, &shown))
	for _, r := range shown.Gained {
		if rise(r) <= 0 {
			fail("the example is not gained", r)
		}
	}
	for _, r := range shown.Lost {
		if rise(r) >= 0 {
			fail("the example is not lost", r)
		}
	}

	mayGain, mayLose := len(shown.Gained) > 0, len(shown.Lost) > 0
	for _, doubt := range result.Doubts {
		mayGain, mayLose = mayGain || doubt.Gain, mayLose || !doubt.Gain
	}
	for i := 0; i < len(requests) && (!mayGain || !mayLose); i++ {
		if rise := rise(requests[i]); rise > 0 && !mayGain || rise < 0 && !mayLose {
			fail("the proof is wrong", requests[i])
		}
	}
}

func describe(before, after []*verdict.Policy) (text string) {
	for i, p := range slices.Concat(before, after) {
		version := "old "
		if i >= len(before) {
			version = "new "
		}
		document, _ := json.Marshal(p)
		attached, _ := json.Marshal(p.AttachedTo)
		text += version + string(document) + " attached to " + string(attached) + "\n"
	}
	return text
}

type dice struct{ *rand.Rand }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }

// few returns one or two results of draw.
func (d dice) few(draw func() string) []string {
	if d.IntN(3) == 0 {
		return []string{draw(), draw()}
	}
	return []string{draw()}
}

func (d dice) fewOf(from ...string) []string {
	return d.few(func() string { return pick(d, from...) })
}

// word joins from one to most parts.
func (d dice) word(most int, parts ...string) (word string) {
	for range 1 + d.IntN(most) {
		word += pick(d, parts...)
	}
	return word
}

// A world is a kind of policy, and requests that can tell such policies apart.
type world struct {
	name     string
	versions []string
	fill     func(d dice, p *verdict.Policy, s *verdict.Statement) // of a statement that matches everything
	unknown  float64                                               // the share of pairs that may stay unsettled

	callers            [][]string
	actions, resources []string
	context            map[string][]any // what each key may hold, beside being missing
}

func (w world) policy(d dice) *verdict.Policy {
	p := &verdict.Policy{Version: pick(d, w.versions...)}
	s := verdict.Statement{Effect: pick(d, verdict.Allow, verdict.Allow, verdict.Deny), Action: []string{"*"}, Resource: []string{"*"}}
	w.fill(d, p, &s)
	p.Statements = []verdict.Statement{s}
	return p
}

// pair returns two versions with up to three statements in common.
func (w world) pair(d dice) (before, after []*verdict.Policy) {
	for range d.IntN(4) {
		before = append(before, w.policy(d))
	}
	after = slices.Clone(before)
	for range 1 + d.IntN(2) {
		old, replacement := w.policy(d), w.policy(d)
		replacement.Statements[0].Effect = old.Statements[0].Effect
		if _, err := verdict.Compile([]*verdict.Policy{replacement}); err != nil {
			replacement = w.policy(d) // NotPrincipal needs a deny
		}
		edit := d.IntN(5)
		if edit != 0 {
			before = append(before, old)
		}
		if edit != 1 {
			after = append(after, replacement)
		}
	}
	return before, after
}

func (w world) requests() []verdict.Request {
	all := []verdict.Request{{Action: "a", Resource: "r", Context: verdict.Context{}}}
	vary := func(count int, set func(r *verdict.Request, i int)) {
		for _, r := range all {
			for i := range count {
				varied := r
				set(&varied, i)
				all = append(all, varied)
			}
		}
	}
	for key, entries := range w.context {
		vary(len(entries), func(r *verdict.Request, i int) {
			context := verdict.Context{key: entries[i]}
			for key, entry := range r.Context {
				context[key] = entry
			}
			r.Context = context
		})
	}
	vary(len(w.callers), func(r *verdict.Request, i int) { r.Principal = w.callers[i] })
	vary(len(w.actions), func(r *verdict.Request, i int) { r.Action = w.actions[i] })
	vary(len(w.resources), func(r *verdict.Request, i int) { r.Resource = w.resources[i] })
	return all
}
