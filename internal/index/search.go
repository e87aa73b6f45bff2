package index

import (
	"math"

	"github.com/verdict/verdict/internal/query"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// A Visit is given ids in rising order, and returns a bound: from then on only the ids
// below it are wanted. No id comes twice.
type Visit func(ids []uint32) (bound uint32)

// All is the bound that wants every id.
const All = math.MaxUint32

// A walk is the state of one search. The visit is passed beside it: escape analysis does
// not tell fields apart, so the pooled memory here would take the request to the heap.
type walk struct {
	bound     uint32
	gaveUp    bool // a node was passed over for want of steps
	allowance int  // the steps that are left

	first node // the first with entries; most searches meet no other, and need not fill met
	met   met
}

// usualChildren is how many children of one split fit on the stack.
const usualChildren = 8

// Search visits the entries below bound that could match the request.
func (x *Index) Search(q *query.Query, bound uint32, visit Visit) {
	var w walk
	w.bound, w.allowance = bound, baseAllowance+allowancePerEntry*len(x.below)
	if x.root.firstID < x.root.endID {
		w.bound = visit(x.Unsplit()) // these stand nowhere else
	}
	for i := x.root.firstSplit; i < x.root.endSplit && x.splits[i].least < w.bound; i++ {
		x.follow(q, &x.splits[i], &w, visit)
	}
	if w.gaveUp {
		x.offer(x.below, &w, visit)
	}
	if w.met.many != nil {
		w.met.many.release()
	}
}

// offer visits those of ids that are new. It takes a few at a time, since the first may
// make the rest of a long list unwanted.
func (x *Index) offer(ids []uint32, w *walk, visit Visit) {
	const batch = 16
	if w.met.count == 0 {
		for _, id := range x.ids[w.first.firstID:w.first.endID] {
			if id >= w.bound {
				break
			}
			w.met.add(id)
		}
	}
	for len(ids) > 0 && ids[0] < w.bound {
		n := 0
		for n < min(len(ids), batch) && w.met.add(ids[n]) {
			n++
		}
		if n == 0 {
			ids = ids[1:]
			w.allowance--
			continue
		}
		w.bound, ids = visit(ids[:n]), ids[n:]
	}
}

func (x *Index) search(q *query.Query, n node, w *walk, visit Visit) {
	switch w.allowance--; {
	case w.allowance < 0:
		w.gaveUp = true
		return
	case n.firstID == n.endID:
	case w.first.endID == 0:
		w.first = n
		w.bound = visit(x.ids[n.firstID:n.endID])
	default:
		x.offer(x.ids[n.firstID:n.endID], w, visit)
	}
	for i := n.firstSplit; i < n.endSplit && x.splits[i].least < w.bound; i++ {
		x.follow(q, &x.splits[i], w, visit)
	}
}

func (x *Index) searchEach(q *query.Query, nodes []node, w *walk, visit Visit) {
	for _, n := range nodes {
		x.search(q, n, w, visit)
	}
}

// follow searches the children of s that the request leads to.
func (x *Index) follow(q *query.Query, s *split, w *walk, visit Visit) {
	if w.allowance < 0 {
		w.gaveUp = true
		return
	}
	w.allowance -= int(s.price.fixed)
	if s.price.perEightBytes > 0 && s.probe.Key.Source != rule.FromContext {
		w.allowance -= s.priceOfLength(lengthOf(q, s.probe.Key.Source))
	}
	var space [usualChildren]node
	children := found(space[:0])
	switch probe, source := &s.probe, s.probe.Key.Source; {
	case source == rule.FromPrincipal:
		// A caller's names often lead to one child, which is then searched once. They
		// go in batches, so that a caller in many groups needs no more space.
		w.allowance -= priceOfList(len(q.Principal))
		for _, caller := range q.Principal {
			if children = s.find(children, caller); len(children) > usualChildren/2 {
				x.searchEach(q, children, w, visit)
				children = children[:0]
			}
		}
	case q.Open != nil && q.IsOpen(&probe.Key), probe.Variables != nil && q.AnyUnknown(*probe.Variables):
		children = s.children
	case source == rule.FromContext:
		var span value.Span
		if children, span = s.findValues(children, q.Values(&probe.Key), w); s.ranges != nil && span != value.Nowhere() {
			x.searchRanges(q, s.ranges, span, w, visit)
		}
	case source == rule.FromAction && probe.View != rule.FoldCase:
		children = s.findField(children, q.ActionIn(probe.View))
	case source == rule.FromResource && probe.View == rule.AsGiven && probe.Field == probe.Cuts:
		last, _ := q.ResourceAfter(probe.Cuts)
		children = s.findField(children, last)
	default:
		children = s.find(children, q.Text(source))
	}
	x.searchEach(q, children, w, visit)
}

// findValues returns the children that a key's values lead to, and for ranges the span
// from the least value to the greatest, since two bounds may each be met by another value.
// A value that makes conditions unknown leads to every child, or it would slip past the denies.
func (s *split) findValues(children found, values value.List, w *walk) (found, value.Span) {
	probe, span := &s.probe, value.Nowhere()
	if text, ok := values.OnlyText(); ok && probe.Type == rule.Text {
		w.allowance -= s.priceOfLength(len(text))
		return s.find(children, text), span
	}
	if probe.NeedsSingle && values.Len() > 1 || probe.NeedsValue && values.Len() == 0 {
		return s.children, span
	}
	w.allowance -= priceOfList(values.Len())
	if s.price.perEightBytes > 0 {
		w.allowance -= s.priceOfLength(lengthOfValues(values))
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
