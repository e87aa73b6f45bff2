package main

import (
	"errors"

	"github.com/verdict/verdict"
)

var answers = [...]answer{verdict.ImplicitDeny: missed, verdict.ExplicitDeny: overridden, verdict.Allowed: allowed}

func prepareVerdict(build func(form, *request) verdict.Request) func(*workload) loader {
	return func(w *workload) loader {
		requests := convert(w, func(r *request) verdict.Request { return build(w.form, r) })
		return func() (decider, error) {
			policies, err := parseAll(w.documents)
			if err != nil {
				return nil, err
			}
			evaluator, err := w.compile(policies)
			return func(i int) (answer, error) {
				d := evaluator.Evaluate(requests[i])
				return answers[d.Outcome], d.Err
			}, err
		}
	}
}

// prepareVerdictBuilding calls the Set itself, because a request that passes
// through an interface is always built on the heap.
func prepareVerdictBuilding(w *workload) loader {
	resources := convert(w, func(r *request) string { return w.form.requestHead + r.path })
	keys := w.form.keys
	return func() (decider, error) {
		policies, err := parseAll(w.documents)
		if err != nil {
			return nil, err
		}
		set, err := verdict.Compile(policies)
		return func(i int) (answer, error) {
			r := &w.requests[i]
			d := set.Evaluate(verdict.Request{
				Principal: []string{r.principal},
				Action:    r.action,
				Resource:  resources[i],
				Context:   verdict.Context{keys.address: r.address, keys.time: r.time, keys.team: r.team, keys.secure: r.secure},
			})
			return answers[d.Outcome], d.Err
		}, err
	}
}

func parseAll(documents []document) ([]*verdict.Policy, error) {
	policies := make([]*verdict.Policy, len(documents))
	for i, d := range documents {
		p, err := verdict.Parse(d.text)
		if err != nil {
			return nil, err
		}
		p.AttachedTo = d.attachedTo
		policies[i] = p
	}
	return policies, nil
}

func oneSet(policies []*verdict.Policy) (verdict.Evaluator, error) { return verdict.Compile(policies) }

// compiledBy returns workloads of tenants that are not compiled as one set.
func compiledBy(compile func([]*verdict.Policy) (verdict.Evaluator, error)) builder {
	return func(g *generator, n int) (*workload, error) {
		w, err := g.workload(alibaba, tenants(g, n))
		if err != nil {
			return nil, err
		}
		w.compile = compile
		return w, nil
	}
}

// deal compiles the policies into n sets, one to each in turn.
func deal(policies []*verdict.Policy, n int) ([]*verdict.Set, error) {
	hands := make([][]*verdict.Policy, n)
	for i, p := range policies {
		hands[i%n] = append(hands[i%n], p)
	}
	sets, errs := make([]*verdict.Set, n), make([]error, n)
	for i, hand := range hands {
		sets[i], errs[i] = verdict.Compile(hand)
	}
	return sets, errors.Join(errs...)
}

func unionOfTen(policies []*verdict.Policy) (verdict.Evaluator, error) {
	sets, err := deal(policies, 10)
	return verdict.Union(sets...), err
}

// asLayers puts the tenants in the identity and resource layers. The boundary,
// the session and two levels of control are consulted, and pass every request.
func asLayers(policies []*verdict.Policy) (verdict.Evaluator, error) {
	gate := &verdict.Policy{Version: alibaba.version, Statements: []verdict.Statement{
		{Effect: verdict.Allow, Action: list("oss*"), Resource: list(alibaba.policyHead + "*")},
		{Effect: verdict.Deny, Action: list("oss:DeleteBucket", "ram:*"), Resource: list("*")},
	}}
	gates, gateErr := deal([]*verdict.Policy{gate, gate, gate, gate}, 4)
	grants, grantErr := deal(policies, 2)
	return verdict.Layers{
		Identity: grants[0], Resource: grants[1],
		Boundary: gates[0], Session: gates[1], Control: gates[2:],
		SameAccount: true,
	}, errors.Join(gateErr, grantErr)
}
