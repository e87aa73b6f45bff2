package filter

import (
	"hash/maphash"
	"slices"

	"github.com/verdict/verdict/internal/rule"
)

// prune drops the parts that repeat another, or that the tests beside them settle.
// It reports whether the parts decide the whole, as a test and its opposite do.
func prune(op Op, parts []*Node) (kept []*Node, decided bool) {
	// A part matters only while each of the others is neutral.
	neutral := rule.TruthOf(op == OpAnd)
	others := map[uint64]*Node{}
	assumed := func(n *Node) rule.Truth {
		if other := others[n.hashed()]; other != nil && other.positive().same(n) {
			return neutral.NotIf(other.Op == OpNot)
		}
		return rule.Unknown
	}
	kept = parts[:0]
	for _, part := range parts {
		switch assumed(part.positive()).NotIf(part.Op == OpNot) {
		case rule.Unknown:
			others[part.positive().hashed()], kept = part, append(kept, part)
		case neutral.NotIf(true):
			return nil, true
		}
	}
	kept = slices.DeleteFunc(kept, func(part *Node) bool {
		if part.positive().Of == nil {
			return false
		}
		truth := part.truth(assumed)
		decided = decided || truth == neutral.NotIf(true)
		return truth == neutral
	})
	return kept, decided
}

func (n *Node) same(m *Node) bool {
	return n.Op == m.Op && n.Column == m.Column && n.Type == m.Type && n.Before == m.Before && n.inexact == m.inexact &&
		slices.Equal(n.Values, m.Values) && slices.Equal(n.Pattern, m.Pattern) && slices.EqualFunc(n.Of, m.Of, (*Node).same)
}

var seed = maphash.MakeSeed()

// hashed returns a number that is equal for nodes that are the same. It is for [New]
// alone, since it writes to n.
func (n *Node) hashed() uint64 {
	if n.hash != 0 {
		return n.hash
	}
	add := func(part uint64) { n.hash = n.hash*31 + part }
	add(maphash.String(seed, string(n.Op)))
	add(maphash.String(seed, n.Column))
	add(maphash.String(seed, n.Before))
	for _, text := range n.Values {
		add(maphash.String(seed, text))
	}
	for _, piece := range n.Pattern {
		add(maphash.String(seed, piece.Text+piece.Wildcard+piece.Column))
	}
	for _, part := range n.Of {
		add(part.hashed())
	}
	n.hash = maphash.Comparable(seed, n.hash)
	return n.hash
}
