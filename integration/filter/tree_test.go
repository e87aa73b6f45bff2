package filter_test

import (
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/value"
)

func passing(tree *filter.Node, rows []row) []int {
	found := []int{}
	for id, r := range rows {
		if r["name"] != nil && passes(tree, r) {
			found = append(found, id)
		}
	}
	return found
}

// passes is a plain reading of the documentation of [filter.Node].
func passes(n *filter.Node, r row) bool {
	v, present := r[n.Column]
	switch n.Op {
	case filter.OpTrue, filter.OpFalse:
		return n.Op == filter.OpTrue
	case filter.OpNot:
		return !passes(n.Of[0], r)
	case filter.OpAnd, filter.OpOr:
		for _, part := range n.Of {
			if passes(part, r) == (n.Op == filter.OpOr) {
				return n.Op == filter.OpOr
			}
		}
		return n.Op == filter.OpAnd
	case filter.OpNull:
		return !present
	case filter.OpMatch:
		text, _ := v.(string)
		return (present || n.Column == "") && fits(n.Before+text, n.Pattern, r)
	}
	if created, _ := v.(time.Time); !present || n.Type == filter.Time && created.IsZero() {
		return false
	}
	for _, bound := range n.Values {
		if tests[n.Op](v, bound) {
			return true
		}
	}
	return n.Op == filter.OpValid
}

var tests = map[filter.Op]func(v any, bound string) bool{
	filter.OpEqualFold:      func(v any, bound string) bool { return strings.EqualFold(v.(string), bound) },
	filter.OpPrefix:         func(v any, bound string) bool { return strings.HasPrefix(v.(string), bound) },
	filter.OpEqual:          func(v any, bound string) bool { return compare(v, bound) == 0 },
	filter.OpLess:           func(v any, bound string) bool { return compare(v, bound) < 0 },
	filter.OpLessOrEqual:    func(v any, bound string) bool { return compare(v, bound) <= 0 },
	filter.OpGreater:        func(v any, bound string) bool { return compare(v, bound) > 0 },
	filter.OpGreaterOrEqual: func(v any, bound string) bool { return compare(v, bound) >= 0 },
}

func compare(v any, bound string) int {
	text := fmt.Sprint(v)
	switch v := v.(type) {
	case string, bool:
		return strings.Compare(text, bound)
	case time.Time:
		t, _ := time.Parse(time.RFC3339Nano, bound)
		return v.Compare(t)
	}
	a, _ := value.ParseDecimal(text)
	b, _ := value.ParseDecimal(bound)
	return a.Compare(b)
}

func fits(text string, pattern []filter.Piece, r row) bool {
	if len(pattern) == 0 {
		return text == ""
	}
	piece, rest := pattern[0], pattern[1:]
	_, size := utf8.DecodeRuneInString(text)
	switch {
	case piece.Wildcard == "*":
		return fits(text, rest, r) || size > 0 && fits(text[size:], pattern, r)
	case piece.Wildcard == "?":
		return size > 0 && fits(text[size:], rest, r)
	case r[piece.Column] != nil:
		piece.Text = r[piece.Column].(string)
	case piece.Default != nil:
		piece.Text = *piece.Default
	case piece.Column != "":
		return false
	}
	after, ok := strings.CutPrefix(text, piece.Text)
	return ok && fits(after, rest, r)
}
