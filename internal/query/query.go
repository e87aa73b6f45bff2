// Package query reads a request during one decision: its action in the form that
// patterns want, the fields of its resource, its context's keys and the values of
// variables. What takes work is worked out once.
package query

import (
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// A Query is a request on its way through one decision. It lives on the stack.
//
// The request's own strings must never be stored through a *Query, or passed to
// an interface or a function value: the compiler would then move the caller's
// Context to the heap, which costs more than the decision.
type Query struct {
	Principal        []string
	Action, Resource string
	Context          map[string]any
	*Space
}

// A Space is what a decision writes as it goes. It is behind a pointer because
// escape analysis does not tell fields apart, and its strings do escape. Release it
// when the decision is made.
type Space struct {
	Doubt Doubt // about the latest unknown
	Open  *Open // nil for a whole request

	// The action in lower case, once it is asked for: any real one fits the array.
	lowered    bool
	lowerBytes [128]byte
	lowerLong  string

	// Where the resource's last field starts when it is cut at this many colons;
	// negative if it has too few. The statements of a set mostly cut alike.
	cuts      uint8
	lastField int

	entries *entries // once a key is asked for in any letter case
}

// A Doubt says why a result is unknown.
type Doubt struct {
	Key, Reason string
	Cause       Cause
}

func (d Doubt) String() string { return words.Printable(d.Key) + " " + d.Reason }

// A Cause is a kind of [Doubt].
type Cause uint8

// The causes.
const (
	Unreadable Cause = iota
	Several
	Missing
)

// Unknown notes why a result is unknown.
func (s *Space) Unknown(key string, cause Cause, reason string) rule.Truth {
	s.Doubt = Doubt{key, reason, cause}
	return rule.Unknown
}

// Open names the context keys that a question leaves open. In such a question, an
// empty action or resource is open too.
type Open struct {
	Keys    []string
	AllKeys bool
}

// IsOpen reports whether the question leaves open what key stands for.
func (q *Query) IsOpen(key *rule.Key) bool {
	if key.Source != rule.FromContext {
		return q.Text(key.Source) == ""
	}
	for _, open := range q.Open.Keys {
		if start := key.Name[:min(len(open), len(key.Name))]; value.EqualFold(start, open) &&
			(len(key.Name) == len(open) || key.Name[len(open)] == '.') {
			return true
		}
	}
	return q.Open.AllKeys
}

// ActionIn returns the action as an action element's view sees it.
func (q *Query) ActionIn(view rule.View) string {
	if view == rule.LowerCase {
		return q.lowerAction()
	}
	if view == rule.Unlabelled {
		return strings.TrimPrefix(q.Action, rule.Label)
	}
	return q.Action
}

func (q *Query) lowerAction() string {
	if len(q.Action) > len(q.lowerBytes) {
		if q.lowerLong == "" {
			q.lowerLong = string(value.AppendLower(nil, q.Action))
		}
		return q.lowerLong
	}
	if !q.lowered {
		value.AppendLower(q.lowerBytes[:0], q.Action)
		q.lowered = true
	}
	return scratch.String(q.lowerBytes[:len(q.Action)])
}

// ResourceAfter returns what follows the first cuts colons of the resource.
func (q *Query) ResourceAfter(cuts uint8) (string, bool) {
	if cuts != q.cuts {
		q.cuts, q.lastField = cuts, rule.FieldStart(q.Resource, int(cuts))
	}
	if q.lastField < 0 {
		return "", false
	}
	return q.Resource[q.lastField:], true
}

// Text returns the request's action or resource, as given.
func (q *Query) Text(source rule.Source) string {
	if source == rule.FromAction {
		return q.Action
	}
	return q.Resource
}
