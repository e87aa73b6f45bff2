// Package inspect is what the tools see of policies beyond the public API: a set's
// statements with their places, the candidates for a question with open parts, and
// what the results of the layers lead to.
//
// It is the only caller of package door, which cannot name the root's types.
package inspect

import (
	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/jsontree"
)

// These are described in package door.
//
//nolint:revive // one comment serves them all
type (
	Set       = door.Set
	Statement = door.Statement
	Question  = door.Question
	Candidate = door.Candidate
	Piece     = door.Piece[*verdict.Set]
)

// Open returns the inside of a set. For one that denies everything with an error, such
// as nil, it returns that error and an empty set.
func Open(set *verdict.Set) (Set, error) {
	inside, ok := door.Open(set)
	if !ok {
		inside, _ = door.Open(new(verdict.Set))
		return inside, set.Evaluate(verdict.Request{}).Err
	}
	return inside, nil
}

// Compile compiles policies, and returns their statements in order.
func Compile(policies []*verdict.Policy, opts ...verdict.Option) (*verdict.Set, []Statement, error) {
	set, err := verdict.Compile(policies, opts...)
	if err != nil {
		return nil, nil, err
	}
	inside, _ := door.Open(set)
	return set, inside.Statements(), nil
}

// Origin says where s is written.
func Origin(s *Statement) verdict.Origin {
	return verdict.Origin{Policy: s.Policy, Statement: s.Number, Sid: s.Sid, Line: s.Line}
}

// Failed returns a set that denies every request with this error. So does every union
// and every Layers that it is part of, which makes it the stand-in for policies that
// are not known: a nil or an empty set could drop their denies.
func Failed(cause verdict.Cause, message string) *verdict.Set {
	return door.Failed[verdict.Set](door.Failure{Cause: string(cause), Message: message})
}

// Join is [door.Join].
func Join(pieces []Piece, first *dialect.Dialect, mixed bool) *verdict.Set {
	return door.Join(pieces, first, mixed)
}

// Tree returns the tree of the policy that Parse finds in data, out of any envelope.
func Tree(data []byte, opts []verdict.ParseOption) *jsontree.Document { return door.Tree(data, opts) }

// Dialect returns the row of a policy's cloud, or nil.
func Dialect(p *verdict.Policy) *dialect.Dialect { return dialect.ByName(string(p.Dialect())) }

// Allow returns a policy of one statement that allows an action on a resource. Where a
// cloud has a version without variables, it is of that version.
func Allow(d *dialect.Dialect, action, resource string) *verdict.Policy {
	version := d.ImpliedVersion
	if version == "" {
		version = d.Versions[0]
	}
	statement := verdict.Statement{Effect: verdict.Allow, Action: []string{action}, Resource: []string{resource}}
	return &verdict.Policy{Version: version, Statements: []verdict.Statement{statement}}
}
