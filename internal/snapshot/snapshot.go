// Package snapshot finds the policies behind an evaluator, for the tools that must
// read them and cannot just ask about one request.
package snapshot

import (
	"errors"
	"fmt"
	"maps"
	"reflect"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/value"
)

// A Snapshot decides as its evaluator did at one moment. The zero Snapshot denies as
// a nil set does.
type Snapshot struct {
	Set    *verdict.Set
	Layers *verdict.Layers // if not nil, these decide and Set plays no part

	// Principal, if not nil, replaces the names that a request gives.
	Principal []string

	// Context replaces a request's keys of the same names, in any letter case. An
	// empty slice makes a key missing whatever the request says.
	Context verdict.Context

	// KeyPrefix, if not empty, starts keys that are missing unless Context has them.
	KeyPrefix string

	// An account's caller picks its layers by the call. Layers are then those for a call
	// that assumes no role and names no other account, Source decides any call, and Narrow
	// gives the layers for one action on all the resources that start with a prefix.
	Source verdict.Evaluator
	Narrow func(action, prefix string) (*verdict.Layers, error)
	Calls  func() Calls
}

// Calls is all that an account's caller picks its layers by: whether the action assumes a
// role, which of the account's roles the resource is, and whether its name has another account.
type Calls struct {
	Layers func(action, resource string) *verdict.Layers
	Roles  []string // their names as resources, in order
	Owners []string // what the account field of a name may hold without being another's
}

// ErrOpaque is wrapped by the error for an evaluator whose policies cannot be seen.
var ErrOpaque = errors.New("cannot see the policies")

// takers goes by exact type, and not by a method: a user's type that embeds a watcher
// would inherit the method, though its own Evaluate may deny more.
var takers = map[reflect.Type]func(verdict.Evaluator) (Snapshot, error){}

// Register teaches [Of] about the evaluators of type E. Call it only from init. An
// error from take must be the one with which the evaluator denies every request.
func Register[E verdict.Evaluator](take func(E) (Snapshot, error)) {
	takers[reflect.TypeFor[E]()] = func(e verdict.Evaluator) (Snapshot, error) { return take(e.(E)) }
}

// Of returns what e decides by now. With an error, the snapshot is zero.
func Of(e verdict.Evaluator) (Snapshot, error) {
	switch e := e.(type) {
	case nil:
		return Snapshot{}, nil
	case *verdict.Set:
		return Snapshot{Set: e}, nil
	case verdict.Layers:
		return Snapshot{Layers: &e}, nil
	case *verdict.Layers:
		return Snapshot{Layers: e}, nil
	case Snapshot:
		return e, nil
	}
	take, ok := takers[reflect.TypeOf(e)]
	if !ok {
		return Snapshot{}, fmt.Errorf(
			"%w inside a %T; want a *verdict.Set, verdict.Layers, or another of this module's evaluators", ErrOpaque, e)
	}
	s, err := take(e)
	if err != nil {
		return Snapshot{}, err
	}
	return s, nil
}

// Evaluate decides r.
func (s Snapshot) Evaluate(r verdict.Request) verdict.Decision {
	if s.Source != nil {
		return s.Source.Evaluate(r)
	}
	if s.Layers != nil {
		return s.Layers.Evaluate(s.Request(r))
	}
	return s.Set.Evaluate(s.Request(r))
}

// Request returns r as the policies see it. It leaves r's context unchanged.
func (s Snapshot) Request(r verdict.Request) verdict.Request {
	if s.Principal != nil {
		r.Principal = s.Principal
	}
	if len(s.Context) == 0 {
		return r
	}
	context := maps.Clone(s.Context)
	for key, v := range r.Context {
		if !s.Fixes(key) {
			context[key] = v
		}
	}
	r.Context = context
	return r
}

// Fixes reports whether s ignores what a request says of a key.
func (s Snapshot) Fixes(key string) bool {
	for fixed := range s.Context {
		if value.EqualFold(fixed, key) {
			return true
		}
	}
	return s.KeyPrefix != "" && value.HasPrefixFold(key, s.KeyPrefix)
}
