package iac

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// An Instance is the state of a resource before or after a change.
type Instance struct {
	Policies []*Policy

	change         *Change
	values, hidden located.Cursor            // hidden is true where a value is known only after apply
	members, mask  map[string]located.Cursor // of those two, once an attribute has been asked for

	// An instance of a source tree has these instead.
	declared map[string]located.Value
	staying  []*Policy
}

// AddressOf returns the address of one of the policies, with its folder in a source tree.
func (in *Instance) AddressOf(p *Policy) string { return in.change.folder + p.Address }

// Keeps reports whether one of the policies is written the same in both source trees,
// with all that it depends on. It need not be known.
func (in *Instance) Keeps(p *Policy) bool { return slices.Contains(in.staying, p) }

// Attribute returns the value of an attribute, with an Unknown for each part that
// is known only after apply. It may be a secret, and is not for printing.
func (in *Instance) Attribute(name string) located.Value {
	if in.declared != nil {
		return in.declared[name]
	}
	var w walk
	if in.members == nil {
		in.members, in.mask = w.object(in.values), w.object(in.hidden)
	}
	v := in.attribute(&w, name, in.members, in.mask)
	if w.fault != nil {
		return (&located.Gap{At: w.fault.At, What: name, Why: "cannot be read: " + w.fault.Message, Unread: true}).Value()
	}
	return v
}

// Configured is [Instance.Attribute] without the unknowns inside blocks that the
// configuration leaves to the provider.
func (in *Instance) Configured(name string) located.Value {
	return configured(in.Attribute(name), []located.Cursor{in.change.config[name]})
}

// configured takes the expressions that v may come from, since the blocks of a set change places.
func configured(v located.Value, expressions []located.Cursor) located.Value {
	if v.Known() || v.Kind != located.List {
		return v
	}
	var w walk
	byName := map[string][]located.Cursor{}
	for _, expression := range expressions {
		blocks := w.list(expression)
		if len(blocks) != len(v.Items) {
			return v // it is no block, or some are dynamic
		}
		for _, block := range blocks {
			members := w.object(block)
			for _, member := range v.Items[0].Items {
				byName[member.Name] = append(byName[member.Name], members[member.Name])
			}
		}
	}
	items := slices.Clone(v.Items)
	for i, block := range items {
		var members []located.Value
		for _, member := range block.Items {
			from := byName[member.Name]
			isSet := from == nil || slices.ContainsFunc(from, func(c located.Cursor) bool { return c.Kind() != located.Absent })
			if isSet || member.Kind != located.Unknown {
				members = append(members, configured(member, from).Named(member.Name, member.NameAt))
			}
		}
		if block.Kind == located.Object {
			items[i] = located.NewObject(block.At, members...)
		}
	}
	return located.NewList(v.At, items...)
}

// staleSpellings returns the attributes that only echo the old policy. Where a type has
// several for one policy, the provider applies the one that changes, and the plan keeps
// the old text in the others.
func (in *Instance) staleSpellings() (stale []string) {
	before := in.change.Before
	if before == nil {
		return nil
	}
	replaced := slices.Contains(in.change.Actions, "create")
	differs := func(name string) bool {
		v := in.Attribute(name)
		if !v.Known() {
			return !in.change.Unset(name) || !replaced && name == "statement" // which may be dynamic
		}
		return located.Encode(v).Text != located.Encode(before.Attribute(name)).Text
	}
	isSet := func(name string) bool {
		v := in.Attribute(name)
		return v.Kind == located.Unknown || v.Kind == located.String && v.Text != "" || len(v.Items) > 0
	}
	for _, s := range terraformTypes[in.change.Type] {
		spellings := s.spellings()
		if len(spellings)+len(s.legacy) == 1 {
			continue
		}
		echoes := slices.DeleteFunc(slices.Clone(spellings), func(name string) bool { return differs(name) && isSet(name) })
		isRebuilt := slices.ContainsFunc(s.legacy, differs) && slices.ContainsFunc(s.legacy, isSet)
		if replaced && slices.ContainsFunc(spellings, in.change.sets) {
			isRebuilt = false // the provider only forgets what it echoed
		}
		if len(echoes) < len(spellings) || isRebuilt {
			stale = append(stale, echoes...)
		}
	}
	return stale
}

// Attributes returns the names of the attributes, sorted.
func (in *Instance) Attributes() []string {
	var w walk
	names := slices.AppendSeq(slices.Collect(maps.Keys(w.object(in.values))), maps.Keys(w.object(in.hidden)))
	names = slices.AppendSeq(names, maps.Keys(in.declared))
	slices.Sort(names)
	return slices.Compact(names)
}

func (in *Instance) attribute(w *walk, name string, values, hidden map[string]located.Cursor) located.Value {
	v, mask := w.value(values[name]), w.value(hidden[name])
	if !strings.Contains(hidden[name].Raw(), "true") {
		return v
	}
	gap := &located.Gap{At: mask.At, What: name, Why: "is known only after apply", Remedy: "apply what it depends on first, or build it from values that the plan knows"}
	if references := in.change.References(name); references != nil {
		gap.Why += ", as it depends on " + references[0]
	}
	return masked(v, mask, gap)
}

// masked puts gap wherever mask is true.
func masked(v, mask located.Value, gap *located.Gap) located.Value {
	switch {
	case mask.Kind == located.Bool && mask.Text == "true":
		return gap.Value()
	case len(mask.Items) == 0:
		return v
	}
	items := slices.Clone(v.Items)
	if mask.Kind == located.List {
		items = append(items, make([]located.Value, max(0, len(mask.Items)-len(items)))...)
		for i, m := range mask.Items {
			items[i] = masked(items[i], m, gap)
		}
		return located.NewList(cmp.Or(v.At, mask.At), items...)
	}
	index := map[string]int{}
	for i, item := range items {
		index[item.Name] = i
	}
	for _, m := range mask.Items {
		if i, ok := index[m.Name]; ok {
			items[i] = masked(items[i], m, gap).Named(m.Name, items[i].NameAt)
		} else if part := masked(located.Value{}, m, gap); !part.Known() {
			items = append(items, part.Named(m.Name, m.NameAt))
		}
	}
	return located.NewObject(cmp.Or(v.At, mask.At), items...)
}
