// Package text reasons about sets of texts: it turns the names of rules into
// patterns over a request's text as it is given, and finds a text that some
// patterns match and others do not.
package text

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/compare/logic"
)

// A letter is one code point in UTF-8, or stray, which stands for any byte that
// is not part of one.
const stray = "\xff"

// letters yields the letters of text.
func letters(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for text != "" {
			letter := firstLetter(text)
			if !yield(letter) {
				return
			}
			text = text[len(letter):]
		}
	}
}

func firstLetter(text string) string {
	r, size := utf8.DecodeRuneInString(text)
	if r == utf8.RuneError && size == 1 {
		return stray
	}
	return text[:size]
}

// A class is the listed letters, or with except all the others.
type class struct {
	listed string
	except bool
}

var (
	anyLetter = class{except: true}
	digits    = class{listed: "0123456789"}
)

func allBut(listed string) class { return class{listed: listed, except: true} }

func (c class) has(letter string) bool { return strings.Contains(c.listed, letter) != c.except }

func (c class) intersect(d class) class {
	if c.except && d.except {
		return allBut(c.listed + d.listed)
	}
	if c.except {
		c, d = d, c
	}
	var both class
	for letter := range letters(c.listed) {
		if d.has(letter) {
			both.listed += letter
		}
	}
	return both
}

// A step matches one letter of its class, or with run any number of them.
type step struct {
	class
	run bool
}

var anyRun = step{anyLetter, true}

// A Pattern is a set of texts: those that match its steps from end to end.
type Pattern []step

// Some patterns. The shapes hold more than the texts that their readers accept.
var (
	Anything     = Pattern{anyRun}
	ValidUTF8    = Pattern{{allBut(stray), true}}
	NumberShape  = Pattern{{class: class{listed: "0123456789+-"}}, {class{listed: "0123456789+-.eE"}, true}}
	DateShape    = Pattern{{class: digits}, {class{listed: "0123456789+-.:TZ "}, true}}
	AddressShape = Pattern{{class{listed: "0123456789abcdefABCDEF"}, true}, {class: class{listed: ".:"}}, anyRun}
)

// Literal returns the pattern that matches only text, which must be UTF-8.
func Literal(text string) Pattern {
	p := make(Pattern, 0, len(text))
	for letter := range letters(text) {
		p = append(p, step{class: class{listed: letter}})
	}
	return p
}

// ID returns a string that only patterns with the same steps share.
func (p Pattern) ID() string {
	const except, run, end = "\xfa", "\xfb", "\xfc" // never in a class
	var id strings.Builder
	id.Grow(3 * len(p))
	for _, s := range p {
		id.WriteString(s.listed)
		if s.except {
			id.WriteString(except)
		}
		if s.run {
			id.WriteString(run)
		}
		id.WriteString(end)
	}
	return id.String()
}

// within returns p for texts whose letters are all in c, and whether there are any.
func (p Pattern) within(c class) (Pattern, bool) {
	narrowed := make(Pattern, 0, len(p))
	for _, s := range p {
		s.class = s.intersect(c)
		switch {
		case s.class != class{}:
			narrowed = append(narrowed, s)
		case !s.run:
			return nil, false
		}
	}
	return narrowed, true
}

// Match reports whether p matches text.
func (p Pattern) Match(text string, budget *logic.Budget) bool {
	for len(p) > 0 && !p[0].run {
		letter := firstLetter(text)
		if !budget.Spend(1) || letter == "" || !p[0].has(letter) {
			return false
		}
		p, text = p[1:], text[len(letter):]
	}
	var space [2][8]int32
	at, next := p.enter(space[0][:0], 0), space[1][:0]
	for text != "" && len(at) > 0 && !p.matchesAll(at) && budget.Spend(len(at)) {
		letter := firstLetter(text)
		at, next, text = p.advance(next[:0], at, letter), at, text[len(letter):]
	}
	return p.accepts(at)
}

// places are the steps, in rising order, that may read the next letter. The
// place len(p) is the end.
type places = []int32

// enter adds place i to at, and the places that empty runs lead to. Calls for
// one set must come with rising i.
func (p Pattern) enter(at places, i int32) places {
	if len(at) > 0 && at[len(at)-1] >= i {
		return at
	}
	for ; int(i) < len(p) && p[i].run; i++ {
		if p[i] == anyRun {
			at = at[:0] // whatever matches from an earlier place matches from here
		}
		at = append(at, i)
	}
	return append(at, i)
}

// advance appends to the empty next the places that at leads to over letter.
func (p Pattern) advance(next, at places, letter string) places {
	for _, i := range at {
		switch {
		case int(i) == len(p) || !p[i].has(letter):
		case p[i].run:
			next = p.enter(next, i)
		default:
			next = p.enter(next, i+1)
		}
	}
	return next
}

func (p Pattern) accepts(at places) bool { return len(at) > 0 && int(at[len(at)-1]) == len(p) }

// matchesAll reports whether p accepts from at whatever follows.
func (p Pattern) matchesAll(at places) bool {
	return p.accepts(at) && len(at) > 1 && int(at[0]) == len(p)-1 && p[at[0]] == anyRun
}

// Texts returns all the texts that p matches, unless there are more than limit.
func (p Pattern) Texts(limit int, budget *logic.Budget) ([]string, bool) {
	count := 1
	for _, s := range p {
		count *= utf8.RuneCountInString(s.listed)
		if s.run || s.except || count > limit || strings.Contains(s.listed, stray) {
			return nil, false
		}
	}
	if !budget.Spend(count * len(p)) {
		return nil, false
	}
	texts := make([]string, count)
	for i := range texts {
		var text strings.Builder
		choice := i
		for _, s := range p {
			options := []rune(s.listed)
			text.WriteRune(options[choice%len(options)])
			choice /= len(options)
		}
		texts[i] = text.String()
	}
	return texts, true
}

// Gap stands for an open run in an outline.
const Gap = "\xfc"

// Outline returns a text that p is likely to match once its gaps are filled.
func (p Pattern) Outline() string {
	var text strings.Builder
	for _, s := range p {
		switch {
		case s.run && s.except:
			text.WriteString(Gap)
		case s.run:
		case s.except:
			text.WriteString("x")
		default:
			text.WriteString(firstLetter(s.listed))
		}
	}
	return text.String()
}

func concat(patterns ...Pattern) Pattern { return slices.Concat(patterns...) }
