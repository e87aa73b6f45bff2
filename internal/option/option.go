// Package option holds what the root package's options set. It is a package of
// its own so that the module's other packages can write options that users
// cannot, and see a step's inner results without the root exporting them.
package option

import (
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/rule"
)

// Parse configures parsing.
type Parse struct {
	Name      string
	Dialect   *string // a pointer, so that pinning to "" is an error and not a no-op
	Kind      *string
	MaxSize   int
	Envelopes bool
	Quota     bool

	// Source, if set, is parsed in place of the data: a policy that is part of a
	// larger document, with Root at the policy.
	Source *jsontree.Document

	// OnRead, if set, is given the policy's document, out of any envelope.
	OnRead func(*jsontree.Document)
}

// Compile configures compiling.
type Compile struct {
	ActionSets map[string][]string

	// OnRule, if set, is given each statement's rule, with their indexes.
	OnRule func(policy, statement int, r rule.Rule)
}
