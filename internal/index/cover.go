package index

import (
	"slices"

	"github.com/verdict/verdict/internal/rule"
)

// A Census counts the literal runs of patterns that have several, so that such a
// pattern can be filed under its rarest one: arn:aws:sqs:*:*:jobs under ":jobs".
type Census map[string]int

// Count adds the runs of names.
func (c Census) Count(names []rule.Name) {
	for _, name := range names {
		for _, p := range name.Fields {
			if i := rule.IndexMark(p.Text); i >= 0 && i < len(p.Text)-1 {
				for _, run := range p.Runs() {
					c[run]++
				}
			}
		}
	}
}

// CountRule adds the runs of every name in r.
func (c Census) CountRule(r *rule.Rule) {
	if r.Principal != nil {
		c.Count(r.Principal.Names)
	}
	c.Count(r.Action.Names)
	c.Count(r.Resource.Names)
	for i := range r.Conditions {
		c.Count(r.Conditions[i].Names)
	}
}

// AttachmentCover covers the rules of a policy that is attached to names.
func AttachmentCover(names []string) Cover {
	keys := make([]Key, len(names))
	for i, name := range names {
		keys[i] = Key{Probe: Probe{Key: rule.Key{Source: rule.FromPrincipal}}, Text: name}
	}
	return Cover{Dimension{Part: Attachment}, keys}
}

// AppendRule appends a cover for each respect in which r can be told apart.
func (c Census) AppendRule(covers []Cover, r *rule.Rule) []Cover {
	covers = c.appendElement(covers, Principal, rule.FromPrincipal, r.Principal)
	covers = c.appendElement(covers, Action, rule.FromAction, &r.Action)
	covers = c.appendElement(covers, Resource, rule.FromResource, &r.Resource)
	var covered map[rule.Key]bool
	for i := range r.Conditions {
		cond := &r.Conditions[i]
		// Only a condition that needs a hit is false for every other request.
		needsHit := !cond.Negated && !cond.IfMissing && len(cond.Names) > 0
		if !needsHit || cond.Type == rule.Binary || covered[cond.Key] {
			continue
		}
		probe := Probe{Key: cond.Key}
		if cond.Key.Source == rule.FromContext {
			probe.NeedsSingle, probe.NeedsARN = cond.Over == rule.Single, cond.Type == rule.ARN
		}
		before := len(covers)
		covers = c.AppendNames(covers, Dimension{Part: Condition, Key: cond.Key}, probe, cond.Names)
		if len(covers) > before && i < len(r.Conditions)-1 {
			if covered == nil {
				covered = map[rule.Key]bool{}
			}
			covered[cond.Key] = true
		}
	}
	return covers
}

func (c Census) appendElement(covers []Cover, part Part, source rule.Source, e *rule.Element) []Cover {
	if e == nil || e.Not || e.Everyone != 0 {
		return covers
	}
	return c.AppendNames(covers, Dimension{Part: part}, Probe{Key: rule.Key{Source: source}}, e.Names)
}

// AppendNames appends covers for the OR of names: one for the last field, and
// one for each field between the first and the last.
func (c Census) AppendNames(covers []Cover, d Dimension, probe Probe, names []rule.Name) []Cover {
	fields := 1
	for _, name := range names {
		fields = max(fields, len(name.Fields)-1)
	}
	for d.Field = range fields {
		if keys, ok := c.keys(probe, names, d.Field); ok {
			covers = append(covers, Cover{d, keys})
		}
	}
	return covers
}

func (c Census) keys(probe Probe, names []rule.Name, field int) (keys []Key, ok bool) {
	for _, name := range names {
		key, ok := c.nameKey(probe, name, field)
		if !ok {
			return nil, false
		}
		if keys == nil {
			keys = make([]Key, 0, len(names))
		}
		if len(keys) == 0 || keys[len(keys)-1] != key {
			keys = append(keys, key)
		}
	}
	return keys, true
}

// nameKey returns a key for the given field of name. A name that lacks such a
// field, or accepts anything there, may still have a key elsewhere: that keeps
// one odd entry from hiding a whole list from the index.
func (c Census) nameKey(probe Probe, name rule.Name, field int) (Key, bool) {
	cuts := len(name.Fields) - 1
	probe.View, probe.Cuts = name.View, uint8(cuts)
	first, last := field, field
	if field == 0 || field >= cuts {
		first, last = cuts, min(1, cuts)
	}
	for i := first; i >= last; i-- {
		if kind, text, ok := c.patternKey(name.Fields[i]); ok {
			probe.Field = uint8(i)
			return Key{probe, kind, text}, true
		}
	}
	return Key{}, false
}

func (c Census) patternKey(p rule.Pattern) (kind Kind, text string, ok bool) {
	mark := rule.IndexMark(p.Text)
	switch {
	case len(p.Vars) > 0: // it may be unknown, whatever the text
		return 0, "", false
	case mark < 0:
		return Exact, p.Text, true
	case mark == len(p.Text)-1:
		return Prefix, p.Text[:mark], mark > 0
	}
	runs := slices.DeleteFunc(p.Runs(), func(run string) bool { return run == "" })
	if len(runs) == 0 {
		return 0, "", false
	}
	rarest := slices.MinFunc(runs, func(a, b string) int {
		if c[a] != c[b] {
			return c[a] - c[b]
		}
		return len(b) - len(a)
	})
	if rarest == p.Text[:mark] {
		return Prefix, rarest, true
	}
	return Infix, rarest, true
}
