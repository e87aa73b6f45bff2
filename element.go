package verdict

import (
	"strings"

	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/rule"
)

// An element is a compiled [rule.Element], or the text values of a condition.
type element struct {
	names    []name
	extra    *elementExtra
	not      bool
	view     rule.View // of an action: the query applies it once for all names
	everyone rule.Via
	vias     rule.Via // every way in which the element can reach a caller

	// A plain element is a short list of plain names that all have this many cuts.
	plain bool
	cuts  uint8
}

// elementExtra is what most decisions never touch.
type elementExtra struct {
	written []string     // for Explain
	index   *index.Index // of the names, if there are more than shortList
}

// shortList names are cheaper to try in turn than to look up.
const shortList = 8

func (a *arena) compileElement(e rule.Element, written []string) element {
	out := element{
		names: a.names.take(len(e.Names)), extra: a.extras.keep(elementExtra{written: a.list(&a.cold, written)}),
		not: e.Not, everyone: e.Everyone, vias: e.Everyone, plain: len(e.Names) <= shortList,
	}
	for i, n := range e.Names {
		out.names[i] = a.compileName(n)
		out.vias |= out.names[i].via
		out.cuts = uint8(len(n.Fields) - 1)
		out.plain = out.plain && out.names[i].isPlain() && len(n.Fields) == len(e.Names[0].Fields)
	}
	if len(e.Names) > shortList {
		out.extra.index = index.OfNames(e.Names)
	}
	return out
}

// compileActions lifts the view that the names of an action element share.
func (a *arena) compileActions(e rule.Element, written []string) element {
	view, names := rule.AsGiven, make([]rule.Name, len(e.Names))
	for i, n := range e.Names {
		view, names[i] = n.View, rule.Name{Fields: n.Fields}
	}
	out := a.compileElement(rule.Element{Not: e.Not, Names: names}, written)
	out.view = view
	return out
}

// match tests an action, a resource or a value.
func (e *element) match(q *query, text string) truth {
	if !e.plain || e.cuts > 0 {
		return e.anyName(q, text, rule.Direct).notIf(e.not)
	}
	for i := range e.names {
		if e.names[i].tail.matchPlain(text) {
			return truthOf(!e.not)
		}
	}
	return truthOf(e.not)
}

// matchResource is match, but cuts the resource once for all plain names.
func (e *element) matchResource(q *query) truth {
	if !e.plain || e.cuts == 0 {
		return e.match(q, q.resource)
	}
	last, ok := q.resourceAfter(e.cuts)
	for i := 0; ok && i < len(e.names); i++ {
		if n := &e.names[i]; n.tail.matchPlain(last) && strings.HasPrefix(q.resource, n.head) {
			return truthOf(!e.not)
		}
	}
	return truthOf(e.not)
}

// anyName is the OR of those names of e that reach in one of the ways in via.
func (e *element) anyName(q *query, text string, via rule.Via) truth {
	if len(e.names) > shortList {
		return e.anyNameUnder(q, e.extra.index.Root, text, via)
	}
	result := no
	for i := 0; i < len(e.names) && result != yes; i++ {
		if n := &e.names[i]; n.via&via != 0 {
			result = result.or(n.match(q, text))
		}
	}
	return result
}

func (e *element) anyNameUnder(q *query, node index.Node, text string, via rule.Via) truth {
	result := no
	for _, id := range e.extra.index.IDs(node) {
		if n := &e.names[id]; n.via&via != 0 {
			if result = result.or(n.match(q, text)); result == yes {
				return yes
			}
		}
	}
	var space [usualChildren]index.Node
	splits := e.extra.index.Splits(node)
	for i := range splits {
		for _, child := range splits[i].Find(space[:0], text) {
			if result = result.or(e.anyNameUnder(q, child, text, via)); result == yes {
				return yes
			}
		}
	}
	return result
}

// reaches reports whether a principal element covers the caller in one of the
// ways in via. The names of callers have no variables, so it is never unknown.
func (e *element) reaches(q *query, via rule.Via) bool {
	if e.not && q.spareNobody {
		return true
	}
	if e.everyone&via != 0 {
		return !e.not
	}
	for _, caller := range q.principal {
		if e.anyName(q, caller, via) == yes {
			return !e.not
		}
	}
	return e.not
}

// everyone is the principal element of a statement that has none.
var everyone = element{everyone: rule.Unnamed, vias: rule.Unnamed}
