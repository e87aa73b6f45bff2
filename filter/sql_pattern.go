package filter

import (
	"strings"
	"unicode"
)

// A patternSyntax is the language of LIKE or of GLOB.
type patternSyntax struct {
	wildcards map[string]string
	escapes   []string // pairs, in an order in which they can be applied one by one
	escaper   *strings.Replacer
}

func newPatternSyntax(star, one string, escapes ...string) *patternSyntax {
	return &patternSyntax{map[string]string{"*": star, "?": one}, escapes, strings.NewReplacer(escapes...)}
}

// The escape character is not a backslash, whose meaning in a literal depends on the
// server's settings.
var like = newPatternSyntax("%", "_", "!", "!!", "%", "!%", "_", "!_")

const likeEscape = " ESCAPE '!'"

var glob = newPatternSyntax("*", "?", "[", "[[]", "*", "[*]", "?", "[?]")

func (s *patternSyntax) prefix(start string) string {
	return s.escaper.Replace(start) + s.wildcards["*"]
}

// textSyntax is how a database builds text.
type textSyntax struct {
	argument string                     // a hole that is text
	column   func(column string) string // as text
	concat   func(parts []phrase) phrase
}

// operands returns the two sides of a test of [OpMatch].
func (s *patternSyntax) operands(n *Node, t textSyntax) (text, pattern phrase) {
	var texts, patterns []phrase
	if n.Before != "" || n.Column == "" {
		texts = append(texts, say(t.argument, n.Before))
	}
	if n.Column != "" {
		texts = append(texts, say(t.column(operand(n.Column))))
	}
	var run strings.Builder
	endRun := func() {
		if run.Len() > 0 {
			patterns = append(patterns, say(t.argument, run.String()))
			run.Reset()
		}
	}
	for _, piece := range n.Pattern {
		run.WriteString(s.escaper.Replace(piece.Text) + s.wildcards[piece.Wildcard])
		if piece.Column != "" {
			endRun()
			patterns = append(patterns, s.escapeColumn(piece, t))
		}
	}
	endRun()
	return t.concat(texts), t.concat(patterns)
}

func (s *patternSyntax) escapeColumn(piece Piece, t textSyntax) phrase {
	p := say(t.column(operand(piece.Column)))
	if piece.Default != nil {
		p = say("coalesce("+p.text+", "+t.argument+")", *piece.Default)
	}
	for i := 0; i < len(s.escapes); i += 2 {
		p = p.within("replace(", ", "+literal(s.escapes[i])+", "+literal(s.escapes[i+1])+")")
	}
	return p
}

// literal writes one of the escapes. A question mark is spelt in SQLite's way, since
// many libraries take each one for a placeholder, even between quotes.
func literal(escape string) string {
	switch escape {
	case "?":
		return "char(63)"
	case "[?]":
		return "char(91, 63, 93)"
	}
	return "'" + escape + "'"
}

func concatWithBars(parts []phrase) phrase { return chain(" || ", parts) }

// caseVariants returns r, and the other code points that equal it in any letter case.
func caseVariants(r rune) []rune {
	variants := []rune{r}
	for next := unicode.SimpleFold(r); next != r; next = unicode.SimpleFold(next) {
		variants = append(variants, next)
	}
	return variants
}
