package who

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A policy is compiled once, however many callers have it.
type policy struct {
	*verdict.Policy
	set      *verdict.Set
	number   int
	spelling compare.Spelling

	// The rest is only about the statements that may bear on the question.
	rules        []rule.Rule
	keys         []rule.Key
	actions      []string // some real ones that it may allow
	allows       bool
	namesCallers bool
	alone        *compare.Findings // see [searcher.tryAlone]
}

func (s *searcher) compile(source *verdict.Policy) (*policy, error) {
	set, statements, err := inspect.Compile([]*verdict.Policy{source}, s.Compile...)
	if err != nil {
		return nil, err
	}
	s.compiled++
	p := &policy{Policy: source, set: set, number: s.compiled}
	isNotAsked := func(n rule.Name) bool { return !s.mayAskAbout(start(n)) }
	for i, statement := range statements {
		r := statement.Rule
		r.Action.Names = slices.DeleteFunc(slices.Clone(r.Action.Names), isNotAsked)
		if len(r.Action.Names) == 0 && !r.Action.Not {
			continue
		}
		s.wellFormed.Learn(statement.Dialect, &r)
		p.spelling.Learn(r, firstOf(source.Statements[i].Action), statement.Keys)
		p.rules, p.keys = append(p.rules, r), slices.AppendSeq(p.keys, compare.Keys(r))
		p.namesCallers = p.namesCallers || r.Principal != nil
		if !r.Deny {
			p.allows, p.actions = true, append(p.actions, s.realActions(source.Dialect(), r.Action)...)
		}
	}
	return p, nil
}

// firstOf bounds the work that goes into making an example pleasant.
func firstOf[T any](list []T) []T { return list[:min(len(list), 8)] }

// start returns the text, in lower case, that starts all that a name matches.
func start(n rule.Name) string { return value.Lower(n.Fields[0].Runs()[0]) }

// mayMeet reports whether one text can have both starts.
func mayMeet(a, b string) bool { return strings.HasPrefix(a, b) || strings.HasPrefix(b, a) }

func (s *searcher) mayAskAbout(actionStart string) bool {
	return slices.ContainsFunc(s.starts, func(asked string) bool { return mayMeet(asked, actionStart) })
}

// realActions returns a few actions from the catalogue that fit both the question
// and an element.
func (s *searcher) realActions(d verdict.Dialect, e rule.Element) (actions []string) {
	if e.Not {
		e.Names = []rule.Name{rule.Whole(rule.Anything())}
	}
	for _, name := range firstOf(e.Names) {
		key := [2]string{string(d), name.Fields[0].String()}
		found, known := s.actions[key]
		if !known {
			found = slices.DeleteFunc(s.Catalog.Actions(d, key[1]), func(action string) bool {
				_, asked := slices.BinarySearch(s.askedActions[d], action)
				return !asked
			})
			found = compare.MostTelling(found, 8)
			s.actions[key] = found
		}
		actions = append(actions, found...)
	}
	return actions
}

// conditions returns those of the statement that made a decision, if it is in p.
func (p *policy) conditions(d verdict.Decision) (conditions []Condition) {
	if d.Allowed() && d.Policy == p.Name {
		for _, c := range p.Statements[d.Statement-1].Conditions {
			conditions = append(conditions, Condition(c))
		}
	}
	return conditions
}

func union(policies []*policy) *verdict.Set {
	sets := make([]*verdict.Set, len(policies))
	for i, p := range policies {
		sets[i] = p.set
	}
	return verdict.Union(sets...)
}

// A shortList is a catalogue of the actions that suit one caller.
type shortList struct {
	*searcher
	dialect verdict.Dialect
	names   []string
}

func (l *shortList) Actions(string) []string      { return l.names }
func (l *shortList) Forms(action string) []string { return l.Catalog.Forms(l.dialect, action) }
