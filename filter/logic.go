package filter

import (
	"slices"

	"github.com/verdict/verdict/internal/rule"
)

// These are the only constant nodes, so they are known by their addresses. No
// other node holds one.
var always, never = &Node{Op: OpTrue}, &Node{Op: OpFalse}

func constant(b bool) *Node {
	if b {
		return always
	}
	return never
}

func not(n *Node) *Node {
	switch {
	case n == always || n == never:
		return constant(n == never)
	case n.Op == OpNot:
		return n.Of[0]
	case n.Op == OpAnd && !slices.ContainsFunc(n.Of, func(part *Node) bool { return part.Op != OpNot }):
		parts := make([]*Node, len(n.Of))
		for i, part := range n.Of {
			parts[i] = part.positive()
		}
		return or(parts...)
	}
	return &Node{Op: OpNot, Of: []*Node{n}}
}

func notIf(negate bool, n *Node) *Node {
	if negate {
		return not(n)
	}
	return n
}

// usualParts is how many parts of a list fit on the stack.
const usualParts = 4

func and(parts ...*Node) *Node { return join(OpAnd, parts) }
func or(parts ...*Node) *Node  { return join(OpOr, parts) }

// join makes a flat AND or OR, without the parts that cannot change it.
func join(op Op, parts []*Node) *Node {
	neutral, decisive := constant(op == OpAnd), constant(op == OpOr)
	only, count := neutral, 0
	for _, part := range parts {
		if part == decisive {
			return decisive
		}
		if part != neutral {
			only, count = part, count+1
		}
	}
	if count <= 1 {
		return only
	}
	flat := make([]*Node, 0, count)
	for _, part := range parts {
		if part.Op == op {
			flat = append(flat, part.Of...)
		} else if part != neutral {
			flat = append(flat, part)
		}
	}
	flat, decided := prune(op, flat)
	if decided {
		return decisive
	}
	if op == OpOr {
		flat = mergeLists(flat)
	}
	if len(flat) == 1 {
		return flat[0]
	}
	return &Node{Op: op, Of: flat}
}

func (n *Node) positive() *Node {
	if n.Op == OpNot {
		return n.Of[0]
	}
	return n
}

// mergeLists makes one list of the values that an OR compares with one column.
func mergeLists(parts []*Node) []*Node {
	type list struct {
		op     Op
		column Column
	}
	var merged map[list]*Node
	kept := parts[:0]
	for _, part := range parts {
		if part.Op != OpEqual && part.Op != OpEqualFold {
			kept = append(kept, part)
			continue
		}
		key := list{part.Op, Column{part.Column, part.Type}}
		if merged == nil {
			merged = map[list]*Node{}
		}
		if merged[key] == nil {
			merged[key] = test(key.op, key.column)
			kept = append(kept, merged[key])
		}
		merged[key].Values = append(merged[key].Values, part.Values...)
	}
	for _, n := range merged {
		slices.Sort(n.Values)
		n.Values = slices.Compact(n.Values)
	}
	return kept
}

// truth evaluates n, given what is known of its tests.
func (n *Node) truth(of func(test *Node) rule.Truth) rule.Truth {
	switch n.Op {
	case OpTrue, OpFalse:
		return rule.TruthOf(n == always)
	case OpNot:
		return n.Of[0].truth(of).NotIf(true)
	case OpAnd, OpOr:
		// Every part holds exactly when not some part fails.
		every, some := n.Op == OpAnd, rule.No
		for i := 0; i < len(n.Of) && some != rule.Yes; i++ {
			some = some.Or(n.Of[i].truth(of).NotIf(every))
		}
		return some.NotIf(every)
	}
	return of(n)
}

// withoutValue evaluates n for the rows in which c is NULL, or else is not valid.
func (n *Node) withoutValue(c Column, isNull bool) rule.Truth {
	return n.truth(func(test *Node) rule.Truth {
		if test.Column != c.SQL || !isNull && test.Type != c.Type {
			return rule.Unknown
		}
		return rule.TruthOf(isNull && test.Op == OpNull)
	})
}
