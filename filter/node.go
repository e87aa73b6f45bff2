package filter

import (
	"slices"

	"github.com/verdict/verdict/internal/rule"
)

// A Node is a condition on a row. It is true or false, never unknown as in SQL:
// every test but [OpNull] is false on NULL and on a value that is not valid, and
// [OpNot] of such a test is then true.
type Node struct {
	Op Op      `json:"op"`
	Of []*Node `json:"of,omitempty"` // for OpAnd, OpOr and OpNot

	// Column is what a test looks at, as the query gave it.
	Column string `json:"column,omitempty"`
	Type   Type   `json:"type,omitempty"`

	// Values are text, exact decimal numbers, "true" or "false", or times in
	// RFC 3339. OpEqual and OpEqualFold have one or more, and need one to fit.
	// OpPrefix and the comparisons have one.
	Values []string `json:"values,omitempty"`

	// OpMatch tests Before followed by the column. Before is empty, and Column is
	// not, unless a piece of Pattern is a column.
	Before  string  `json:"before,omitempty"`
	Pattern []Piece `json:"pattern,omitempty"`

	hash    uint64        // see hashed
	inexact *InexactError // for opInexact
}

// An Op is the kind of a [Node].
type Op string

// The kinds. Text is compared code point by code point, with no regard to a locale.
const (
	OpTrue  Op = "true"  // only as a whole tree
	OpFalse Op = "false" // likewise
	OpAnd   Op = "and"
	OpOr    Op = "or"
	OpNot   Op = "not"

	OpNull  Op = "null"
	OpValid Op = "valid" // a finite number, a Boolean, or a time after Go's zero time and before the year 10000

	OpEqual     Op = "equal"
	OpEqualFold Op = "equal_fold" // as by [strings.EqualFold]
	OpPrefix    Op = "prefix"
	OpMatch     Op = "match" // the whole text fits the pattern

	OpLess           Op = "less"
	OpLessOrEqual    Op = "less_or_equal"
	OpGreater        Op = "greater"
	OpGreaterOrEqual Op = "greater_or_equal"

	// opInexact stands for a test that cannot be written. It is an error only if
	// it is still there when the rest has been simplified.
	opInexact Op = "inexact"
)

// A Piece is part of a pattern. It has one of Text, Wildcard and Column.
type Piece struct {
	Text     string `json:"text,omitempty"`     // plain text
	Wildcard string `json:"wildcard,omitempty"` // "*" for any run of characters, "?" for one code point

	// Column is a policy variable that comes from the row, and its value is plain
	// text. Where it is NULL, Default stands in; without one, the match is false.
	Column  string  `json:"column,omitempty"`
	Default *string `json:"default,omitempty"`
}

var comparisons = map[rule.Order]Op{
	rule.Equal: OpEqual,
	rule.Less:  OpLess, rule.Less | rule.Equal: OpLessOrEqual,
	rule.Greater: OpGreater, rule.Greater | rule.Equal: OpGreaterOrEqual,
}

func test(op Op, c Column) *Node { return &Node{Op: op, Column: c.SQL, Type: c.Type} }

func compare(op Op, c Column, value string) *Node {
	both := &struct { // in one allocation
		Node
		values [1]string
	}{Node{Op: op, Column: c.SQL, Type: c.Type}, [1]string{value}}
	both.Values = both.values[:]
	return &both.Node
}

func equal(c Column, value string) *Node { return compare(OpEqual, c, value) }

func (n *Node) clone() *Node {
	out := &Node{
		Op: n.Op, Column: n.Column, Type: n.Type,
		Values: slices.Clone(n.Values), Before: n.Before, Pattern: slices.Clone(n.Pattern),
	}
	for _, part := range n.Of {
		out.Of = append(out.Of, part.clone())
	}
	for i, piece := range out.Pattern {
		if piece.Default != nil {
			text := *piece.Default
			out.Pattern[i].Default = &text
		}
	}
	return out
}

func (n *Node) firstInexact() *InexactError {
	for _, part := range n.Of {
		if err := part.firstInexact(); err != nil {
			return err
		}
	}
	return n.inexact
}

// lead returns the text that the column must start with for a test to hold.
func (n *Node) lead() string {
	switch {
	case n.Op == OpPrefix:
		return n.Values[0]
	case n.Op == OpMatch && n.Before == "" && n.Column != "":
		return n.Pattern[0].Text
	}
	return ""
}
