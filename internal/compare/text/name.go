package text

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/rule"
)

// A Test is a name with its view undone. A text that Changed matches passes if
// one of Then matches it; any other text passes if Otherwise does.
type Test struct {
	Changed   Pattern // nil if the view needs no second case
	Then      []Pattern
	Otherwise Pattern
}

// Compile returns the test that passes exactly the texts that name matches. The
// name must have no variables.
func Compile(name rule.Name, budget *logic.Budget) Test {
	p := fields(name)
	switch WithoutIdleView(name).View {
	case rule.Unlabelled:
		label := Literal(rule.Label)
		return Test{concat(label, Anything), []Pattern{concat(label, p)}, p}
	case rule.BucketFirst:
		return Test{ownerFirst.shape(), respell(p, bucketFirst, ownerFirst, budget), p}
	case rule.OwnerFirst:
		return Test{bucketFirst.shape(), respell(p, ownerFirst, bucketFirst, budget), p}
	}
	return Test{Otherwise: p}
}

// fields joins the fields of name into one pattern.
func fields(name rule.Name) Pattern {
	var whole Pattern
	for i, field := range name.Fields {
		p := steps(field.Text, name.View)
		if i < len(name.Fields)-1 {
			var possible bool
			if p, possible = p.within(allBut(":")); !possible {
				return Pattern{{}}
			}
			p = append(p, Literal(":")...)
		}
		if whole == nil {
			whole = p
		} else {
			whole = append(whole, p...)
		}
	}
	return whole
}

func steps(marked string, view rule.View) Pattern {
	p := make(Pattern, 0, len(marked))
	for _, token := range tokens(marked) {
		switch {
		case token == rule.One:
			p = append(p, step{class: anyLetter})
		case token != rule.Star:
			p = append(p, step{class: seenAs(token, view)})
		case len(p) == 0 || p[len(p)-1] != anyRun:
			p = append(p, anyRun)
		}
	}
	return p
}

// tokens cuts the text of a rule's pattern into marks and code points.
func tokens(marked string) []string { return strings.Split(marked, "") }

const bothCases = "aAbBcCdDeEfFgGhHiIjJkKlLmMnNoOpPqQrRsStTuUvVwWxXyYzZ"

// seenAs returns the letters that view turns into letter, lower case first.
func seenAs(letter string, view rule.View) class {
	switch c := letter[0] | ('a' - 'A'); {
	case view == rule.LowerCase && c-'a' < 26:
		return class{listed: bothCases[2*(c-'a'):][:2]}
	case view != rule.FoldCase:
		return class{listed: letter}
	}
	r, _ := utf8.DecodeRuneInString(letter)
	listed := letter
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		if other == unicode.ToLower(r) {
			listed = string(other) + listed
		} else {
			listed += string(other)
		}
	}
	if r == utf8.RuneError {
		listed += stray
	}
	return class{listed: listed}
}

// Base64 returns the spellings of the bytes that canonical encodes, which
// differ in the bits that the last letter has to spare.
func Base64(canonical string) Pattern {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
	p := Literal(canonical)
	if padding := strings.Count(canonical, "="); padding > 0 {
		last := &p[len(p)-padding-1]
		_, higher, _ := strings.Cut(alphabet, last.listed)
		last.listed += higher[:1<<(2*padding)-1]
	}
	return p
}

// Covers reports whether wide is sure to match each text that narrow does,
// whatever values their variables have. It may miss that it does.
func Covers(wide, narrow rule.Name, budget *logic.Budget) bool {
	// Texts that are equal as given are equal in any case too.
	ignoresMore := wide.View == rule.FoldCase && narrow.View == rule.AsGiven
	if wide.View != narrow.View && !ignoresMore || wide.CutLate != 0 {
		return false
	}
	if len(wide.Fields) == 1 {
		var joined []token
		for i, field := range narrow.Fields {
			if i > 0 {
				joined = append(joined, token{text: ":"})
			}
			joined = append(joined, keyedTokens(field, wide.View)...)
		}
		return covers(keyedTokens(wide.Fields[0], wide.View), joined, budget)
	}
	if len(wide.Fields) != len(narrow.Fields) {
		return false
	}
	for i, field := range wide.Fields {
		if !covers(keyedTokens(field, wide.View), keyedTokens(narrow.Fields[i], wide.View), budget) {
			return false
		}
	}
	return true
}

// A token is a code point or a mark, with the key that a slot stands for.
type token struct {
	text string
	key  rule.Key
}

func keyedTokens(p rule.Pattern, view rule.View) []token {
	var keyed []token
	vars := p.Vars
	for _, text := range tokens(p.Text) {
		t := token{text: text}
		if text == rule.Slot {
			t.key, vars = vars[0].Key, vars[1:]
		} else if view == rule.FoldCase && rule.IndexMark(text) < 0 {
			t.text = view.Apply(text)
		}
		keyed = append(keyed, t)
	}
	return keyed
}

// covers matches wide against the tokens of narrow as if they were letters.
func covers(wide, narrow []token, budget *logic.Budget) bool {
	if !budget.Spend((1 + len(wide)) * (1 + len(narrow))) {
		return false
	}
	// matched[j] says whether the tokens of wide so far cover narrow[:j].
	matched := make([]bool, len(narrow)+1)
	matched[0] = true
	for _, w := range wide {
		if w.text == rule.Star {
			for j := range narrow {
				matched[j+1] = matched[j+1] || matched[j]
			}
			continue
		}
		for j := len(narrow); j > 0; j-- {
			n := narrow[j-1]
			matched[j] = matched[j-1] && (w == n || w.text == rule.One && rule.IndexMark(n.text) < 0)
		}
		matched[0] = false
	}
	return matched[len(narrow)]
}
