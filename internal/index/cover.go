package index

import (
	"cmp"
	"slices"

	"github.com/verdict/verdict/internal/rule"
)

// A cover promises that an entry is false for a request that has none of keys.
type cover struct {
	dimension dimension
	keys      []key
}

// A key is something that a request may have.
type key struct {
	probe Probe
	kind  kind
	text  string
}

// A kind says where in a text a key must stand.
type kind uint8

const (
	exact kind = iota
	prefix
	infix
)

// A dimension is one respect in which entries differ.
type dimension struct {
	part  part
	field int      // of a name with several fields; 0 stands for the last
	key   rule.Key // of a condition
}

type part uint8

const (
	attachmentPart part = iota
	principalPart
	actionPart
	resourcePart
	conditionPart
)

// A census counts the literal runs of patterns that have several, so that such a
// pattern can be filed under its rarest one: arn:aws:sqs:*:*:jobs under ":jobs".
type census struct {
	runs     map[string]int
	patterns int
}

// count adds the runs of names.
func (c *census) count(names []rule.Name) {
	for _, name := range names {
		for _, p := range name.Fields {
			if i := rule.IndexMark(p.Text); i < 0 || i == len(p.Text)-1 {
				continue
			}
			if c.patterns++; c.runs == nil {
				c.runs = map[string]int{}
			}
			for _, run := range p.Runs() {
				c.runs[run]++
			}
		}
	}
}

// maxCovers bounds the work on an entry, which is done again for every key of its
// longest list. Real statements have far fewer.
const maxCovers = 32

// appendRule appends a cover for each respect in which r can be told apart.
func (c *census) appendRule(covers []cover, r *rule.Rule) []cover {
	covers = c.appendElement(covers, principalPart, rule.FromPrincipal, r.Principal)
	covers = c.appendElement(covers, actionPart, rule.FromAction, &r.Action)
	covers = c.appendElement(covers, resourcePart, rule.FromResource, &r.Resource)
	var covered map[rule.Key]bool
	for i := 0; i < len(r.Conditions) && len(covers) < maxCovers; i++ {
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
		covers = c.appendNames(covers, dimension{part: conditionPart, key: cond.Key}, probe, cond.Names)
		if len(covers) > before && i < len(r.Conditions)-1 {
			if covered == nil {
				covered = map[rule.Key]bool{}
			}
			covered[cond.Key] = true
		}
	}
	return covers
}

func (c *census) appendElement(covers []cover, part part, source rule.Source, e *rule.Element) []cover {
	if e == nil || e.Not || e.Everyone != 0 {
		return covers
	}
	return c.appendNames(covers, dimension{part: part}, Probe{Key: rule.Key{Source: source}}, e.Names)
}

// appendNames appends covers for the OR of names: one for the last field, and
// one for each field between the first and the last.
func (c *census) appendNames(covers []cover, d dimension, probe Probe, names []rule.Name) []cover {
	fields := 1
	for _, name := range names {
		fields = max(fields, len(name.Fields)-1)
	}
	for d.field = range fields {
		if keys, ok := c.keys(probe, names, d.field); ok {
			covers = append(covers, cover{d, keys})
		}
	}
	return covers
}

func (c *census) keys(probe Probe, names []rule.Name, field int) (keys []key, ok bool) {
	for _, name := range names {
		k, ok := c.nameKey(probe, name, field)
		if !ok {
			return nil, false
		}
		if keys == nil {
			keys = make([]key, 0, len(names))
		}
		if len(keys) == 0 || keys[len(keys)-1] != k {
			keys = append(keys, k)
		}
	}
	return keys, true
}

// nameKey returns a key for the given field of name. A name that lacks such a
// field, or accepts anything there, may still have a key elsewhere: that keeps
// one odd entry from hiding a whole list from the index.
func (c *census) nameKey(probe Probe, name rule.Name, field int) (key, bool) {
	cuts := len(name.Fields) - 1
	probe.View, probe.Cuts = name.View, uint8(cuts)
	first, last := field, field
	if field == 0 || field >= cuts {
		first, last = cuts, min(1, cuts)
	}
	for i := first; i >= last; i-- {
		if kind, text, ok := c.patternKey(name.Fields[i]); ok {
			probe.Field = uint8(i)
			return key{probe, kind, text}, true
		}
	}
	return key{}, false
}

func (c *census) patternKey(p rule.Pattern) (at kind, text string, ok bool) {
	mark := rule.IndexMark(p.Text)
	switch {
	case len(p.Vars) > 0: // it may be unknown, whatever the text
		return 0, "", false
	case mark < 0:
		return exact, p.Text, true
	case mark == len(p.Text)-1:
		return prefix, p.Text[:mark], mark > 0
	}
	runs := slices.DeleteFunc(p.Runs(), func(run string) bool { return run == "" })
	if len(runs) == 0 {
		return 0, "", false
	}
	rarest := slices.MinFunc(runs, func(a, b string) int {
		return cmp.Or(c.runs[a]-c.runs[b], len(b)-len(a))
	})
	if rarest == p.Text[:mark] {
		return prefix, rarest, true
	}
	return infix, rarest, true
}
