// Package query reads a request during one decision: its action in the form that
// patterns want, the fields of its resource, its context's keys and the values of
// variables. What takes work is worked out once.
package query

import (
	"strings"
	"sync"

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
	Doubt Doubt  // about the latest unknown
	Open  *Open  // nil for a whole request
	Fixed *Fixed // nil unless the caller is an account's

	// The action in lower case, once it is asked for: any real one fits the array.
	lowered    bool
	lowerBytes [128]byte

	// Where the resource's last field starts when it is cut at this many colons;
	// negative if it has too few. The statements of a set mostly cut alike.
	cuts      uint8
	lastField int

	// The latest key that was asked for in any letter case.
	lastName   string
	lastValues value.List

	borrowed *borrowed // once it is needed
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
		if value.HasPrefixFold(key.Name, open) && (len(key.Name) == len(open) || key.Name[len(open)] == '.') {
			return true
		}
	}
	return q.Open.AllKeys
}

// ActionIn returns the action as an action element's view sees it.
func (q *Query) ActionIn(view rule.View) string {
	switch {
	case view == rule.Unlabelled:
		return strings.TrimPrefix(q.Action, rule.Label)
	case view != rule.LowerCase:
		return q.Action
	case len(q.Action) > len(q.lowerBytes):
		return q.lowerLongAction()
	case !q.lowered:
		value.CopyLower(q.lowerBytes[:], q.Action)
		q.lowered = true
	}
	return scratch.String(q.lowerBytes[:len(q.Action)])
}

func (q *Query) lowerLongAction() string {
	b := q.borrow()
	if b.action == "" {
		b.action = string(value.AppendLower(nil, q.Action))
	}
	return b.action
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

// TailStart returns where the resource's last field starts, if it starts with head and then
// has passed fields, which makes cuts in all. Otherwise it is negative.
func (q *Query) TailStart(head string, cuts, passed uint8) int {
	if !strings.HasPrefix(q.Resource, head) {
		return -1
	}
	if cuts != q.cuts {
		if q.cuts, q.lastField = cuts, rule.FieldStart(q.Resource[len(head):], int(passed)); q.lastField >= 0 {
			q.lastField += len(head)
		}
	}
	return q.lastField
}

// Text returns the request's action or resource, as given.
func (q *Query) Text(source rule.Source) string {
	if source == rule.FromAction {
		return q.Action
	}
	return q.Resource
}

// borrowed is the memory that only some decisions need. It is pooled, so that the others
// do not pay for clearing it.
type borrowed struct {
	entries entries
	text    scratch.Buffer // a pattern with its variables filled in
	action  string         // in lower case, if it is very long
}

var pool = sync.Pool{New: func() any { return new(borrowed) }}

func (s *Space) borrow() *borrowed {
	if s.borrowed == nil {
		s.borrowed = pool.Get().(*borrowed)
	}
	return s.borrowed
}

// Release gives back what the decision borrowed.
func (s *Space) Release() {
	if s.borrowed != nil {
		s.giveBack()
	}
}

func (s *Space) giveBack() {
	const maxEntries, maxText = 4096, 64 << 10 // or one huge request would pin its memory
	if b := s.borrowed; cap(b.entries.list) <= maxEntries && cap(b.text.Bytes) <= maxText {
		clear(b.entries.list)
		b.entries, b.action = entries{list: b.entries.list[:0]}, ""
		pool.Put(b)
	}
	s.borrowed = nil
}
