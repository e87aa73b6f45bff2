package iac

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/source"
)

// Between returns the plan that leads from one tree to another, with resources matched by
// address. A value that is not known stays as it was only if its fingerprint does.
func Between(old, now *Sources) *Plan {
	plan := new(Plan)
	before, after := old.beside(now), now.beside(old)
	for _, d := range old.resources {
		if before[d.address] != nil && after[d.address] == nil {
			plan.Changes = append(plan.Changes, changeOf(d, nil))
		}
	}
	for _, d := range now.resources {
		was := before[d.address]
		switch {
		case after[d.address] == nil:
		case was == nil || was.resourceType == d.resourceType && was.count == d.count && d.count != "":
			plan.Changes = append(plan.Changes, changeOf(was, d))
		case d.unread != "":
			plan.Changes = append(plan.Changes, changeOf(was, d))
		default: // it may have come, or gone
			plan.Changes = append(plan.Changes, changeOf(was, nil), changeOf(nil, d))
		}
	}
	return plan
}

// beside returns the resources that count, by address. One that is switched off does
// unless it is on in the other tree, since another deployment may switch it on in both.
func (s *Sources) beside(other *Sources) map[string]*declared {
	on := map[string]bool{}
	for _, d := range other.resources {
		if !d.off {
			on[withoutKeys(d.address)] = true
		}
	}
	resources := maps.Clone(s.byAddress)
	maps.DeleteFunc(resources, func(address string, d *declared) bool {
		return d.off && on[withoutKeys(address)] || d.isSetting && other.byAddress[address] == nil
	})
	return resources
}

// changeOf takes two versions of a resource, of which one may be nil.
func changeOf(old, now *declared) *Change {
	c := new(Change)
	same := map[string]bool{}
	switch {
	case old == nil:
		c.Actions = []string{"create"}
	case now == nil:
		c.Actions = []string{"delete"}
	default:
		for name, print := range now.fingerprints {
			if print != "" && print == old.fingerprints[name] {
				same[name] = true
			}
		}
		c.Actions = []string{"update"}
		if len(same) == len(old.attributes) && len(same) == len(now.attributes) && old.count == now.count && now.count != "" {
			c.Actions = []string{"no-op"}
		}
	}
	c.Before, c.After = old.instance(c, same), now.instance(c, same)
	for name := range same {
		if old.switches[name] != now.switches[name] {
			now.doubt(c, name)
		}
	}
	return c
}

// doubt makes an attribute unknown that stays only as the variables now stand.
func (d *declared) doubt(c *Change, name string) {
	const why = "changes in a part that the variables switch off"
	c.Actions = []string{"update"}
	c.After.declared[name] = located.Unread(d.values[name].At, name, why, "").Value()
	if slices.ContainsFunc(d.policies, func(p *Policy) bool { return slices.Contains(d.attributesOf(p), name) }) {
		c.Unread = "its policy " + why + "; run it with each environment's --var-file"
	}
}

// instance returns d as one side of c, and names c after it. same has the attributes that stay.
func (d *declared) instance(c *Change, same map[string]bool) *Instance {
	if d == nil {
		return nil
	}
	c.Address, c.Type, c.folder = d.address, d.resourceType, d.folder
	if d.unread != "" {
		c.Unread = d.unread
	}
	in := &Instance{change: c, declared: map[string]located.Value{"id": d.symbol("id"), "arn": d.symbol("arn")}}
	for name, v := range d.values {
		if same[name] && !v.Known() {
			v = located.NewString(v.At, fmt.Sprintf("${%s%s %.16s}", d.folder, name, d.fingerprints[name]))
		}
		in.declared[name] = v
	}
	in.Policies = d.policies
	for _, p := range d.policies {
		from := d.attributesOf(p)
		if len(from) > 0 && !slices.ContainsFunc(from, func(name string) bool { return !same[name] }) {
			in.staying = append(in.staying, p)
		}
	}
	return in
}

// attributesOf returns the attributes of d that a policy may be made from.
func (d *declared) attributesOf(p *Policy) []string {
	names := strings.Split(p.Key[:strings.IndexAny(p.Key+".", ".[:")], "|")
	for _, s := range terraformTypes[d.resourceType] {
		names = append(names, s.legacy...)
	}
	return slices.DeleteFunc(slices.Clone(d.attributes), func(name string) bool {
		return !slices.Contains(names, strings.TrimSuffix(name, unchecked))
	})
}

// ChangesSources reports whether a plan from [Between] changes more than files of policies
// and their attachments.
func (p *Plan) ChangesSources() bool {
	return slices.ContainsFunc(p.Changes, func(c *Change) bool {
		isPolicyFile := c.Type == "" && c.Unread == "" || source.IsAttachments(c.Address)
		return c.Actions[0] != "no-op" && !isPolicyFile
	})
}
