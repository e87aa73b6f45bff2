package index

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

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

	optionalKey bool // the condition holds when its key is missing
	variables   bool // some of the patterns have variables
}

// isWeak reports whether an ordinary request may lead to every child of a split,
// and so meet an entry once for each of its keys.
func (d dimension) isWeak() bool { return d.optionalKey || d.variables }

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

	// variables has one copy of each list, so that probes compare equal. If it is
	// nil, a pattern with variables gets no key.
	variables map[string]*[]rule.Variable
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
	var covered map[dimension]bool
	for i := 0; i < len(r.Conditions) && len(covers) < maxCovers; i++ {
		cond := &r.Conditions[i]
		d := dimension{part: conditionPart, key: cond.Key, optionalKey: cond.IfMissing}
		// Only a condition that needs a hit is false for every other value.
		needsHit := !cond.Negated && len(cond.Names) > 0
		if !needsHit || cond.Type == rule.Binary || covered[d] {
			continue
		}
		probe := Probe{Key: cond.Key}
		if cond.Key.Source == rule.FromContext {
			probe.NeedsValue, probe.NeedsSingle, probe.NeedsARN = cond.IfMissing, cond.Over == rule.Single, cond.Type == rule.ARN
		}
		before := len(covers)
		covers = c.appendNames(covers, d, probe, cond.Names)
		if len(covers) > before && i < len(r.Conditions)-1 {
			if covered == nil {
				covered = map[dimension]bool{}
			}
			covered[d] = true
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
		keys, ok := c.keys(probe, names, d.field)
		d.variables = slices.ContainsFunc(keys, func(k key) bool { return k.probe.Variables != nil })
		if ok && (!d.isWeak() || len(keys) <= maxCopies) {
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
			probe.Field, probe.Variables = uint8(i), c.intern(name.Fields[i].Vars)
			return key{probe, kind, text}, true
		}
	}
	return key{}, false
}

// intern returns what decides whether vars are unknown, or nil if there are none.
func (c *census) intern(vars []rule.Variable) *[]rule.Variable {
	if len(vars) == 0 {
		return nil
	}
	var id []byte
	needs := make([]rule.Variable, len(vars))
	for i, v := range vars {
		v.Key.Name = strings.Clone(v.Key.Name)
		needs[i] = rule.Variable{Key: v.Key, IfMissing: v.IfMissing, BlankIsMissing: v.BlankIsMissing}
		id = fmt.Appendf(id, "%q %t %d %t", v.Key.Name, v.Key.Fold, v.IfMissing, v.BlankIsMissing)
	}
	if c.variables[string(id)] == nil {
		c.variables[string(id)] = &needs
	}
	return c.variables[string(id)]
}

func (c *census) patternKey(p rule.Pattern) (at kind, text string, ok bool) {
	mark := rule.IndexMark(p.Text)
	switch {
	case len(p.Vars) > 0 && (c.variables == nil || p.Vars[0].Guarded): // what a guard fixes, all share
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
