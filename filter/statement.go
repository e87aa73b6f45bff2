package filter

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

func open(set *verdict.Set) (door.Set, error) {
	inside, ok := door.Open(set)
	if !ok {
		return nil, set.Evaluate(verdict.Request{}).Err
	}
	return inside, nil
}

func (q *Query) allowedBySet(set *verdict.Set) (*Node, error) {
	if _, err := open(set); err != nil {
		return nil, err
	}
	found, plain := q.candidates(set, q.Principal, verdict.Origin{}), reach{allow: rule.Plain, deny: rule.Plain}
	return and(found.allowed(plain), not(found.denied(plain))), nil
}

// A reach is the ways in which a layer's statements may reach the caller.
type reach struct {
	allow, deny rule.Via
	spareNobody bool
}

// candidates are the statements of one set that may apply to some row.
type candidates struct {
	query      *Query
	layer      verdict.Origin
	statements []door.Candidate
}

// candidates returns nil for a nil set.
func (q *Query) candidates(set *verdict.Set, principal []string, layer verdict.Origin) *candidates {
	inside, ok := door.Open(set)
	if !ok {
		return nil
	}
	return &candidates{q, layer, inside.Candidates(door.Question{
		Principal: principal, Action: q.Action, Context: q.Context, OpenKeys: slices.Collect(maps.Keys(q.Columns)), Brief: true,
	})}
}

func (c *candidates) allowed(r reach) *Node { return c.any(false, r.allow, r.spareNobody) }
func (c *candidates) denied(r reach) *Node  { return c.any(true, r.deny, r.spareNobody) }

// any returns the rows to which some statement of one effect applies.
func (c *candidates) any(deny bool, via rule.Via, spareNobody bool) *Node {
	parts := make([]*Node, 0, usualParts)
	for i := range c.statements {
		if s := (statement{&c.statements[i], c.query, &c.layer}); s.Deny == deny && s.Reaches(via, spareNobody) {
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
	*door.Candidate
	query *Query
	layer *verdict.Origin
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
	origin := *s.layer
	origin.Policy, origin.Statement, origin.Sid, origin.Line = s.Policy, s.Number, s.Sid, s.Line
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
