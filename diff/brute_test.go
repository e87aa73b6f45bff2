package diff_test

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
)

var (
	pairs = flag.Int("pairs", 60, "random pairs of policies to compare in each world")
	seed  = flag.Uint64("seed", 1, "seed of the random policies")
)

// In each world, small random policies are compared, and then every request of
// that world is put to both.
func TestAgreesWithBruteForce(t *testing.T) {
	for n, w := range worlds() {
		t.Run(w.name, func(t *testing.T) {
			t.Parallel()
			d := dice{rand.New(rand.NewPCG(*seed, uint64(n)))}
			requests := w.requests()
			seen, unexplained := map[diff.Relation]int{}, 0
			for range *pairs {
				c := change{allowsOnly: d.IntN(4) == 0}
				c.before, c.after = w.pair(d)
				result := c.compare(t)
				seen[result.Relation]++
				if !c.verify(t, result, requests) {
					require.NotZero(t, w.unknown, "%v\n%v", result.Doubts, c)
					unexplained++
				}
			}
			t.Logf("%d requests; %v; %d unknown that brute force settles", len(requests), seen, unexplained)
			assert.LessOrEqual(t, unexplained, 2+int(w.unknown*float64(*pairs)), "too many are unknown")
			for _, relation := range []diff.Relation{diff.Same, diff.Wider, diff.Narrower, diff.Different} {
				assert.NotZero(t, seen[relation], "no pair was %v", relation)
			}
		})
	}
}

type change struct {
	before, after []*verdict.Policy
	allowsOnly    bool
	options       []diff.Option
}

func (c change) compare(t testing.TB) diff.Result {
	opts := slices.Clone(c.options)
	if c.allowsOnly {
		opts = append(opts, diff.AllowsOnly())
	}
	result, err := diff.Compare(c.before, c.after, opts...)
	require.NoError(t, err, c)
	return result
}

// compile returns both versions, and the rank of each outcome.
func (c change) compile(t testing.TB) (older, newer *verdict.Set, rank [3]int) {
	older, err := verdict.Compile(c.before)
	require.NoError(t, err)
	newer, err = verdict.Compile(c.after)
	require.NoError(t, err)
	rank = [...]int{verdict.ExplicitDeny: -1, verdict.ImplicitDeny: 0, verdict.Allowed: 1}
	if c.allowsOnly {
		rank[verdict.ExplicitDeny] = 0
	}
	return older, newer, rank
}

// direction returns a function that gives +1 for a gain, -1 for a loss, or 0.
func (c change) direction(t testing.TB) func(verdict.Request) int {
	older, newer, rank := c.compile(t)
	return func(r verdict.Request) int {
		return cmp.Compare(rank[newer.Evaluate(r).Outcome], rank[older.Evaluate(r).Outcome])
	}
}

// verify replays the examples from JSON, and fails if one of requests changes in
// a direction that the result rules out. It reports whether each doubt has the
// excuse that requests do change that way, but none that JSON can hold.
func (c change) verify(t testing.TB, result diff.Result, requests []verdict.Request) (excused bool) {
	direction := c.direction(t)
	text, err := json.Marshal(result)
	require.NoError(t, err)
	var shown struct{ Gained, Lost []verdict.Request }
	require.NoError(t, json.Unmarshal(text, &shown))

	excused = true
	for way, examples := range map[int][]verdict.Request{+1: shown.Gained, -1: shown.Lost} {
		for _, r := range examples {
			require.True(t, direction(r) == way && fitsJSON(r), "a false example: %#v\n%v", r, c)
		}
		if len(examples) > 0 {
			continue
		}
		var changed []verdict.Request
		for _, r := range requests {
			if direction(r) == way {
				changed = append(changed, r)
			}
		}
		if slices.ContainsFunc(result.Doubts, func(d diff.Doubt) bool { return d.Gain == (way > 0) }) {
			excused = excused && changed != nil && !slices.ContainsFunc(changed, fitsJSON)
		} else if changed != nil {
			require.Fail(t, "a false proof", "%v overlooks %#v\n%v", result.Relation, changed[0], c)
		}
	}
	return excused
}

func fitsJSON(r verdict.Request) bool {
	values := []any{r.Action, r.Resource, strings.Join(r.Principal, "")}
	for _, entry := range r.Context {
		if list, ok := entry.([]any); ok {
			values = append(values, list...)
		} else {
			values = append(values, entry)
		}
	}
	return !slices.ContainsFunc(values, func(v any) bool {
		switch v := v.(type) {
		case string:
			return !utf8.ValidString(v)
		case bool, int, float64:
			return false
		}
		return true
	})
}

func (c change) String() string {
	text := fmt.Sprintln("allows only:", c.allowsOnly)
	for i, p := range slices.Concat(c.before, c.after) {
		version := "old "
		if i >= len(c.before) {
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
	unknown  float64                                               // the share of pairs that may be unknown although brute force settles them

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
