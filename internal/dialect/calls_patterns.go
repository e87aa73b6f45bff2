package dialect

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/wildcard"
)

// Patterns match a text if one of them does. A nil *Patterns matches every text.
type Patterns struct {
	View  rule.View // AsGiven, LowerCase or Unlabelled
	Texts []string  // with marks, as the view sees them

	// Every decision under layers asks for its kind, so the answer must come quickly.
	start      start
	parts      []parts // one for each text
	lowerFirst bool    // more than the heads must be compared in any case
}

// A start tests the first four bytes of a text at once. The zero start fits every text.
type start struct {
	word    uint32
	mask    uint32 // the bits that count
	decides bool   // the patterns ask no more of a text
}

func (s *start) fits(word uint32) bool { return word&s.mask == s.word }

func firstWord(text string) uint32 {
	if len(text) < 4 {
		return 0
	}
	return binary.LittleEndian.Uint32([]byte(text[:4]))
}

// startOf returns what all of p start with, if that is four bytes or more.
func startOf(p *Patterns) start {
	differs := func(part parts) bool { return len(part.head) < 4 || part.head[:4] != p.parts[0].head[:4] }
	if p.View == rule.Unlabelled || len(p.parts) == 0 || slices.ContainsFunc(p.parts, differs) {
		return start{}
	}
	head := p.parts[0].head[:4]
	s := start{word: firstWord(head), mask: math.MaxUint32, decides: p.Texts[0] == head+rule.Star}
	if p.View == rule.LowerCase {
		s.mask = ^(s.word ^ firstWord(strings.ToUpper(head)))
		s.word &= s.mask
	}
	return s
}

// parts is a pattern that is cut at its first star. Most have no more to them than a head.
type parts struct {
	head, rest string
	infix      string // if the rest is just this between two stars
	hasColon   bool
}

// NewPatterns reads ASCII texts in which * is the only wildcard.
func NewPatterns(view rule.View, texts ...string) *Patterns {
	marked := make([]string, len(texts))
	for i, text := range texts {
		marked[i] = strings.ReplaceAll(view.Apply(text), "*", rule.Star)
	}
	return markedPatterns(view, marked)
}

// Literals returns the patterns that match just these texts, which are UTF-8.
func Literals(texts ...string) *Patterns { return markedPatterns(rule.AsGiven, texts) }

func markedPatterns(view rule.View, marked []string) *Patterns {
	p := &Patterns{View: view, Texts: marked}
	for _, text := range marked {
		runs := strings.Split(text, rule.Star)
		part := parts{head: runs[0], rest: text[len(runs[0]):], hasColon: strings.Contains(text, ":")}
		if len(runs) == 3 && runs[2] == "" {
			part.infix = runs[1]
		}
		p.parts = append(p.parts, part)
		p.lowerFirst = p.lowerFirst || view == rule.LowerCase && len(part.rest) > len(rule.Star)
	}
	p.start = startOf(p)
	return p
}

// Names returns each pattern as the name of a rule.
func (p *Patterns) Names() []rule.Name {
	names := make([]rule.Name, len(p.Texts))
	for i, text := range p.Texts {
		names[i] = rule.Name{View: p.View, Fields: []rule.Pattern{{Text: text}}}
	}
	return names
}

// Match reports whether one of p matches text.
func (p *Patterns) Match(text string) bool { return p == nil || p.match(text, false) }

func (p *Patterns) match(text string, needsColon bool) bool {
	if p.View == rule.Unlabelled {
		text = strings.TrimPrefix(text, rule.Label)
	}
	if p.lowerFirst {
		var space [128]byte
		return p.matchParts(scratch.String(value.AppendLower(space[:0], text)), needsColon, false)
	}
	return p.matchParts(text, needsColon, p.View == rule.LowerCase)
}

func (p *Patterns) matchParts(text string, needsColon, anyCase bool) bool {
	for i := range p.parts {
		part := &p.parts[i]
		n := len(part.head)
		if len(text) < n || part.rest == "" && len(text) > n || needsColon && !part.hasColon {
			continue
		}
		if anyCase && !value.LowersTo(text[:n], part.head) || !anyCase && text[:n] != part.head {
			continue
		}
		switch {
		case len(part.rest) <= len(rule.Star):
			return true
		case part.infix != "":
			if strings.Contains(text[n:], part.infix) {
				return true
			}
		case wildcard.MatchStars(part.rest, text[n:]):
			return true
		}
	}
	return false
}
