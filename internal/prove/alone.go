package prove

import (
	"cmp"
	"slices"

	"github.com/verdict/verdict"
)

// A Lone is a policy that is judged by itself, before it is known what else its callers have.
type Lone struct {
	policy *verdict.Policy
	kinds  []verdict.Kind
	ways   []verdict.Evaluator // in which it may be used
}

// Lone compiles a policy. One that names principals is judged as a resource's policy, where
// a grant to an account reaches its users. One that has an allow without a principal is judged
// as a plain set. A policy may be both.
func (p *Prover) Lone(policy *verdict.Policy) (*Lone, error) {
	set, err := verdict.Compile([]*verdict.Policy{policy}, p.Compile...)
	if err != nil {
		return nil, err
	}
	namesCallers := func(s verdict.Statement) bool {
		return policy.Principal != nil || s.Principal != nil || s.NotPrincipal != nil
	}
	grantsToHolder := func(s verdict.Statement) bool { return !namesCallers(s) && s.Effect != verdict.Deny }
	l := &Lone{policy: policy}
	if slices.ContainsFunc(policy.Statements, grantsToHolder) {
		l.kinds, l.ways = append(l.kinds, verdict.IdentityPolicy), append(l.ways, set)
	}
	if slices.ContainsFunc(policy.Statements, namesCallers) {
		l.kinds, l.ways = append(l.kinds, verdict.ResourcePolicy), append(l.ways, verdict.Layers{Resource: set})
	}
	return l, nil
}

// Alone is [Prover.Prove] for a never and a lone policy. It returns nil and nil also if
// the rule is for another cloud, or for another kind of policy.
func (p *Prover) Alone(r *Rule, l *Lone) (doubt *Failure, err error) {
	if r.Dialect != "" && r.Dialect != l.policy.Dialect() {
		return nil, nil
	}
	for i, e := range l.ways {
		if r.Kind != "" && r.Kind != l.kinds[i] {
			continue
		}
		failure, err := p.Prove(r, e)
		if err != nil || failure != nil && failure.Request != nil {
			return failure, err
		}
		doubt = cmp.Or(doubt, failure)
	}
	return doubt, nil
}
