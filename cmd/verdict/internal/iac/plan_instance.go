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
	values, hidden located.Cursor // hidden is true where a value is known only after apply
}

// Attribute returns the value of an attribute, with an Unknown for each part that
// is known only after apply. It may be a secret, and is not for printing.
func (in *Instance) Attribute(name string) located.Value {
	var w walk
	v := in.attribute(&w, name, w.object(in.values), w.object(in.hidden))
	if w.fault != nil {
		return (&located.Gap{At: w.fault.At, What: name, Why: "cannot be read: " + w.fault.Message, Unread: true}).Value()
	}
	return v
}

// Attributes returns the names of the attributes, sorted.
func (in *Instance) Attributes() []string {
	var w walk
	names := slices.AppendSeq(slices.Collect(maps.Keys(w.object(in.values))), maps.Keys(w.object(in.hidden)))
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
