package filter

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// SQLite refuses a pattern of more than 50,000 bytes, and MariaDB a regular
// expression that compiles to more than 64 KiB. These leave room for escapes.
const maxPatternBytes, maxFoldedBytes = 10_000, 1_000

// A pattern is a [rule.Pattern] whose only variables are columns.
type pattern struct {
	text    string
	columns []Piece // one for each slot
}

// cutHead cuts the text at its first mark.
func (p pattern) cutHead() (head, rest string) {
	if i := rule.IndexMark(p.text); i >= 0 {
		return p.text[:i], p.text[i:]
	}
	return p.text, ""
}

func (p pattern) pieces() (pieces []Piece) {
	for {
		head, rest := p.cutHead()
		if head != "" {
			pieces = append(pieces, Piece{Text: head})
		}
		if rest == "" {
			return pieces
		}
		switch p.text = rest[1:]; rest[:1] {
		case rule.Star:
			pieces = append(pieces, Piece{Wildcard: "*"})
		case rule.One:
			pieces = append(pieces, Piece{Wildcard: "?"})
		default:
			pieces, p.columns = append(pieces, p.columns[0]), p.columns[1:]
		}
	}
}

// match tests a whole text. The result may be anything for NULL.
func (s statement) match(text subject, p pattern) *Node {
	_, marked := p.cutHead()
	switch {
	case text.Type == Number && p.text != rule.Star:
		return s.matchNumber(text.Column, p)
	case len(p.text) > maxPatternBytes && marked != "" && (text.SQL != "" || p.columns != nil):
		return s.inexact("a pattern is longer than %d bytes", maxPatternBytes)
	case p.columns != nil:
		return s.matchColumns(text, p)
	}
	return matchPlain(text, p.text)
}

// matchPlain matches a marked text without slots.
func matchPlain(text subject, marked string) *Node {
	parts := make([]*Node, 0, usualParts)
	for _, rest := range remainders(make([]string, 0, usualParts), marked, text.known) {
		switch head, marks := (pattern{text: rest}).cutHead(); {
		case rest == rule.Star, rest == "" && text.SQL == "":
			return always
		case text.SQL == "":
		case marks == "":
			parts = append(parts, equal(text.Column, head))
		case marks == rule.Star:
			parts = append(parts, compare(OpPrefix, text.Column, head))
		default:
			parts = append(parts, &Node{Op: OpMatch, Column: text.SQL, Type: Text, Pattern: pattern{text: rest}.pieces()})
		}
	}
	return or(parts...)
}

// remainders fills rests with what can be left of a marked text when it has matched start.
// A text that follows start completes the match if it matches any of them.
func remainders(rests []string, marked, start string) []string {
	marked = starsLast(marked)
	if rest, ok := strings.CutPrefix(marked, start); ok {
		return append(rests, rest)
	}
	rests = append(rests, marked)
	next := make([]string, 0, usualParts)
	for start != "" && len(rests) > 0 {
		_, size := utf8.DecodeRuneInString(start)
		next = next[:0]
		for _, rest := range rests {
			if after, isStar := strings.CutPrefix(rest, rule.Star); isStar {
				next, rest = append(next, rest), after
			}
			if after, ok := strings.CutPrefix(rest, rule.One); ok {
				next = append(next, after)
			} else if after, ok := strings.CutPrefix(rest, start[:size]); ok {
				next = append(next, after)
			}
		}
		// The rests run from long to short. One that starts with a star matches all
		// that the longer ones do.
		for i := len(next) - 1; i > 0; i-- {
			if strings.HasPrefix(next[i], rule.Star) {
				next = slices.Delete(next, 0, i)
				break
			}
		}
		rests, start = append(rests[:0], next...), start[size:]
	}
	return rests
}

// starsLast leaves one star in each run of wildcards, at its end. The meaning is the same,
// but *??? would leave a remainder for each character of a prefix, and ???* leaves one.
func starsLast(marked string) string {
	if !strings.Contains(marked, rule.Star+rule.Star) && !strings.Contains(marked, rule.Star+rule.One) {
		return marked
	}
	out := make([]byte, 0, len(marked))
	for _, c := range []byte(marked) {
		switch last := len(out) - 1; {
		case last < 0 || out[last] != rule.Star[0]:
			out = append(out, c)
		case c == rule.One[0]:
			out = append(out[:last], c, rule.Star[0])
		case c != rule.Star[0]:
			out = append(out, c)
		}
	}
	return string(out)
}

func (s statement) matchColumns(text subject, p pattern) *Node {
	head, _ := p.cutHead()
	shared := min(len(head), len(text.known))
	if head[:shared] != text.known[:shared] {
		return never
	}
	text.known, p.text = text.known[shared:], p.text[shared:]
	if text.SQL == "" && len(p.columns) == 1 && !strings.Contains(p.text, rule.Star) && !strings.Contains(p.text, rule.One) {
		return s.matchOneColumn(text.known, p, rule.AsGiven)
	}
	hasNUL := func(piece Piece) bool { return piece.Default != nil && strings.Contains(*piece.Default, nul) }
	if strings.Contains(text.known+p.text, nul) || slices.ContainsFunc(p.columns, hasNUL) {
		return s.inexact("text with a NUL character meets a variable that is a column")
	}
	return &Node{Op: OpMatch, Before: text.known, Column: text.SQL, Type: text.Type, Pattern: p.pieces()}
}

// matchOneColumn solves a pattern of plain text and one column for that column.
func (s statement) matchOneColumn(known string, p pattern, view rule.View) *Node {
	before, after, _ := strings.Cut(p.text, rule.Slot)
	known, starts := strings.CutPrefix(known, before)
	known, ends := strings.CutSuffix(known, after)
	if !starts || !ends {
		return never
	}
	piece := p.columns[0]
	column := Column{piece.Column, Text}
	isEqual := equal(column, known)
	if view == rule.FoldCase {
		isEqual = s.matchFolded(subject{Column: column}, pattern{text: known})
	}
	if piece.Default != nil && view.Apply(*piece.Default) == known {
		return or(isEqual, test(OpNull, column))
	}
	return isEqual
}

// matchFolded matches a folded pattern, which has no wildcards, in any letter case.
func (s statement) matchFolded(text subject, p pattern) *Node {
	text.known = rule.FoldCase.Apply(text.known)
	rest, starts := strings.CutPrefix(p.text, text.known)
	switch {
	case text.SQL == "" && len(p.columns) == 1:
		return s.matchOneColumn(text.known, p, rule.FoldCase)
	case p.columns != nil:
		return s.inexact("it compares two columns without regard to letter case")
	case !starts:
		return never
	case text.SQL == "" || text.Type == Number || rest == "":
		return s.match(text, p)
	case len(rest) > maxFoldedBytes:
		return s.inexact("a text that ignores letter case is longer than %d bytes", maxFoldedBytes)
	}
	return compare(OpEqualFold, text.Column, rest)
}

// plainNumber matches the texts that the evaluator writes for numbers.
var plainNumber = regexp.MustCompile(`^(0|-?[1-9]\d*|-?(0|[1-9]\d*)\.\d*[1-9])$`)

func (s statement) matchNumber(c Column, p pattern) *Node {
	switch {
	case rule.IndexMark(p.text) >= 0:
		return s.inexact("it matches the number in %s with a pattern; want a column of type text", words.Quote(c.SQL))
	case plainNumber.MatchString(p.text):
		return s.compareNumber(c, rule.Equal, p.text)
	}
	return never
}
