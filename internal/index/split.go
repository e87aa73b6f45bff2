package index

import (
	"cmp"
	"hash/maphash"
	"math"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
)

// A split sends a text, or a value, to the children whose keys it has.
type split struct {
	probe    Probe
	least    uint32 // of all the ids below it
	price    price
	exact    table
	prefixes *trie
	infixes  *infixes
	ranges   ranges
	children []node // together they lead to every entry
}

// An edge is a key of a split, and the child that it leads to.
type edge struct {
	*numberedKey
	child node
	least uint32 // of the ids in and below the child
}

// newSplit reorders edges, whose hashes come from seed.
func newSplit(probe Probe, seed maphash.Seed, edges []edge, children []node) split {
	s := split{probe: probe, least: math.MaxUint32, children: children}
	for i := range edges {
		s.least = min(s.least, edges[i].least)
	}
	var byKind [kinds][]edge
	for kind := range kinds {
		byKind[kind], edges = partition(edges, func(e *edge) bool { return e.kind == kind })
	}
	s.exact, s.prefixes, s.infixes = newTable(seed, byKind[Exact]), newTrie(byKind[Prefix]), newInfixes(byKind[Infix])
	s.ranges = newRanges(byKind[Range])
	s.price = priceOf(&s)
	return s
}

func sortByText(edges []edge) {
	slices.SortFunc(edges, func(a, b edge) int { return strings.Compare(a.text, b.text) })
}

// find adds to found the children that text leads to. It takes the probe's view
// and field of text itself.
func (s *split) find(found found, text string) found {
	if s.probe.View == rule.AsGiven && s.probe.Cuts == 0 {
		return s.findField(found, text)
	}
	if !s.probe.View.Changes(text) {
		return s.findViewed(found, text)
	}
	viewed := scratch.Get()
	viewed.Bytes = s.probe.View.Append(viewed.Bytes, text)
	found = s.findViewed(found, viewed.String())
	viewed.Release()
	return found
}

// findMore is find for one of many texts. A long list is not searched for each child, which
// would take quadratic time, so it may hold one twice; see [found.distinct].
func (s *split) findMore(children found, text string) found {
	if len(children) <= usualChildren {
		return s.find(children, text)
	}
	var space [usualChildren]node
	more := s.find(space[:0], text)
	if len(more) > cap(children)-len(children) {
		children = children.distinct()
		children = slices.Grow(children, len(children)+len(more))
	}
	return append(children, more...)
}

func (s *split) findViewed(found found, text string) found {
	if field, ok := rule.Field(text, int(s.probe.Cuts), int(s.probe.Field)); ok {
		return s.findField(found, field)
	}
	return found
}

// findField is find for a caller that has taken the view and the field already.
func (s *split) findField(found found, text string) found {
	if s.exact.slots != nil {
		found = s.exact.find(found, text)
	}
	if s.prefixes != nil {
		found, _ = s.prefixes.findPrefixes(found, text)
	}
	if s.infixes != nil {
		found = s.infixes.find(found, text)
	}
	return found
}

// found is the children that a search has reached from one split.
type found []node

// add keeps a text that repeats a key from making the search repeat its work. A long
// list is not searched, which would take quadratic time; see [found.distinct].
func (f found) add(child node) found {
	if len(f) <= 2*usualChildren && slices.Contains(f, child) {
		return f
	}
	return append(f, child)
}

// distinct drops the repeats that add and findMore may have left.
func (f found) distinct() found {
	if len(f) > usualChildren {
		slices.SortFunc(f, func(a, b node) int {
			return cmp.Or(cmp.Compare(a.firstID, b.firstID), cmp.Compare(a.endID, b.endID), cmp.Compare(a.firstSplit, b.firstSplit))
		})
		f = slices.Compact(f)
	}
	return f
}
