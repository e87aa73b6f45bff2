package index

import (
	"math"

	"github.com/verdict/verdict/internal/query"
	"github.com/verdict/verdict/internal/value"
)

// ranges are an interval tree: the keys sorted by their first points, with the middle
// one as the root of the two halves. Each key is there once, however they overlap.
type ranges []rangeKey

type rangeKey struct {
	value.Span
	child node

	// Of this key and those below it: the greatest last point, and the least id.
	reach value.Point
	least uint32
}

func newRanges(edges []edge) ranges {
	if len(edges) == 0 {
		return nil
	}
	sortByText(edges)
	r := make(ranges, len(edges))
	for i, e := range edges {
		s := spanOf(e.text)
		r[i] = rangeKey{s, e.child, s.Last, e.least}
	}
	r.summarise()
	return r
}

func (r ranges) halves() (root *rangeKey, before, after ranges) {
	middle := len(r) / 2
	return &r[middle], r[:middle], r[middle+1:]
}

func (r ranges) summarise() *rangeKey {
	root, before, after := r.halves()
	for _, half := range []ranges{before, after} {
		if len(half) > 0 {
			below := half.summarise()
			if root.least = min(root.least, below.least); root.reach.Less(below.reach) {
				root.reach = below.reach
			}
		}
	}
	return root
}

// leastReaching returns the least id in r, or no id if every key ends before p.
func (r ranges) leastReaching(p value.Point) uint32 {
	if len(r) == 0 || r[len(r)/2].reach.Less(p) {
		return math.MaxUint32
	}
	return r[len(r)/2].least
}

// searchRanges searches below each key that overlaps s. Where many do, it starts with
// the half that has the lower id, which mostly spares it the other.
func (x *Index) searchRanges(q *query.Query, r ranges, s value.Span, w *walk, visit Visit) {
	for r.leastReaching(s.First) < w.bound {
		root, before, after := r.halves()
		if s.Last.Less(root.First) {
			r = before
			continue
		}
		if !root.Last.Less(s.First) {
			x.search(q, root.child, w, visit)
		}
		if after.leastReaching(s.First) < before.leastReaching(s.First) {
			before, after = after, before
		}
		if r = before; after.leastReaching(s.First) < w.bound {
			x.searchRanges(q, before, s, w, visit)
			r = after
		}
	}
}
