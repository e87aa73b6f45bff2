package property

// The properties run 100 times each from a fixed seed. For a longer run from a
// fresh seed:
//
//	go test -run Property . -rapid.seed=0 -rapid.checks=5000

import (
	"encoding/json"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/verdict/verdict"
)

// The command line is read later, and overrides this default.
func init() {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		_ = seed.Set("1")
	}
}

func compileDrawn(t require.TestingT, policies []*verdict.Policy) *verdict.Set {
	set, err := verdict.Compile(policies, verdict.WithActionSets(drawnActionSets))
	require.NoError(t, err)
	return set
}

// compileLayers makes about half of the layers unions.
func compileLayers(t require.TestingT, l twinLayers) verdict.Layers {
	given := func(policies []*verdict.Policy) *verdict.Set {
		if policies == nil {
			return nil
		}
		if len(policies)%2 == 0 {
			return compileDrawn(t, policies)
		}
		last := len(policies) - 1
		return verdict.Union(compileDrawn(t, policies[:last]), compileDrawn(t, policies[last:]))
	}
	layers := verdict.Layers{
		Identity: given(l.Identity), Resource: given(l.Resource), Boundary: given(l.Boundary), Session: given(l.Session),
		SameAccount: l.SameAccount,
	}
	for _, level := range l.Control {
		layers.Control = append(layers.Control, compileDrawn(t, level))
	}
	return layers
}

func twinOf(r verdict.Request) twin { return twin{Request: r, actionSets: drawnActionSets} }

// A ruling is the part of a decision that every way of deciding must share.
type ruling struct {
	outcome verdict.Outcome
	decider twinPlace
	failed  bool
}

func rulingOf(d verdict.Decision) ruling {
	return ruling{d.Outcome, twinPlace{d.Policy, d.Statement}, d.Err != nil}
}

// printed shows policies in a failure's message, and costs nothing until then.
type printed []*verdict.Policy

func (policies printed) String() string {
	var b strings.Builder
	for _, p := range policies {
		text, _ := json.Marshal(p)
		fmt.Fprintf(&b, "%s, attached to %#v: %s\n", p.Name, p.AttachedTo, text)
	}
	return b.String()
}

// printedOnly keeps the named policies, or all of them if no statement decided.
func printedOnly(policies []*verdict.Policy, names ...string) printed {
	return slices.DeleteFunc(slices.Clone(policies), func(p *verdict.Policy) bool {
		return slices.Max(names) != "" && !slices.Contains(names, p.Name)
	})
}

func requireAgreement(t require.TestingT, policies []*verdict.Policy, got verdict.Decision, r verdict.Request) {
	want := twinOf(r).judge(policies)
	requireRuling(t, ruling{want.outcome, want.decider, want.failed}, got, policies, r)
}

func requireRuling(t require.TestingT, want ruling, got verdict.Decision, policies []*verdict.Policy, r verdict.Request) {
	if rulingOf(got) != want {
		require.Equal(t, want, rulingOf(got), "%s%#v\n%s", printedOnly(policies, want.decider.policy, got.Policy), r, got)
	}
}

// requireLayersAgreement also checks that the decision points at a statement
// of the winning effect, and has an error if only unknowns stand in its way.
func requireLayersAgreement(t require.TestingT, l twinLayers, got verdict.Decision, r verdict.Request) {
	const format = "identity:\n%sresource:\n%sboundary:\n%ssession:\n%s%d levels:\n%ssame account: %t\n%#v\n%s"
	input := []any{
		format, printed(l.Identity), printed(l.Resource), printed(l.Boundary), printed(l.Session),
		len(l.Control), printed(slices.Concat(l.Control...)), l.SameAccount, r, got,
	}
	require.Equal(t, twinOf(r).layers(l).String(), got.Outcome.String(), input...)
	lenient := twinOf(r)
	lenient.lenient = true
	if !got.Allowed() && lenient.layers(l) == verdict.Allowed {
		require.Error(t, got.Err, input...)
	}
	if got.Outcome == verdict.ImplicitDeny {
		require.Zero(t, got.Statement, input...)
		require.True(t, got.Layer != "" || got.Err != nil || len(l.policies()) == 0, input...)
		return
	}
	layer := map[verdict.Layer][]*verdict.Policy{
		verdict.IdentityLayer: l.Identity, verdict.ResourceLayer: l.Resource, verdict.BoundaryLayer: l.Boundary, verdict.SessionLayer: l.Session,
	}[got.Layer]
	if got.Layer == verdict.ControlLayer {
		layer = l.Control[got.Level-1]
	}
	at := slices.IndexFunc(layer, func(p *verdict.Policy) bool { return p.Name == got.Policy })
	require.NotEqual(t, -1, at, input...)
	require.Equal(t, got.Allowed(), layer[at].Statements[got.Statement-1].Effect == verdict.Allow, input...)
	if got.Allowed() {
		require.NoError(t, got.Err, input...)
		require.Contains(t, []verdict.Layer{verdict.IdentityLayer, verdict.ResourceLayer}, got.Layer, input...)
	}
}

func TestPropertySetAgreesWithTwin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScene(t)
		set := compileDrawn(t, s.policies)
		for _, r := range s.requests {
			requireAgreement(t, s.policies, set.Evaluate(r), r)
		}
	})
}

func TestPropertyLayersAgreeWithTwin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 4 {
			l, requests := drawLayers(t)
			layers := compileLayers(t, l)
			for _, r := range requests {
				got := layers.Evaluate(r)
				requireLayersAgreement(t, l, got, r)
				require.Equal(t, rulingOf(got), rulingOf(layers.Explain(r).Decision), "Explain of %#v", r)
			}
		}
	})
}

func TestPropertyExplainAgreesOnEveryStatement(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScene(t)
		set := compileDrawn(t, s.policies)
		for _, r := range s.requests[:min(6, len(s.requests))] {
			explanation := set.Explain(r)
			requireRuling(t, rulingOf(set.Evaluate(r)), explanation.Decision, s.policies, r)
			want := twinOf(r).judge(s.policies).applied
			for _, trace := range explanation.Statements {
				_, applied := want[twinPlace{trace.Policy, trace.Statement}]
				require.Equal(t, applied, trace.Applied, "%s%#v\n%s", printedOnly(s.policies, trace.Policy), r, trace)
			}
			if d := explanation.Decision; d.Outcome != verdict.ImplicitDeny {
				require.Equal(t, d.Origin, explanation.Statements[0].Origin)
			}
		}
	})
}

func TestPropertyOrderAndRepetitionChangeNoOutcome(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScene(t)
		singles := oneByOne(s.policies)
		repeats := rapid.SliceOfN(rapid.SampledFrom(singles), 1, 20).Draw(t, "repeats")
		shuffled := rapid.Permutation(append(singles, repeats...)).Draw(t, "order")
		before, after := compileDrawn(t, s.policies), compileDrawn(t, shuffled)
		for _, r := range s.requests {
			require.Equal(t, before.Evaluate(r).Outcome, after.Evaluate(r).Outcome, "%s%#v", printed(shuffled), r)
		}
	})
}

func TestPropertyAddingADenyNeverAllowsMore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScene(t)
		all := oneByOne(s.policies)
		fewer := slices.DeleteFunc(slices.Clone(all), func(p *verdict.Policy) bool {
			return p.Statements[0].Effect == verdict.Deny && rapid.Bool().Draw(t, "left out")
		})
		before, after := compileDrawn(t, fewer), compileDrawn(t, all)
		for _, r := range s.requests {
			if got := after.Evaluate(r).Outcome; got != verdict.ExplicitDeny {
				require.Equal(t, before.Evaluate(r).Outcome, got, "%s%#v", printed(all), r)
			}
		}
	})
}

func TestPropertyUnionDecidesAsOneCompile(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScene(t)
		var parts []*verdict.Set
		for rest := s.policies; len(rest) > 0; {
			n := rapid.IntRange(0, len(rest)).Draw(t, "part")
			parts, rest = append(parts, compileDrawn(t, rest[:n])), rest[n:]
		}
		nested := rapid.IntRange(0, len(parts)).Draw(t, "nested")
		union := verdict.Union(append([]*verdict.Set{verdict.Union(parts[:nested]...)}, parts[nested:]...)...)
		whole := compileDrawn(t, s.policies)
		for _, r := range s.requests {
			requireRuling(t, rulingOf(whole.Evaluate(r)), union.Evaluate(r), s.policies, r)
		}
	})
}

func TestPropertyRoundTripChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScene(t)
		var copies []*verdict.Policy
		for _, p := range s.policies {
			text, err := json.Marshal(p)
			require.NoError(t, err)
			back := &verdict.Policy{Name: p.Name, AttachedTo: p.AttachedTo}
			require.NoError(t, json.Unmarshal(text, back), "%s", text)
			again, err := json.Marshal(back)
			require.NoError(t, err)
			require.Equal(t, string(text), string(again))
			copies = append(copies, back)
		}
		before, after := compileDrawn(t, s.policies), compileDrawn(t, copies)
		for _, r := range s.requests {
			requireRuling(t, rulingOf(before.Evaluate(r)), after.Evaluate(r), s.policies, r)
		}
	})
}

// A property proves little if its inputs all end the same way.
func TestPropertyInputsReachEveryOutcomeOften(t *testing.T) {
	counts := map[string]map[string]int{}
	count := func(group string, d verdict.Decision) {
		if counts[group] == nil {
			counts[group] = map[string]int{}
		}
		counts[group]["all"]++
		counts[group][d.Outcome.String()]++
		if d.Err != nil {
			counts[group]["unknown"]++
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		s := drawScene(t)
		set, singles := compileDrawn(t, s.policies), oneByOne(s.policies)
		mixed := slices.ContainsFunc(singles, func(p *verdict.Policy) bool { return p.Dialect() != singles[0].Dialect() })
		for _, r := range s.requests {
			if mixed && len(singles) >= 20 {
				count("mixed", set.Evaluate(r))
			} else if len(singles) >= 20 {
				count(string(singles[0].Dialect()), set.Evaluate(r))
			}
		}
		for range 4 {
			l, requests := drawLayers(t)
			if layers, all := compileLayers(t, l), l.policies(); len(all) > 0 {
				for _, r := range requests {
					count(string(all[0].Dialect())+" layers", layers.Evaluate(r))
				}
			}
		}
	})
	t.Log(counts)
	assert.Len(t, counts, 9, "large sets and layers of each dialect, and large mixed sets")
	for group, seen := range counts {
		for _, end := range []string{"allow", "explicit_deny", "implicit_deny", "unknown"} {
			assert.GreaterOrEqual(t, 100*seen[end]/seen["all"], 3, "the percentage of %s among %s", end, group)
		}
	}
}
