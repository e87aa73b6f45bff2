package plandiff

import (
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// names finds the resources of a plan by the values that other resources call them.
type names struct {
	byValue   map[name][]*iac.Instance
	byAddress map[string]*iac.Instance // as they will be
	bySlot    map[string][]*iac.Policy // as they were; see slotOf
}

type name struct {
	space namespace
	after bool
	value string
}

func newNames(plan *iac.Plan) names {
	n := names{map[name][]*iac.Instance{}, map[string]*iac.Instance{}, map[string][]*iac.Policy{}}
	for _, change := range plan.Changes {
		n.addSlots(change)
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

// slotOf says where the cloud keeps the policy of a resource that is nothing else: on which
// target, and under which name. Two resources with one slot write over each other. It returns
// "" for a policy that stands by itself, and if the slot is not known.
func slotOf(resourceType string, in *iac.Instance) string {
	if len(in.Policies) != 1 || !strings.HasSuffix(resourceType, "_policy") || in.Policies[0].Use == iac.Control {
		return ""
	}
	targets := iac.Targets(resourceType)
	if targets == nil && in.Policies[0].Use == iac.Identity {
		return ""
	}
	var values []string
	for _, attribute := range slices.Concat(targets, []string{"name"}) {
		v := in.Attribute(attribute)
		if !v.Known() {
			return ""
		}
		values = append(values, v.Text)
	}
	return slotName(resourceType, values...)
}

func slotName(resourceType string, values ...string) string {
	for _, value := range values {
		resourceType += " " + strconv.Quote(value)
	}
	return resourceType
}

func (n names) addSlots(change *iac.Change) {
	in := change.Before
	if in == nil {
		return
	}
	if slot := slotOf(change.Type, in); slot != "" {
		n.bySlot[slot] = append(n.bySlot[slot], in.Policies[0])
	}
	// A role reports its inline policies, whoever has put them there.
	for _, p := range in.Policies {
		if label, ok := strings.CutPrefix(p.Key, "inline_policy.policy:"); ok && change.Type == "aws_iam_role" {
			slot := slotName("aws_iam_role_policy", in.Attribute("name").Text, label)
			n.bySlot[slot] = append(n.bySlot[slot], p)
		}
	}
}

// inSlotOf returns the policies in the slot that r comes to, unless [names.replacedBy] has the one.
func (n names) inSlotOf(r resource) []*iac.Policy {
	if r.after == nil || r.keepsSlot() || n.replacedBy(r) != nil {
		return nil
	}
	return n.bySlot[slotOf(r.Type, r.after)]
}

func (r resource) keepsSlot() bool {
	if r.kind() != Changed {
		return false
	}
	slot := slotOf(r.Type, r.before)
	return slot != "" && slot == slotOf(r.Type, r.after)
}
