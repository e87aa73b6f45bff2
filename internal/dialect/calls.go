package dialect

import (
	"strings"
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
	word := firstWord(action)
	var matched *Patterns // neighbours may share their action, which is then matched once
	for i := range l.Special {
		c := &l.Special[i]
		if a := c.Action; a != nil && (!a.start.fits(word) || !a.start.decides && a != matched && !a.Match(action)) {
			continue
		}
		matched = c.Action
		if c.Resource.Match(resource) && c.FitsCaller(principal) {
			return c.Kind
		}
	}
	return Ordinary
}

// Call returns the special call of a kind, or nil if the cloud has none.
func (l *Layers) Call(kind CallKind) *SpecialCall {
	for i := range l.Special {
		if l.Special[i].Kind == kind {
			return &l.Special[i]
		}
	}
	return nil
}

// FitsCaller tests the names of a caller.
func (c *SpecialCall) FitsCaller(names []string) bool {
	if c.NoCaller && len(names) > 0 {
		return false
	}
	if c.Caller == nil {
		return true
	}
	for _, name := range names {
		if matches := c.Caller.match(name, strings.IndexByte(name, ':') >= 0); matches != c.EveryName {
			return matches
		}
	}
	return c.EveryName && len(names) > 0
}
