package prove_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/prove"
)

// A universe draws policies and rules of one cloud from a few names, and lists requests
// that tell those apart.
type universe struct {
	*rand.Rand
	t *testing.T
	d *dialect.Dialect

	actions, actionPatterns     []string
	resources, resourcePatterns []string
	callers                     []string
}

func newUniverse(t *testing.T, d *dialect.Dialect, seed uint64) *universe {
	ids, store := &d.Identities, d.Storage.Service
	u := &universe{
		Rand: rand.New(rand.NewPCG(seed, 30)), t: t, d: d,
		actions:        []string{store + ":GetObject", store + ":DeleteObject", "kms:DeleteKey", ids.AssumeRole},
		actionPatterns: []string{"*", store + ":*", store + ":Get*", "*:Delete*", store + ":DeleteObject", ids.AssumeRole},
		resources:      []string{"docs/a", "docs/b", ids.Role.Name(home, "ops"), ids.Role.Name(away, "ops")},
		callers:        []string{ids.User.Name(home, "1"), ids.User.Name(away, "2"), ids.Root.Name(away, "")},
	}
	u.resourcePatterns = append([]string{"*", "*", "docs/*"}, u.resources...)
	return u
}

const home, away = "111111111111", "222222222222"

func pick[T any](u *universe, list ...T) T { return list[u.IntN(len(list))] }

func (u *universe) conditions() []verdict.Condition {
	if u.IntN(2) == 0 {
		return nil
	}
	operator := u.d.OperatorName(pick(u, "StringEquals", "StringNotEquals", "Bool"), dialect.Unqualified, u.IntN(3) == 0)
	return []verdict.Condition{{Operator: operator, Key: "k", Values: []string{pick(u, "true", "false")}}}
}

func (u *universe) policy(namesCallers bool) *verdict.Policy {
	p := &verdict.Policy{Version: u.d.Versions[0]}
	for i := range 1 + u.IntN(3) {
		s := verdict.Statement{
			Effect: pick(u, verdict.Allow, verdict.Allow, verdict.Deny), Conditions: u.conditions(),
			Action: []string{pick(u, u.actionPatterns...)}, Resource: []string{pick(u, u.resourcePatterns...)},
		}
		if i == 0 && u.IntN(2) == 0 {
			s = inspect.Allow(u.d, "*", "*").Statements[0]
		}
		if namesCallers {
			s.Principal = &verdict.Principal{Keyed: map[string][]string{u.d.PrincipalKeys[0]: {pick(u, u.callers...)}}}
			if u.IntN(3) == 0 {
				s.Principal = &verdict.Principal{Names: []string{"*"}}
			}
		}
		p.Statements = append(p.Statements, s)
	}
	return p
}

func (u *universe) compile(policies ...*verdict.Policy) *verdict.Set {
	set, err := verdict.Compile(policies)
	require.NoError(u.t, err)
	return set
}

func (u *universe) rule() *prove.Rule {
	r := &prove.Rule{
		Always: u.IntN(2) == 0, Conditions: u.conditions(),
		Action: []string{pick(u, u.actionPatterns...)}, Resource: []string{pick(u, u.resourcePatterns...)},
	}
	if r.Always {
		r.Principal = pick(u, nil, u.callers[:1], u.callers[1:2])
	} else {
		r.Except = pick(u, nil, nil, []string{"*" + home + "*"}, []string{"*" + away + "*"}, []string{"*"})
	}
	return r
}

func (u *universe) requests(callers ...[]string) (all []verdict.Request) {
	for _, names := range callers {
		for _, action := range u.actions {
			for _, resource := range u.resources {
				for _, k := range []any{[]string{}, "true", "false", "x", []string{"true", "false"}} {
					all = append(all, verdict.Request{Principal: names, Action: action, Resource: resource, Context: verdict.Context{"k": k}})
				}
			}
		}
	}
	return all
}

// breaks is the definition of a rule, in terms of the evaluator alone.
func (u *universe) breaks(r *prove.Rule, allowed func(verdict.Request) bool) func(verdict.Request) bool {
	applies := func(action, resource []string, conditions []verdict.Condition) *verdict.Set {
		s := verdict.Statement{Effect: verdict.Allow, Action: action, Resource: resource, Conditions: conditions}
		return u.compile(&verdict.Policy{Version: u.d.Versions[0], Statements: []verdict.Statement{s}})
	}
	fits, isTrue := applies(r.Action, r.Resource, nil), applies([]string{"*"}, []string{"*"}, r.Conditions)
	isSpared := func(name string) bool {
		matches, _ := path.Match(strings.Join(r.Except, ""), strings.ReplaceAll(name, "/", "-"))
		return r.Except != nil && matches
	}
	return func(q verdict.Request) bool {
		switch {
		case !fits.Evaluate(q).Allowed():
			return false
		case r.Always:
			return isTrue.Evaluate(q).Allowed() && !allowed(q)
		}
		return (r.Conditions == nil || !isTrue.Evaluate(q).Allowed()) && !slices.ContainsFunc(q.Principal, isSpared) && allowed(q)
	}
}

// A draw is an evaluator, and what it means that it allows a request.
type draw struct {
	evaluator verdict.Evaluator
	allowed   func(verdict.Request) bool
	callers   [][]string // nil: any
	source    any
}

func allowedBy(evaluators ...verdict.Evaluator) func(verdict.Request) bool {
	return func(q verdict.Request) bool {
		return slices.ContainsFunc(evaluators, func(e verdict.Evaluator) bool { return e.Evaluate(q).Allowed() })
	}
}

func (u *universe) set(*prove.Rule) draw {
	policies := []*verdict.Policy{u.policy(u.IntN(2) == 0), u.policy(false)}
	policies[1].AttachedTo = pick(u, nil, u.callers[:1], []string{})
	set := u.compile(policies...)
	return draw{evaluator: set, allowed: allowedBy(set), source: []any{policies, policies[1].AttachedTo}}
}

func (u *universe) layers(r *prove.Rule) draw {
	var source []*verdict.Policy
	maybe := func(oneIn int, namesCallers bool) *verdict.Set {
		source = append(source, nil)
		if u.IntN(oneIn) != 0 {
			return nil
		}
		source[len(source)-1] = u.policy(namesCallers)
		return u.compile(source[len(source)-1])
	}
	one := verdict.Layers{
		Identity: maybe(1, false), Resource: maybe(2, true), Boundary: maybe(4, false), Session: maybe(4, false),
		SameAccount: true,
	}
	for range pick(u, 0, 0, 1, 2) {
		one.Control = append(one.Control, maybe(1, false))
	}
	if r.Always {
		one.SameAccount = u.IntN(4) != 0
		return draw{evaluator: one, allowed: allowedBy(one), source: []any{one.SameAccount, source}}
	}
	across := one
	across.SameAccount = false
	return draw{evaluator: one, allowed: allowedBy(one, across), source: source}
}

func (u *universe) resourceAlone(r *prove.Rule) draw {
	p := u.policy(true)
	one := verdict.Layers{Resource: u.compile(p), SameAccount: true}
	across := verdict.Layers{Resource: one.Resource, Identity: u.compile(inspect.Allow(u.d, "*", "*"))}
	if r.Always {
		r.Resource = []string{"docs/*"} // whose owner is not known
	}
	if r.Always && r.Principal == nil {
		across = one // an anonymous caller has no policies
	}
	return draw{evaluator: one, allowed: allowedBy(one, across), source: p}
}

func (u *universe) caller(r *prove.Rule) draw {
	r.Principal, r.Except = nil, nil
	trust := u.policy(true)
	file, err := json.Marshal(map[string]any{
		"dialect": u.d.Name, "id": home, "names": "cloud", "policies": map[string]any{"p": u.policy(false)},
		"users": map[string]any{"1": map[string]any{"policies": []string{"p"}}},
		"roles": map[string]any{"ops": map[string]any{"trust": trust}},
	})
	require.NoError(u.t, err)
	a, err := account.Parse(file)
	require.NoError(u.t, err)
	directory, err := account.Compile(a)
	require.NoError(u.t, err)
	c := directory.Caller("user/1").On(account.Resource{Policy: pick(u, nil, u.compile(trust))})
	return draw{evaluator: c, allowed: allowedBy(c), callers: [][]string{c.Names()}, source: json.RawMessage(file)}
}

func TestRulesAgreeWithBruteForce(t *testing.T) {
	const rounds = 150
	kinds := map[string]func(*universe, *prove.Rule) draw{
		"set": (*universe).set, "layers": (*universe).layers, "resource": (*universe).resourceAlone, "caller": (*universe).caller,
	}
	for _, d := range dialect.All() {
		for kind, newDraw := range kinds {
			t.Run(d.Name+"/"+kind, func(t *testing.T) {
				answers := map[string]int{}
				for seed := range uint64(rounds) {
					u := newUniverse(t, d, seed)
					r := u.rule()
					answers[r.Word()+" "+u.settle(r, newDraw(u, r))]++
				}
				t.Log(answers)
				for _, answer := range []string{"never holds", "never broken", "always holds", "always broken"} {
					assert.GreaterOrEqual(t, answers[answer], rounds/25, answer)
				}
				assert.Zero(t, answers["never unsettled"]+answers["always unsettled"])
			})
		}
	}
}

func (u *universe) settle(r *prove.Rule, drawn draw) string {
	text, _ := json.Marshal(drawn.source)
	input := fmt.Sprintf("%+v\n%s", *r, text)
	failure, err := new(prove.Prover).Prove(r, drawn.evaluator)
	require.NoError(u.t, err, input)

	callers := drawn.callers
	if callers == nil && r.Always {
		callers = [][]string{r.Principal}
	} else if callers == nil {
		callers = [][]string{nil, {"stranger"}, u.callers[:1], u.callers[1:2], u.callers[2:], u.callers[:2]}
	}
	breaks := u.breaks(r, drawn.allowed)
	switch {
	case failure == nil:
		for _, q := range u.requests(callers...) {
			require.False(u.t, breaks(q), "wrongly proved; %v breaks %s", q, input)
		}
		return "holds"
	case failure.Request == nil:
		u.t.Log(failure.Doubt, input)
		return "unsettled"
	}
	require.True(u.t, breaks(*failure.Request), "%v does not break %s", *failure.Request, input)
	return "broken"
}
