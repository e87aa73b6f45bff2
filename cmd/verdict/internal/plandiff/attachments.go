package plandiff

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/diff"
)

// A holding is some policies, and who has them, before or after a change.
type holding struct {
	policies []located.Value
	owner    string // "custom" or "system", where the attachment says so, and otherwise "" or "unknown"

	// These have what is known. Nothing equals a value that is not.
	policyNames, holders map[string]bool
	holderIsUnknown      bool
}

func (a attachment) holding(r resource, after bool) holding {
	value := func(attribute string) located.Value {
		was, will := r.attribute(attribute)
		switch {
		case !after:
			return was
		case r.after != nil && !a.ownsHolder:
			return r.after.Attribute(attribute) // no provider fills these in
		}
		return will
	}
	h := holding{policies: items(value(a.policy.attribute)), policyNames: map[string]bool{}, holders: map[string]bool{}}
	for _, policy := range h.policies {
		h.policyNames[policy.Text] = policy.Known()
	}
	if a.custom != "" {
		h.owner = cmp.Or(strings.ToLower(value(a.custom).Text), "unknown")
	}
	for _, attribute := range a.holders {
		for _, holder := range items(value(attribute)) {
			h.holders[attribute+" "+holder.Text] = true
			h.holderIsUnknown = h.holderIsUnknown || !holder.Known()
		}
	}
	// A new role may have no name yet.
	h.holderIsUnknown = h.holderIsUnknown || a.ownsHolder && len(h.holders) == 0 && !slices.Contains(r.Actions, "update")
	return h
}

func items(v located.Value) []located.Value {
	switch {
	case isEmpty(v):
		return nil
	case v.Kind == located.List:
		return v.Items
	}
	return []located.Value{v}
}

// beyond returns the policies that some holder has in h, and may not have in other.
func (h holding) beyond(other holding) []located.Value {
	newHolder := h.holderIsUnknown || h.owner != other.owner
	for holder := range h.holders {
		newHolder = newHolder || !other.holders[holder]
	}
	return slices.DeleteFunc(slices.Clone(h.policies), func(policy located.Value) bool {
		return !newHolder && policy.Known() && other.policyNames[policy.Text]
	})
}

func (c *comparer) compareAttachments(r resource) {
	a, ok := attachments[r.Type]
	if !ok || a.ownsHolder && r.after == nil {
		return
	}
	before, after := a.holding(r, false), a.holding(r, true)
	address := r.Address
	if a.ownsHolder {
		address += "." + a.policy.attribute
	}
	if !a.ownsHolder && (r.before != nil && before.policies == nil || r.after != nil && after.policies == nil) {
		c.add(Change{Address: address, Kind: r.kind(), Note: "the plan does not say which policy it attaches"})
	}
	seen := map[string]bool{}
	report := func(kind Kind, from holding, policies []located.Value) {
		for _, policy := range policies {
			change, counts := c.judgeAttachment(r, a, kind, policy, from.owner)
			change.Address, change.Kind = address, kind
			id := string(kind) + " " + policy.Text + " " + change.Note
			if counts && !seen[id] {
				seen[id] = true
				c.add(change)
			}
		}
	}
	if r.deletesLast() && !a.ownsHolder {
		report(Detached, before, before.policies)
	}
	report(Detached, before, before.beyond(after))
	report(Attached, after, after.beyond(before))
}

// judgeAttachment compares a policy with none. It reports false if it is no access
// policy, such as an organisation's tag policy.
func (c *comparer) judgeAttachment(r resource, a attachment, kind Kind, name located.Value, owner string) (Change, bool) {
	if !name.Known() {
		return c.judgeByReference(r, a), true
	}
	policy, called, held := c.findPolicy(r, a.policy, kind == Attached, name, owner)
	switch {
	case policy == nil && held != nil:
		return Change{Note: "the document of " + called + " is not shown"}, !a.policy.space.isControl() || mayControl(held)
	case policy == nil && kind == Attached:
		return Change{Note: "the text of " + called + " is not shown, and it may allow anything" + supplyIt}, true
	case policy == nil:
		return Change{Note: "the text of " + called + " is not shown, and it may have a deny" + supplyIt}, true
	case kind == Attached:
		return c.compareOnce(nil, policy, called), true
	}
	return c.compareOnce(policy, nil, called), true
}

const supplyIt = "; if it is the cloud's own, give it with --system-policy"

// findPolicy returns the policy that an attribute of r names, or nil, and what to call it.
// held is its resource, if the plan has one, though that may have no document.
func (c *comparer) findPolicy(
	r resource, k key, after bool, name located.Value, owner string,
) (policy *iac.Policy, called string, held *iac.Instance) {
	called = name.Text
	if r.Sensitive(k.attribute) {
		called = "a policy whose name is sensitive"
	}
	if owner == "" || owner == "custom" {
		in := c.names.find(k.space, after, name)
		switch {
		case in != nil && len(in.Policies) > 0:
			return in.Policies[0], in.Policies[0].Address, in
		case in != nil:
			return nil, called, in
		}
	}
	if name.Known() && (owner == "" || owner == "system") {
		policy = c.systemPolicy(r, k.space, name.Text)
	}
	return policy, called, nil
}

// judgeByReference is for a policy whose name is known only after apply. What an
// expression refers to need not be its value, so that never lets a change pass.
func (c *comparer) judgeByReference(r resource, a attachment) Change {
	for _, address := range r.References(a.policy.attribute) {
		if in := c.names.byAddress[address]; in != nil && len(in.Policies) > 0 {
			change := c.compareOnce(nil, in.Policies[0], address)
			if !change.Result.Relation.Within() {
				return change
			}
			return Change{Note: "which policy it is will be known only after apply; it refers to " + address + ", which gains nothing, so apply that first"}
		}
	}
	return Change{Note: "which policy it is will be known only after apply"}
}

// compareOnce compares managed policies, of which one may be nil. Many resources
// may attach the same one.
func (c *comparer) compareOnce(before, after *iac.Policy, called string) Change {
	change, known := c.results[[2]*iac.Policy{before, after}]
	if !known {
		var p pair
		if before != nil {
			p.before = []*iac.Policy{before}
		}
		if after != nil {
			p.after = []*iac.Policy{after}
		}
		change = c.compare(p, false)
		c.results[[2]*iac.Policy{before, after}] = change
	}
	change.Note = strings.TrimSuffix("the policy is "+called+"; "+change.Note, "; ")
	return change
}

// compareBoundary judges the boundary of a caller that stays, at whatever address. A new
// caller has only what other changes give it.
func (c *comparer) compareBoundary(r resource) {
	k, ok := boundaries[r.Type]
	if r.Type == "aws_iam_user" && r.before == nil {
		r.before = c.names.find("iam user", false, r.after.Attribute("name"))
	}
	if !ok || r.kind() != Changed || !r.changes(k.attribute) {
		return
	}
	before, after := r.attribute(k.attribute)
	older, _, _ := c.findPolicy(r, k, false, before, "")
	newer, called, _ := c.findPolicy(r, k, true, after, "")
	change := Change{Kind: Changed, Note: "the text of the old boundary or of the new is not shown"}
	switch {
	case isEmpty(before):
		change = Change{Kind: Attached, Note: "a boundary can only take away", Result: diff.Result{Relation: diff.Narrower}}
	case isEmpty(after):
		change = Change{Kind: Detached, Note: "the boundary no longer limits the caller", Result: diff.Result{Relation: diff.Wider}}
	case older != nil && newer != nil:
		change = c.compareOnce(older, newer, called)
		change.Kind = Changed
	}
	change.Address, change.Layer = r.Address+"."+k.attribute, verdict.BoundaryLayer
	c.add(change)
}
