// Package door is how the module's other packages see what the root package keeps
// from users: a document's tree, a set's rules, and its candidates for a question
// that has parts left open.
package door

import (
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// Tree returns the tree of the policy that Parse found in data with these options,
// out of any envelope.
func Tree[Option ~func(*option.Parse)](data []byte, opts []Option) *jsontree.Document {
	o := option.ForParse(opts)
	doc, _ := document.Read(data, &o, nil)
	return doc
}

// Open returns the inside of a *verdict.Set. It reports false for a set that denies
// everything with an error: nil, or one that [Failed] made. Its Evaluate gives the error.
func Open[S owner](set S) (Set, bool) {
	var none S
	if set == none {
		return nil, false
	}
	inside := set.inside()
	if inside == nil {
		return empty{}, true
	}
	return inside, !inside.Broken()
}

// A Set is the inside of a compiled set. What it returns is the caller's to read,
// not to change.
type Set interface {
	Broken() bool

	// Dialect is that of the first policy, or nil if there is none.
	Dialect() (first *dialect.Dialect, mixed bool)

	// OwnNames reports whether it is the identity layer of an account with a service's own names.
	OwnNames() bool

	// Statements returns every statement, in input order.
	Statements() []Statement

	// Candidates returns, in input order, the statements that may apply to some
	// request that fits q. Each counts for the caller by its attachment, and matches
	// the action unless that is open. The index finds them, so the cost follows their
	// number and not the size of the set.
	Candidates(q Question) []Candidate
}

// A Statement is a rule and where it came from.
type Statement struct {
	rule.Rule
	Policy       string   // its name
	AttachedTo   []string // nil if the policy counts for every caller
	Number, Line int      // the number counts from 1 in its policy
	Sid          string
	Dialect      *dialect.Dialect

	// As they are written: the entries of the action element, with those of the action
	// sets that it names, and the keys of the conditions.
	Actions, Keys []string
}

// A Question is a request with parts left open.
type Question struct {
	Principal        []string
	Action, Resource string // empty if open
	Context          map[string]any
	OpenKeys         []string // in any letter case; any key below one (KEY.more) is open too
	OpenContext      bool     // every key is open

	// Brief leaves out each candidate's Action, Actions and Principal, which may be long.
	Brief bool
}

// A Candidate is a statement, and the evaluator's word on its parts.
type Candidate struct {
	Statement
	Known
}

// Known is the evaluator, held to one statement and what one question knows. Ask it
// only about a part that depends on nothing open, through its variables either. The
// candidates of one question are for one goroutine.
type Known interface {
	// Reaches tests the principal element, or its absence ([rule.Unnamed]), in the
	// given ways. For noExceptions, see [dialect.Layers.BoundaryDropsExceptions].
	Reaches(via rule.Via, noExceptions bool) bool

	MatchesResource(resource string) rule.Truth
	Holds(condition int) rule.Truth

	Values(key rule.Key) value.List

	// Variable returns the text that v stands for, if the truth is yes. With no, its
	// pattern matches nothing.
	Variable(v rule.Variable) (string, rule.Truth)
}

// A Handle is embedded in the root's Set. Its method is not exported, so only [Open]
// can call it.
type Handle struct {
	set     Set
	failure *Failure
}

// To returns a handle on set.
func To(set Set) Handle { return Handle{set: set} }

func (h Handle) inside() Set { return h.set }

type owner interface {
	comparable
	inside() Set
}

// empty is the inside of a zero set.
type empty struct{}

func (empty) Broken() bool                      { return false }
func (empty) OwnNames() bool                    { return false }
func (empty) Dialect() (*dialect.Dialect, bool) { return nil, false }
func (empty) Statements() []Statement           { return nil }
func (empty) Candidates(Question) []Candidate   { return nil }
