package dialect

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/wildcard"
)

// A CallKind is all that a cloud's order of layers learns of a request's caller,
// action and resource. So the tools know every case once they have tried each kind.
type CallKind uint8

// The kinds of call. A cloud has those that its [Layers.Special] lists, and Ordinary.
const (
	Ordinary            CallKind = iota
	Anonymous                    // the caller has no name
	AssumesRole                  // a role's trust policy governs it
	OutsiderAssumesRole          // the same, by a service or an identity provider
	UsesKey                      // a key's policy governs it
	UsesStorage                  // it is a call to the object store
)

// A SpecialCall describes the requests of one kind. A part that is nil fits all.
type SpecialCall struct {
	Kind             CallKind
	Action, Resource *Patterns

	// Caller fits a caller with some name that matches, or with EveryName one that has
	// names and whose names all match. A pattern without a colon matches only names
	// without one.
	Caller    *Patterns
	EveryName bool

	NoCaller bool // it fits only a caller without names
}

// KindOf returns the kind of the first special call that a request fits.
func (l *Layers) KindOf(principal []string, action, resource string) CallKind {
	for i := range l.Special {
		c := &l.Special[i]
		if c.Action.Match(action) && c.Resource.Match(resource) && c.FitsCaller(principal) {
			return c.Kind
		}
	}
	return Ordinary
}

// Call returns the special call of a kind, or nil if the cloud has none.
func (l *Layers) Call(kind CallKind) *SpecialCall {
	i := slices.IndexFunc(l.Special, func(c SpecialCall) bool { return c.Kind == kind })
	if i < 0 {
		return nil
	}
	return &l.Special[i]
}

// FitsCaller tests the names of a caller.
func (c *SpecialCall) FitsCaller(names []string) bool {
	if c.NoCaller && len(names) > 0 {
		return false
	}
	if c.Caller == nil {
		return true
	}
	matched := 0
	for _, name := range names {
		if c.Caller.match(name, strings.Contains(name, ":")) {
			matched++
		}
	}
	return matched > 0 && (matched == len(names) || !c.EveryName)
}

// Patterns match a text if one of them does. A nil *Patterns matches every text.
type Patterns struct {
	View  rule.View // AsGiven, LowerCase or Unlabelled
	Texts []string  // with marks, as the view sees them

	start string // of them all, which turns most texts away
}

// NewPatterns reads texts in which * is the only wildcard.
func NewPatterns(view rule.View, texts ...string) *Patterns {
	p := &Patterns{View: view}
	for i, text := range texts {
		marked := strings.ReplaceAll(view.Apply(text), "*", rule.Star)
		if i == 0 {
			p.start, _, _ = strings.Cut(marked, rule.Star)
		}
		for !strings.HasPrefix(marked, p.start) {
			p.start = p.start[:len(p.start)-1]
		}
		p.Texts = append(p.Texts, marked)
	}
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
	if len(text) < len(p.start) || p.start != "" && value.LowerByte(text[0]) != value.LowerByte(p.start[0]) {
		return false
	}
	if p.View != rule.LowerCase {
		return p.matchViewed(text, needsColon)
	}
	if !value.HasPrefixFold(text, p.start) {
		return false
	}
	if p.Texts[0][len(p.start):] == rule.Star && !needsColon {
		return true
	}
	lower := scratch.Get()
	lower.Bytes = value.AppendLower(lower.Bytes, text)
	matched := p.matchViewed(lower.String(), needsColon)
	lower.Release()
	return matched
}

func (p *Patterns) matchViewed(text string, needsColon bool) bool {
	for _, pattern := range p.Texts {
		if (!needsColon || strings.Contains(pattern, ":")) && wildcard.MatchStars(pattern, text) {
			return true
		}
	}
	return false
}
