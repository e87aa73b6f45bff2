package filter

import (
	"cmp"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// A filling is a pattern with the values of its known variables written in.
type filling struct {
	pattern
	whole   *Node // the rows that give every variable a value
	unknown *Node // the rows that make the pattern unknown
	refused bool  // both have an inexact part, and more of those would add only work
}

func (s statement) fill(p rule.Pattern, view rule.View) filling {
	f := filling{whole: always, unknown: never}
	var text strings.Builder
	runs := strings.Split(p.Text, rule.Slot)
	for i, v := range p.Vars {
		text.WriteString(runs[i])
		if column, count := s.query.columnOf(v.Key); count > 0 {
			text.WriteString(rule.Slot)
			s.fillFromColumn(&f, v, column, count)
			continue
		}
		known, truth := s.Variable(v)
		if view == rule.FoldCase {
			known = view.Apply(known)
		}
		switch truth {
		case rule.Yes:
			text.WriteString(known)
		case rule.No:
			f.whole = never
		case rule.Unknown:
			f.whole, f.unknown = never, always
		}
	}
	f.text = text.String() + runs[len(p.Vars)]
	return f
}

func (s statement) fillFromColumn(f *filling, v rule.Variable, column Column, count int) {
	piece, name := Piece{Column: column.SQL}, cmp.Or(v.Written, v.Key.Name)
	missing := test(OpNull, column)
	if v.BlankIsMissing {
		missing = or(missing, equal(column, ""))
	}
	switch clashes := s.clashes(v.Key, count); {
	case f.refused && (clashes || column.Type != Text):
	case clashes:
		f.whole, f.unknown, f.refused = and(f.whole, s.clash(name)), or(f.unknown, s.clash(name)), true
	case column.Type != Text:
		const reason = "the variable %s is a column of type %s; want text"
		f.whole = and(f.whole, s.inexact(reason, words.Quote(name), column.Type))
		f.unknown, f.refused = or(f.unknown, s.inexact(reason, words.Quote(name), column.Type)), true
	case v.IfMissing == rule.UseDefault:
		piece.Default = &v.Default
	case v.IfMissing == rule.BeUnknown:
		f.whole, f.unknown = and(f.whole, not(missing)), or(f.unknown, missing)
	case v.BlankIsMissing: // NULL matches nothing as it is
		f.whole = and(f.whole, not(missing))
	}
	f.columns = append(f.columns, piece)
}

// unknownPattern matches the texts for which p is unknown when a variable is.
func unknownPattern(p rule.Pattern) pattern {
	if p.Vars[0].Guarded {
		return pattern{text: p.Runs()[0] + rule.Star}
	}
	return pattern{text: rule.Star}
}

func (q *Query) hasColumnVariable(names []rule.Name) bool {
	for _, name := range names {
		for _, field := range name.Fields {
			for _, v := range field.Vars {
				if _, count := q.columnOf(v.Key); count > 0 {
					return true
				}
			}
		}
	}
	return false
}
