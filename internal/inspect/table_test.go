package inspect_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

const account = "111122223333"

// requestsOf makes an ordinary request, and one for each pattern of each special call.
func requestsOf(d *dialect.Dialect) (requests []verdict.Request) {
	instances := func(p *dialect.Patterns, otherwise ...string) []string {
		if p != nil {
			for _, text := range p.Texts {
				otherwise = append(otherwise, strings.ReplaceAll(text, rule.Star, "x"))
			}
		}
		return otherwise
	}
	user, role := d.Identities.User.Name(account, "7"), d.Identities.Role.Name(account, "ops")
	for _, call := range d.Layers.Special {
		for _, action := range instances(call.Action, "docs:Read") {
			for _, resource := range instances(call.Resource, "docs/1") {
				for _, name := range instances(call.Caller, user, role) {
					for _, names := range [][]string{nil, {name}, {name, user}} {
						requests = append(requests, verdict.Request{Principal: names, Action: action, Resource: resource})
					}
				}
			}
		}
	}
	return requests
}

// principalsOf returns elements that reach the callers of requestsOf in every way.
func principalsOf(d *dialect.Dialect, r verdict.Request) []*verdict.Principal {
	principals := []*verdict.Principal{nil, {Names: []string{"*"}}}
	for _, name := range slices.Concat(r.Principal, d.Identities.Anyone, []string{d.Identities.Root.Name(account, "")}) {
		for _, key := range d.PrincipalKeys[:min(2, len(d.PrincipalKeys))] {
			principals = append(principals, &verdict.Principal{Keyed: map[string][]string{key: {name}}})
		}
	}
	return principals
}

// drawSet returns nil, or a set of up to two statements about every request.
func drawSet(t *testing.T, random *rand.Rand, d *dialect.Dialect, principals []*verdict.Principal) *verdict.Set {
	if random.IntN(3) == 0 {
		return nil
	}
	p := inspect.Allow(d, "*", "*")
	all := p.Statements[0]
	p.Statements[0].Action = []string{"other:Call"}
	for range random.IntN(3) {
		s := all
		s.Principal = principals[random.IntN(len(principals))]
		if random.IntN(6) == 0 {
			s.Effect = verdict.Deny
			if slices.Contains(d.StatementMembers, dialect.NotPrincipal) && random.IntN(2) == 0 {
				s.Principal, s.NotPrincipal = nil, s.Principal
			}
		}
		p.Statements = append(p.Statements, s)
	}
	set, err := verdict.Compile([]*verdict.Policy{p})
	require.NoError(t, err)
	return set
}

func holds(layers inspect.Layers, signal inspect.Signal, r verdict.Request) bool {
	if signal.Anonymous {
		r.Principal = nil
	}
	applies := func(c inspect.Candidate) bool {
		return c.Deny == signal.Deny && c.Reaches(signal.Via, signal.NoExceptions)
	}
	set := layers.Sets[slices.IndexFunc(layers.Sets, func(s inspect.LayerSet) bool { return s.Layer == signal.Layer })]
	return slices.ContainsFunc(set.Candidates(inspect.Question{Principal: r.Principal, Action: r.Action}), applies)
}

func TestTheTableAgreesWithTheEvaluator(t *testing.T) {
	for _, d := range dialect.All() {
		random := rand.New(rand.NewPCG(1, 2))
		requests := requestsOf(d)
		kinds, outcomes := map[dialect.CallKind]bool{}, map[verdict.Outcome]int{}
		const rounds = 2000
		for range rounds {
			r := requests[random.IntN(len(requests))]
			unnamed := []*verdict.Principal{nil}
			l := verdict.Layers{
				Identity: drawSet(t, random, d, unnamed), Resource: drawSet(t, random, d, principalsOf(d, r)),
				SameAccount: random.IntN(2) == 0,
			}
			if random.IntN(3) == 0 {
				l.Boundary, l.Session = drawSet(t, random, d, unnamed), drawSet(t, random, d, unnamed)
				if control := drawSet(t, random, d, unnamed); control != nil {
					l.Control = []*verdict.Set{control}
				}
			}
			layers, err := inspect.OpenLayers(&l)
			require.NoError(t, err)
			if layers.Dialect == nil {
				continue
			}
			setting := layers.Setting()
			setting.Call.Kind = d.Layers.KindOf(r.Principal, r.Action, r.Resource)
			signals, held := setting.Signals(), uint32(0)
			for i, signal := range signals {
				if holds(layers, signal, r) {
					held |= 1 << i
				}
			}
			want := l.Evaluate(r).Outcome
			require.Equal(t, want, setting.Outcome(signals, held), "%s: %+v, signals %+v, held %b", d.Name, r, signals, held)
			kinds[setting.Call.Kind] = true
			outcomes[want]++
		}
		assert.Len(t, kinds, len(d.Layers.Special)+1, d.Name)
		for _, outcome := range []verdict.Outcome{verdict.Allowed, verdict.ImplicitDeny, verdict.ExplicitDeny} {
			assert.Greater(t, outcomes[outcome], rounds/20, "%s: %v", d.Name, outcome)
		}
	}
}

// everySetting yields the settings in which the resource and the identity layer are open.
func everySetting(yield func(string, inspect.Setting) bool) {
	for _, d := range dialect.All() {
		for _, call := range append([]dialect.SpecialCall{{}}, d.Layers.Special...) {
			for _, across := range []bool{false, true} {
				s := inspect.Setting{
					Order: &d.Layers, Call: dialect.Call{Kind: call.Kind, CrossAccount: across}, Vias: inspect.AnyVia,
					Open: []dialect.Layer{dialect.IdentityLayer, dialect.ResourceLayer, dialect.BoundaryLayer},
				}
				if !yield(fmt.Sprintf("%s, %+v", d.Name, s.Call), s) {
					return
				}
			}
		}
	}
}

// The solver looks for a change only where an allow begins to apply or a deny stops.
func TestAnAllowNeverLowersTheOutcomeAndADenyNeverRaisesIt(t *testing.T) {
	rank := map[verdict.Outcome]int{verdict.ExplicitDeny: -1, verdict.Allowed: 1}
	for name, s := range everySetting {
		table := s.Table()
		for held, outcome := range table.Outcomes {
			for i, signal := range table.Signals {
				rise := rank[table.Outcomes[held|1<<i]] - rank[outcome]
				passesAGate := signal.Layer == dialect.BoundaryLayer && !signal.Deny && outcome == verdict.ImplicitDeny
				if rise != 0 && rise < 0 != signal.Deny && !passesAGate {
					t.Fatalf("%s: with %b, the signal %+v changes %v to %v", name, held, signal, outcome, table.Outcomes[held|1<<i])
				}
			}
		}
	}
}

// A filter reads the layers once for all rows, whichever kind of call each makes.
func TestAKindThatTheResourceDecidesHasTheSignalsOfEveryKind(t *testing.T) {
	for name, s := range everySetting {
		for _, call := range s.Order.Special {
			if other := s; call.Resource != nil {
				other.Call.Kind = call.Kind
				assert.Equal(t, s.Signals(), other.Signals(), name)
			}
		}
	}
}

func TestLayersThatCannotDecideGiveTheEvaluatorsError(t *testing.T) {
	var sets []*verdict.Set
	for _, d := range dialect.All() {
		set, _, err := inspect.Compile([]*verdict.Policy{inspect.Allow(d, "*", "*")})
		require.NoError(t, err)
		sets = append(sets, set)
	}
	for cause, l := range map[verdict.Cause]verdict.Layers{
		verdict.NilSet:        {Identity: sets[0], Control: []*verdict.Set{nil}},
		verdict.MixedDialects: {Identity: sets[0], Boundary: sets[1]},
		"stale":               {Identity: sets[0], Session: inspect.Failed("stale", "the database is down")},
	} {
		_, err := inspect.OpenLayers(&l)
		var failure *verdict.DecisionError
		require.ErrorAs(t, err, &failure)
		assert.Equal(t, cause, failure.Cause)
	}
}
