package iac

import (
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// An owner is a resource of any format, as the search for policies sees it.
type owner struct {
	file, address, resourceType string
	entry                       located.Place // if set, where file calls the resource's module

	names []string // of its attributes
	get   func(attribute string) located.Value

	// unset, if not nil, reports whether the configuration is known not to set an
	// attribute. An unknown value there is the provider's report of what is set elsewhere.
	unset func(attribute string) bool
}

// policies returns the policies of o, given the slots of each type.
func (o *owner) policies(types map[string][]slot) (found []*Policy) {
	if DialectOf(o.resourceType) == "" {
		return nil
	}
	slots, listed := types[o.resourceType]
	if !listed {
		return o.unlisted()
	}
	for i, s := range slots {
		steps := strings.Split(s.path, ".")
		for _, p := range o.follow(s, o.get, steps, "", i == 0 && len(steps) == 1 && !s.mixed) {
			if o.selects(s, p.document) {
				found = append(found, p)
			}
		}
	}
	return found
}

// selects goes by the document itself where the selector is not known.
func (o *owner) selects(s slot, document located.Value) bool {
	if s.selector == "" {
		return true
	}
	if selector := o.get(s.selector); selector.Known() {
		return selector.Text == "" || slices.Contains(s.selected, selector.Text)
	}
	return document.Kind == located.Unknown || hasStatements(document)
}

// follow takes the steps of a slot's path. The main policy of a resource has the
// resource's own address.
func (o *owner) follow(s slot, get func(string) located.Value, steps []string, path string, main bool) (found []*Policy) {
	name, v := o.first(s, get, steps[0], path == "")
	if !main {
		path += "." + name
	}
	last := len(steps) == 1
	switch {
	case v.Missing() || v.Kind == located.String && v.Text == "":
		return nil
	case v.Kind == located.List:
		for i, item := range v.Items {
			found = append(found, o.enter(s, item, steps, path+"["+strconv.Itoa(i)+"]")...)
		}
		return found
	case last && !s.mixed:
		label := located.Value{}
		if s.label != "" {
			label = get(s.label)
			path = strings.TrimSuffix(path, "."+name)
		}
		return []*Policy{o.policy(s, path, label.Text, v)}
	}
	return o.enter(s, v, steps, path)
}

// enter goes on from the value of the first step.
func (o *owner) enter(s slot, v located.Value, steps []string, path string) []*Policy {
	switch {
	case v.Missing():
		return nil
	case len(steps) > 1 && v.Kind == located.Object:
		return o.follow(s, v.Get, steps[1:], path, false)
	case s.mixed && !hasStatements(v):
		return nil
	}
	return []*Policy{o.policy(s, path, path, v)}
}

// first returns the first of a step's names that has a value, and prefers a known one.
func (o *owner) first(s slot, get func(string) located.Value, step string, top bool) (name string, v located.Value) {
	names := strings.Split(step, "|")
	name = names[0]
	for _, candidate := range names {
		switch c := get(candidate); {
		case c.Missing() || c.Kind == located.String && c.Text == "":
		case c.Kind != located.Unknown:
			return name, c
		case s.derived && top && o.unset != nil && o.unset(candidate):
		case v.Missing():
			v = c
		}
	}
	for _, old := range s.legacy {
		if c := get(old); v.Missing() && (c.Kind == located.Unknown || len(c.Items) > 0) {
			v = located.Unread(c.At, old, "is turned into a document by the provider", "set "+name+" instead").Value()
			v.NameAt = c.NameAt
		}
	}
	return name, v
}

func (o *owner) policy(s slot, path, label string, document located.Value) *Policy {
	at := document.NameAt
	if at.Source == nil {
		at = document.At
	}
	p := &Policy{
		Address: o.address + path, Dialect: DialectOf(o.resourceType), Use: s.use, Key: s.path,
		file: o.file, entry: o.entry, at: at, kind: s.kind(), document: document.Bare(),
	}
	if label != "" {
		p.Key += ":" + label
	}
	if p.entry.Source == nil {
		p.entry = at
	}
	return p
}
