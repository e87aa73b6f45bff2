package plandiff

import (
	"slices"

	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// names finds the resources of a plan by the values that other resources call them.
type names struct {
	byValue   map[name][]*iac.Instance
	byAddress map[string]*iac.Instance // as they will be
}

type name struct {
	space namespace
	after bool
	value string
}

func newNames(plan *iac.Plan) names {
	n := names{map[name][]*iac.Instance{}, map[string]*iac.Instance{}}
	for _, change := range plan.Changes {
		if target, ok := overwrites[change.Type]; ok {
			n.add(key{namespace(change.Type), target.attribute}, false, change.Before)
		}
		for _, key := range keys[change.Type] {
			n.add(key, false, change.Before)
			n.add(key, true, change.After)
			if change.After != nil {
				n.byAddress[change.Address] = change.After
			}
		}
	}
	return n
}

func (n names) add(k key, after bool, in *iac.Instance) {
	if in == nil {
		return
	}
	if value, known := in.Attribute(k.attribute).Literal(); known && value != "" {
		at := name{k.space, after, value}
		if !slices.Contains(n.byValue[at], in) {
			n.byValue[at] = append(n.byValue[at], in)
		}
	}
}

// find returns nil unless exactly one resource has that name. A plan may span
// accounts, and two of them may use the same one.
func (n names) find(space namespace, after bool, v located.Value) *iac.Instance {
	value, known := v.Literal()
	if found := n.byValue[name{space, after, value}]; known && len(found) == 1 {
		return found[0]
	}
	return nil
}

// replacedBy returns the policy that the target of r has now, as that target or
// another resource of r's type reports it. A bucket has one policy, so a new one ends
// the old.
func (n names) replacedBy(r resource) *iac.Policy {
	target, ok := overwrites[r.Type]
	if !ok || r.after == nil {
		return nil
	}
	value, known := r.after.Attribute(target.attribute).Literal()
	for _, space := range []namespace{target.space, namespace(r.Type)} {
		for _, in := range n.byValue[name{space, false, value}] {
			if known && len(in.Policies) == 1 {
				return in.Policies[0]
			}
		}
	}
	return nil
}
