package index

import (
	"math"

	"github.com/verdict/verdict/internal/query"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// A Visit is given ids in rising order, and returns a bound: from then on only the ids
// below it are wanted. An id may come in more than one visit.
type Visit func(ids []uint32) (bound uint32)

// All is the bound that wants every id.
const All = math.MaxUint32

type walk struct {
	visit Visit
	bound uint32
}

// usualChildren is how many children of one split fit on the stack.
const usualChildren = 8

// Search visits the entries below bound that could match the request.
func (x *Index) Search(q *query.Query, bound uint32, visit Visit) {
	x.search(q, x.root, &walk{visit, bound})
}

func (x *Index) search(q *query.Query, n node, w *walk) {
	if n.firstID < n.endID {
		w.bound = w.visit(x.ids[n.firstID:n.endID])
	}
	for i := n.firstSplit; i < n.endSplit && x.splits[i].least < w.bound; i++ {
		x.follow(q, &x.splits[i], w)
	}
}

func (x *Index) searchEach(q *query.Query, nodes []node, w *walk) {
	for _, n := range nodes {
		x.search(q, n, w)
	}
}

// follow searches the children of s that the request leads to.
func (x *Index) follow(q *query.Query, s *split, w *walk) {
	var space [usualChildren]node
	children := found(space[:0])
	switch probe, source := &s.probe, s.probe.Key.Source; {
	case source == rule.FromPrincipal:
		// A caller's names often lead to one child, which is then searched once. They
		// go in batches, so that a caller in many groups needs no more space.
		for _, caller := range q.Principal {
			if children = s.find(children, caller); len(children) > usualChildren/2 {
				x.searchEach(q, children, w)
				children = children[:0]
			}
		}
	case q.Open != nil && q.IsOpen(&probe.Key), probe.Variables != nil && q.AnyUnknown(*probe.Variables):
		children = s.children
	case source == rule.FromContext:
		var span value.Span
		if children, span = s.findValues(children, q.Values(&probe.Key)); s.ranges != nil && span != value.Nowhere() {
			x.searchRanges(q, s.ranges, span, w)
		}
	case source == rule.FromAction && probe.View != rule.FoldCase:
		children = s.findField(children, q.ActionIn(probe.View))
	case source == rule.FromResource && probe.View == rule.AsGiven && probe.Field == probe.Cuts:
		last, _ := q.ResourceAfter(probe.Cuts)
		children = s.findField(children, last)
	default:
		children = s.find(children, q.Text(source))
	}
	x.searchEach(q, children, w)
}

// findValues returns the children that a key's values lead to, and for ranges the span
// from the least value to the greatest, since two bounds may each be met by another value.
// A value that makes conditions unknown leads to every child, or it would slip past the denies.
func (s *split) findValues(children found, values value.List) (found, value.Span) {
	probe, span := &s.probe, value.Nowhere()
	if text, ok := values.OnlyText(); ok && probe.Type == rule.Text {
		return s.find(children, text), span
	}
	if probe.NeedsSingle && values.Len() > 1 || probe.NeedsValue && values.Len() == 0 {
		return s.children, span
	}
	var space [value.UsualTextLength]byte
	for i := range values.Len() {
		v := values.At(i)
		text, ok := v.Text, v.Kind == value.Text
		if !ok {
			var number []byte
			number, ok = v.AppendText(space[:0])
			text = scratch.String(number)
		}
		var point value.Point
		switch {
		case probe.Type.IsOrdered():
			point, ok = probe.point(&v, text)
			span = span.Widen(point.Span())
		case probe.Type == rule.ARN && !value.IsARN(text):
			ok = false
		default:
			children = s.findMore(children, text)
		}
		if !ok {
			return s.children, value.Nowhere()
		}
	}
	return children.distinct(), span
}

// point reads v, whose text is empty if it has none, as a condition of the probe's type would.
func (p *Probe) point(v *value.Value, text string) (value.Point, bool) {
	switch {
	case p.Type == rule.Address && v.Kind == value.Addr:
		return value.AddrPoint(v.Addr), true
	case p.Type == rule.Address:
		addr, ok := value.ParseAddr(text)
		return value.AddrPoint(addr), ok
	case p.Type == rule.Date && v.Kind == value.Time:
		return value.TimePoint(v.Time), true
	case p.Type == rule.Date:
		date, ok := p.Dates.Parse(text)
		return value.TimePoint(date), ok
	}
	number, ok := value.ParseDecimal(text)
	return number.Point(), ok
}

// Find tests the entries that text could match, until one passes. Every probe looks at
// that one text.
func (x *Index) Find(text string, passes func(id uint32) bool) bool {
	return x.find(x.root, text, passes)
}

func (x *Index) find(n node, text string, passes func(id uint32) bool) bool {
	for _, id := range x.ids[n.firstID:n.endID] {
		if passes(id) {
			return true
		}
	}
	for i := n.firstSplit; i < n.endSplit; i++ {
		var space [usualChildren]node
		for _, child := range x.splits[i].find(space[:0], text) {
			if x.find(child, text, passes) {
				return true
			}
		}
	}
	return false
}
