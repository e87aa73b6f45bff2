package filter

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

func (q *Query) allowedBySet(set *verdict.Set) (*Node, error) {
	inside, err := inspect.Open(set)
	if err != nil {
		return nil, err
	}
	found := q.candidates(inspect.LayerSet{Set: inside, Layer: inspect.Plain.Layer}, q.Principal)
	allowed := found.any(inspect.Signal{Reading: inspect.Plain})
	return and(allowed, not(found.any(inspect.Signal{Reading: inspect.Plain, Deny: true}))), nil
}

// candidates are the statements of one set that may apply to some row.
type candidates struct {
	query      *Query
	layer      dialect.Layer
	level      int
	statements []inspect.Candidate
}

func (q *Query) candidates(set inspect.LayerSet, principal []string) candidates {
	return candidates{q, set.Layer, set.Level, set.Candidates(inspect.Question{
		Principal: principal, Action: q.Action, Context: q.Context,
		OpenKeys: slices.Collect(maps.Keys(q.Columns)), Brief: true,
	})}
}

// any returns the rows to which some statement applies that has the signal's effect,
// under its reading.
func (c *candidates) any(signal inspect.Signal) *Node {
	parts := make([]*Node, 0, usualParts)
	for i := range c.statements {
		s := statement{&c.statements[i], c.query, c.layer, c.level}
		if s.Deny == signal.Deny && s.Reaches(signal.Via, signal.NoExceptions) {
			parts = append(parts, s.applies())
		}
	}
	return or(parts...)
}

// A statement turns one candidate into a condition on rows.
//
// The evaluator's results have three values, and a node has two. So each method
// that can meet an unknown is told what it counts as: true in a deny, false in an
// allow, and the opposite under each negation.
type statement struct {
	*inspect.Candidate
	query *Query
	layer dialect.Layer
	level int
}

func (s statement) applies() *Node {
	parts := make([]*Node, 1, usualParts)
	for i := range s.Conditions {
		holds := s.condition(i, s.Deny)
		if holds == never {
			return never
		}
		parts = append(parts, holds)
	}
	parts[0] = s.anyName(s.Resource.Names, s.Resource.Not, s.query.resource(), s.Deny)
	return and(parts...)
}

// anyName tests text against a list of names, or with negated against none of them.
func (s statement) anyName(names []rule.Name, negated bool, text subject, ifUnknown bool) *Node {
	parts := make([]*Node, 0, usualParts)
	for i := range names {
		parts = append(parts, s.name(&names[i], text, ifUnknown != negated))
	}
	return notIf(negated, or(parts...))
}

func (s statement) inexact(format string, args ...any) *Node {
	origin := inspect.Origin(&s.Statement)
	if s.layer != inspect.Plain.Layer {
		origin.Layer, origin.Level = inspect.LayerNames[s.layer], s.level
	}
	return &Node{Op: opInexact, inexact: &InexactError{Origin: origin, Reason: fmt.Sprintf(format, args...)}}
}

// columnOf returns the column of a key, and how many spellings of it the query has
// as columns.
func (q *Query) columnOf(key rule.Key) (c Column, count int) {
	if key.Source != rule.FromContext {
		return Column{}, 0
	}
	for name, column := range q.Columns {
		if name == key.Name || key.Fold && value.EqualFold(name, key.Name) {
			c, count = Column{column.SQL, cmp.Or(column.Type, Text)}, count+1
		}
	}
	return c, count
}

// clashes reports whether a key that is a column gets values from elsewhere too:
// from another spelling, or from an object above it in the context.
func (s statement) clashes(key rule.Key, columns int) bool {
	return columns > 1 || s.Values(key).Len() > 0
}

func (s statement) clash(key string) *Node {
	return s.inexact("the query gives the key %s more than once; want one column, and nothing for it in the context", words.Quote(key))
}

func ifKnown(t rule.Truth, ifUnknown bool) *Node {
	return constant(t == rule.Yes || t == rule.Unknown && ifUnknown)
}
