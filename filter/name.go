package filter

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// A subject is the text that a name is tested on: known text, followed by the value
// of a column if there is one.
type subject struct {
	known string
	Column
}

func (q *Query) resource() subject { return subject{q.ResourcePrefix, q.nameColumn()} }

func (s statement) name(n *rule.Name, text subject, ifUnknown bool) *Node {
	if len(n.Fields) == 1 && len(n.Fields[0].Vars) == 0 && n.View == rule.AsGiven { // most names
		return s.match(text, pattern{text: n.Fields[0].Text})
	}
	return s.fillFields(n, make([]pattern, 0, len(n.Fields)), text, ifUnknown)
}

// fillFields fills in the variables of the fields after those that are done, in each
// way that a row can, and then matches.
func (s statement) fillFields(n *rule.Name, done []pattern, text subject, ifUnknown bool) *Node {
	for _, field := range n.Fields[len(done):] {
		if len(field.Vars) == 0 {
			done = append(done, pattern{text: field.Text})
			continue
		}
		var ways []*Node
		f := s.fill(field, n.View)
		if f.whole != never {
			ways = append(ways, and(f.whole, s.fillFields(n, append(done, f.pattern), text, ifUnknown)))
		}
		if ifUnknown && f.unknown != never {
			ways = append(ways, and(f.unknown, s.fillFields(n, append(done, unknownPattern(field)), text, ifUnknown)))
		}
		return or(ways...)
	}
	return s.matchName(n, done, text)
}

func (s statement) matchName(n *rule.Name, fields []pattern, text subject) *Node {
	switch last := fields[len(fields)-1]; {
	case last.text == rule.Star: // no view changes the fields before the last
	case n.View == rule.FoldCase:
		return s.matchFolded(text, last)
	case n.View != rule.AsGiven:
		return s.matchRespelt(n.View, fields, text)
	case n.CutLate > 0 && last.columns != nil:
		return s.inexact("the ARN pattern %s has a variable that is a column", words.Quote(n.Fields[0].String()))
	case n.CutLate > 0 && strings.Count(last.text, ":") >= n.CutLate:
		fields = nil
		for _, field := range strings.SplitN(last.text, ":", n.CutLate+1) {
			fields = append(fields, pattern{text: field})
		}
	}
	return s.matchFields(fields, text)
}

// matchFields cuts text at its first colons, and matches each field by itself.
func (s statement) matchFields(fields []pattern, text subject) *Node {
	result := always
	for ; len(fields) > 1 && result != never; fields = fields[1:] {
		field, rest, closed := strings.Cut(text.known, ":")
		if !closed {
			return and(result, s.matchOpenFields(fields, text))
		}
		result, text.known = and(result, s.match(subject{known: field}, fields[0])), rest
	}
	if result == never {
		return never
	}
	return and(result, s.match(text, fields[0]))
}

// matchOpenFields matches fields that end inside the column. A wildcard in one must
// not pass a colon, and SQL's wildcards do. That does no harm only where nothing but
// stars follows it.
func (s statement) matchOpenFields(fields []pattern, text subject) *Node {
	fixed := fields[:len(fields)-1]
	if text.SQL == "" || slices.ContainsFunc(fixed, func(p pattern) bool { return strings.Contains(p.text, ":") }) {
		return never
	}
	joined := fields[0]
	for _, field := range fields[1:] {
		joined = pattern{joined.text + ":" + field.text, slices.Concat(joined.columns, field.columns)}
	}
	loose := s.match(text, joined)
	first := slices.IndexFunc(fixed, func(p pattern) bool { return rule.IndexMark(p.text) >= 0 })
	if first < 0 || onlyStars(fields[first:]) {
		return loose
	}
	return and(loose, s.inexact("a wildcard or a variable stands in one of the fixed fields of a name, and that field comes from the column %s; "+
		"for a resource, give a prefix that holds all the fixed fields", words.Quote(text.SQL)))
}

// onlyStars reports whether the first field has just one mark, a final star, and
// each other field is a star.
func onlyStars(fields []pattern) bool {
	first := fields[0].text
	return first[rule.IndexMark(first):] == rule.Star &&
		!slices.ContainsFunc(fields[1:], func(p pattern) bool { return p.text != rule.Star })
}
