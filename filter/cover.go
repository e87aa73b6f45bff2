package filter

import (
	"slices"
	"sort"
	"strings"

	"github.com/verdict/verdict/internal/rule"
)

// A span is one name, or with open every name that starts with it.
type span struct {
	text string
	open bool
}

func (s span) contains(t span) bool { return s == t || s.open && strings.HasPrefix(t.text, s.text) }

// Spans are sorted, and none contains another.
type spans []span

func everyName() spans { return spans{{open: true}} }

func unite(all []span) spans {
	slices.SortFunc(all, func(s, t span) int {
		if s.text != t.text || s.open == t.open {
			return strings.Compare(s.text, t.text)
		}
		if s.open {
			return -1
		}
		return 1
	})
	outer := all[:0]
	for _, s := range all {
		if len(outer) == 0 || !outer[len(outer)-1].contains(s) {
			outer = append(outer, s)
		}
	}
	return outer
}

func (ss spans) contain(t span) bool {
	after := sort.Search(len(ss), func(i int) bool { return ss[i].text > t.text })
	return after > 0 && ss[after-1].contains(t)
}

func (ss spans) intersect(others spans) spans {
	if others.contain(span{open: true}) {
		return ss
	}
	var both []span
	for _, s := range ss {
		if others.contain(s) {
			both = append(both, s)
		}
	}
	for _, s := range others {
		if ss.contain(s) {
			both = append(both, s)
		}
	}
	return unite(both)
}

// cover returns spans that hold every value of the column with which n can be true.
func cover(n *Node, column string) spans {
	may, _ := bounds(n, column, true)
	return may
}

// coversNothing first tries one name, which spares most filters the work of a cover.
func coversNothing(n *Node, column string) bool {
	return n.withName(column, n.someName(column)) == rule.No && len(cover(n, column)) == 0
}

// someName returns a name that has a good chance to pass.
func (n *Node) someName(column string) string {
	switch {
	case n.Op == OpAnd || n.Op == OpOr:
		return n.Of[0].someName(column)
	case n.Column != column:
		return ""
	case n.Op == OpEqual:
		return n.Values[0]
	}
	return n.lead()
}

// withName evaluates n for the rows that have this text in the column.
func (n *Node) withName(column, name string) rule.Truth {
	return n.truth(func(test *Node) rule.Truth {
		switch {
		case test.Column != column || test.Type != Text:
			return rule.Unknown
		case test.Op == OpEqual:
			return rule.TruthOf(slices.Contains(test.Values, name))
		case test.Op == OpPrefix || !strings.HasPrefix(name, test.lead()):
			return rule.TruthOf(strings.HasPrefix(name, test.lead()))
		}
		return rule.Unknown
	})
}

// bounds returns the values of the column with which n may equal want, and those
// with which it must.
func bounds(n *Node, column string, want bool) (may, must spans) {
	switch {
	case n == constant(want):
		return everyName(), everyName()
	case n == constant(!want):
		return nil, nil
	case n.Op == OpNot:
		return bounds(n.Of[0], column, !want)
	case n.Of != nil && (n.Op == OpAnd) == want:
		return boundsOfEvery(n.Of, column, want)
	case n.Of != nil:
		for _, part := range n.Of {
			partMay, partMust := bounds(part, column, want)
			may, must = append(may, partMay...), append(must, partMust...)
		}
		return unite(may), unite(must)
	case !want || n.Column != column || n.Type != Text:
		return everyName(), nil
	case n.Op == OpEqual:
		for _, name := range n.Values {
			may = append(may, span{text: name})
		}
		return may, may
	case n.Op == OpPrefix:
		may = spans{{n.lead(), true}}
		return may, may
	}
	return spans{{n.lead(), true}}, nil
}

// boundsOfEvery is bounds for parts that must all equal want. It leaves out the
// spans that one of them rules out whole, as a deny on a folder does.
func boundsOfEvery(parts []*Node, column string, want bool) (may, must spans) {
	may, must = everyName(), everyName()
	var ruledOut []span
	for _, part := range parts {
		partMay, partMust := bounds(part, column, want)
		may, must = may.intersect(partMay), must.intersect(partMust)
		_, opposite := bounds(part, column, !want)
		ruledOut = append(ruledOut, opposite...)
	}
	return slices.DeleteFunc(may, unite(ruledOut).contain), must
}
