package verdict

import (
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// A query is a request on its way through one decision. It lives on the stack.
//
// The request's own strings must never be stored through a *query, or passed to
// an interface or a function value: the compiler would then move the caller's
// Context to the heap, which costs more than the decision.
type query struct {
	principal        []string
	action, resource string
	context          Context

	// Layers narrow the ways in which a principal element may reach the caller.
	allowVia, denyVia rule.Via
	spareNobody       bool
	wantGrant         bool // try every allow, to learn how they reach the caller

	*workspace
}

// A workspace is what a decision writes as it goes. It is behind a pointer
// because escape analysis does not tell fields apart, and its strings do escape.
type workspace struct {
	// The action in lower case, once it is asked for: any real one fits the array.
	lowered    bool
	lowerBytes [128]byte
	lowerLong  string

	// Where the resource's last field starts when it is cut at this many colons;
	// negative if it has too few. The statements of a set mostly cut alike.
	cuts      uint8
	lastField int

	// Finding a key in any letter case takes a pass over the context.
	foldedCount int
	folded      [4]foldedKey
	allFolded   map[string]value.List // made only when the passes add up

	// The cause of the latest unknown.
	doubtKey, doubtReason string
	doubtCause            Cause
}

type foldedKey struct {
	name   string
	values value.List
}

// check refuses a request that a pattern such as * would match by accident.
func (r *Request) check() error {
	switch {
	case r.Action == "":
		return &DecisionError{Cause: NoAction, Message: "the request has no action"}
	case r.Resource == "":
		return &DecisionError{Cause: NoResource, Message: `the request has no resource; a call without one asks about "*"`}
	}
	return nil
}

func newQuery(r *Request, space *workspace) query {
	return query{
		principal: r.Principal, action: r.Action, resource: r.Resource, context: r.Context,
		allowVia: rule.Plain, denyVia: rule.Plain, workspace: space,
	}
}

// actionIn returns the action as an action element's view sees it.
func (q *query) actionIn(view rule.View) string {
	if view == rule.LowerCase {
		return q.lowerAction()
	}
	if view == rule.Unlabelled {
		return strings.TrimPrefix(q.action, rule.Label)
	}
	return q.action
}

func (q *query) lowerAction() string {
	if len(q.action) > len(q.lowerBytes) {
		if q.lowerLong == "" {
			q.lowerLong = string(value.AppendLower(nil, q.action))
		}
		return q.lowerLong
	}
	if !q.lowered {
		value.AppendLower(q.lowerBytes[:0], q.action)
		q.lowered = true
	}
	return scratch.String(q.lowerBytes[:len(q.action)])
}

// resourceAfter returns what follows the first cuts colons of the resource.
func (q *query) resourceAfter(cuts uint8) (string, bool) {
	if cuts != q.cuts {
		q.cuts, q.lastField = cuts, rule.FieldStart(q.resource, int(cuts))
	}
	if q.lastField < 0 {
		return "", false
	}
	return q.resource[q.lastField:], true
}

// text returns the request's action or resource, as given.
func (q *query) text(source rule.Source) string {
	if source == rule.FromAction {
		return q.action
	}
	return q.resource
}

// values returns the values of a context key.
func (q *query) values(key *rule.Key) value.List {
	for dot := strings.LastIndexByte(key.Name, '.'); dot >= 0; dot = strings.LastIndexByte(key.Name[:dot], '.') {
		if q.valuesOf(key.Name[:dot], key.Fold).HasObject() {
			return value.ListOf(nil)
		}
	}
	return q.valuesOf(key.Name, key.Fold)
}

func (q *query) valuesOf(name string, fold bool) value.List {
	if fold {
		return q.foldedValues(name)
	}
	if entry, ok := q.context[name]; ok {
		return value.ListOf(entry)
	}
	return value.List{}
}

// foldedValues pools every spelling of a key. It cannot stop at the first: the
// second may hold the value that a deny is about.
func (q *query) foldedValues(name string) value.List {
	for i := range min(q.foldedCount, len(q.folded)) {
		if q.folded[i].name == name {
			return q.folded[i].values
		}
	}
	if q.foldedCount*len(q.context) > maxKeysPassed {
		return q.foldAll()[name]
	}
	var values value.List
	for spelling, entry := range q.context {
		if value.EqualFold(spelling, name) {
			values = values.Join(value.ListOf(entry))
		}
	}
	q.folded[q.foldedCount%len(q.folded)] = foldedKey{name, values}
	q.foldedCount++
	return values
}

// maxKeysPassed keeps many conditions on a huge context from taking quadratic time.
const maxKeysPassed = 1 << 13

func (q *query) foldAll() map[string]value.List {
	if q.allFolded == nil {
		q.allFolded = make(map[string]value.List, len(q.context))
		for spelling, entry := range q.context {
			name := value.Lower(spelling)
			q.allFolded[name] = q.allFolded[name].Join(value.ListOf(entry))
		}
	}
	return q.allFolded
}

// doubt notes why a result is unknown.
func (q *query) doubt(key string, cause Cause, reason string) truth {
	q.doubtKey, q.doubtCause, q.doubtReason = key, cause, reason
	return unknown
}
