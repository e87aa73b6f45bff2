package program

import (
	"fmt"
	"slices"

	"github.com/verdict/verdict/internal/arena"
	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/rule"
)

// An indexer says under which keys the index may file a statement or a name.
type indexer struct {
	builder index.Builder
	runs    census

	// variables has one copy of each list, so that probes compare equal. If it is
	// nil, a pattern with variables gets no key.
	variables map[string]*[]rule.Variable

	// Of the part in hand.
	covers []index.Cover
	keys   []index.Key

	ranges arena.Text
}

// The parts of a statement, in the order in which the index prefers them.
const (
	attachmentPart = iota
	principalPart
	actionPart
	resourcePart
	conditionsPart
	parts
)

func (x *indexer) ofStatements(p *Program, ids []uint32, runs census) index.Index {
	x.runs, x.variables = runs, map[string]*[]rule.Variable{}
	return x.builder.Build(index.Entries{IDs: ids, Parts: parts, CheapParts: principalPart + 1, Covers: func(id uint32, part int) []index.Cover {
		x.covers, x.keys = x.covers[:0], x.keys[:0]
		x.coverPart(p.Statement(id), part)
		return x.covers
	}})
}

func (x *indexer) ofNames(names []Name, runs census) index.Index {
	x.runs = runs
	ids := make([]uint32, len(names))
	for i := range ids {
		ids[i] = uint32(i)
	}
	return x.builder.Build(index.Entries{IDs: ids, Parts: 1, OneText: true, Covers: func(id uint32, _ int) []index.Cover {
		x.covers, x.keys = x.covers[:0], x.keys[:0]
		x.coverNames(index.Dimension{}, index.Probe{}, names[id:id+1])
		return x.covers
	}})
}

func (x *indexer) coverPart(s *Statement, part int) {
	from := func(source rule.Source) index.Probe { return index.Probe{Key: rule.Key{Source: source}} }
	switch {
	case part == attachmentPart && s.Attached && s.Policy.canShare(len(s.Policy.AttachedTo)):
		for _, name := range s.Policy.AttachedTo {
			x.keys = append(x.keys, index.Key{Probe: from(rule.FromPrincipal), Text: name})
		}
		x.covers = append(x.covers, index.Cover{Keys: x.keys})
	case part == principalPart && s.Principal.isList() && (!s.Policy.sharesPrincipal || s.Policy.canShare(len(s.Principal.Names))):
		x.coverNames(index.Dimension{}, from(rule.FromPrincipal), s.Principal.Names)
	case part == actionPart && s.Action.isList():
		x.coverActions(s.Action)
	case part == resourcePart && s.Resource.isList():
		x.coverNames(index.Dimension{}, from(rule.FromResource), s.Resource.Names)
	case part == conditionsPart:
		x.coverConditions(s.Conditions)
	}
}

// isList reports whether e is false for all but what its names match.
func (e *Element) isList() bool { return e != nil && !e.Not && e.Everyone == 0 }

// canShare bounds how far a list that all the statements of p share is multiplied by
// their number, as a factor over the sum of the two.
func (p *Policy) canShare(names int) bool {
	const maxSharing = 256
	return int64(names)*int64(p.statements) <= maxSharing*(int64(names)+int64(p.statements))
}

// coverActions leaves alone a statement with a long action set that many others name too.
// That set would be multiplied by their number, and would not tell them apart.
func (x *indexer) coverActions(e *Element) {
	const few = 16
	ok := x.addKeys(index.Probe{Key: rule.Key{Source: rule.FromAction}, View: e.View}, e.Names, 0)
	for _, set := range e.Sets() {
		ok = ok && min(set.Long.uses, len(set.Names)) <= few &&
			x.addKeys(index.Probe{Key: rule.Key{Source: rule.FromAction}, View: set.View}, set.Names, 0)
	}
	if ok {
		x.covers = append(x.covers, index.Cover{Keys: x.keys})
	}
}

// coverNames covers the OR of names: by their last field, and by each field between the
// first and the last.
func (x *indexer) coverNames(d index.Dimension, probe index.Probe, names []Name) {
	fields := uint8(1)
	for i := range names {
		fields = max(fields, names[i].Cuts)
	}
	for d.Field = range fields {
		if first := len(x.keys); x.addKeys(probe, names, d.Field) {
			keys := x.keys[first:]
			d.Variables = slices.ContainsFunc(keys, func(k index.Key) bool { return k.Probe.Variables != nil })
			x.covers = append(x.covers, index.Cover{Dimension: d, Keys: keys})
		}
	}
}

// addKeys adds a key for the given field of each name, and reports whether all have one.
func (x *indexer) addKeys(probe index.Probe, names []Name, field uint8) bool {
	for i := range names {
		x.keys = append(x.keys, index.Key{Probe: probe})
		if !x.fillKey(&x.keys[len(x.keys)-1], &names[i], field) {
			return false
		}
	}
	return true
}

// fillKey finds a key in the given field of n. A name that lacks such a field, or accepts
// anything there, may still have a key elsewhere: that keeps one odd entry from hiding a
// whole list from the index.
func (x *indexer) fillKey(k *index.Key, n *Name, field uint8) bool {
	if k.Probe.Cuts = n.Cuts; n.View != rule.AsGiven {
		k.Probe.View = n.View
	}
	first, last := int(field), int(field)
	if field == 0 || field >= n.Cuts {
		first, last = int(n.Cuts), min(1, int(n.Cuts))
	}
	for i := first; i >= last; i-- {
		p, ok := n.field(uint8(i)), false
		if k.Kind, k.Text, ok = x.patternKey(&p); !ok {
			continue
		}
		if k.Probe.Variables, ok = x.intern(p.Vars()); ok {
			k.Probe.Field = uint8(i)
			return true
		}
	}
	return false
}

func (x *indexer) patternKey(p *Pattern) (kind index.Kind, text string, ok bool) {
	switch {
	case p.Shape == Literal:
		return index.Exact, p.Text, true
	case p.Shape == Prefix:
		return index.Prefix, p.Text, p.Text != ""
	case p.Shape == Template && (x.variables == nil || p.Rare.Vars[0].Guarded): // what a guard fixes, all share
		return 0, "", false
	}
	rarest := x.runs.rarest(p.Text)
	if rarest == p.Text[:rule.IndexMark(p.Text)] {
		return index.Prefix, rarest, rarest != ""
	}
	return index.Infix, rarest, true
}

// maxVariableLists bounds the time to build, since each list costs a split and a pass over
// the keys. Real sets have a handful.
const maxVariableLists = 256

// intern returns what decides whether vars are unknown, or nil if there are none. It
// reports false if there is no room for another list.
func (x *indexer) intern(vars []rule.Variable) (*[]rule.Variable, bool) {
	if len(vars) == 0 {
		return nil, true
	}
	var id []byte
	needs := make([]rule.Variable, len(vars))
	for i, v := range vars {
		needs[i] = rule.Variable{Key: v.Key, IfMissing: v.IfMissing, BlankIsMissing: v.BlankIsMissing}
		id = fmt.Appendf(id, "%q %t %d %t", v.Key.Name, v.Key.Fold, v.IfMissing, v.BlankIsMissing)
	}
	list := x.variables[string(id)]
	if list == nil && len(x.variables) < maxVariableLists {
		list, x.variables[string(id)] = &needs, &needs
	}
	return list, list != nil
}
