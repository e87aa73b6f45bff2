package verdicttest

import (
	"errors"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
)

var errAcrossAccounts = errors.New("denied whatever the policies say: SameAccount is not set, " +
	"and across accounts these layers cannot allow; set it, or give both Identity and Resource")

// forgetsSameAccount reports whether the case's layers would deny it even if their
// policies allowed everything, and only because SameAccount is not set.
func (c Case) forgetsSameAccount() bool {
	given, ok := c.Evaluator.(verdict.Layers)
	if pointer, isPointer := c.Evaluator.(*verdict.Layers); isPointer {
		given, ok = *pointer, true
	}
	if !ok || given.SameAccount || c.crossAccount {
		return false
	}
	open := verdict.Layers{Identity: allowingAll(given.Identity), Resource: allowingAll(given.Resource)}
	across := open.Evaluate(c.Request)
	open.SameAccount = true
	return !across.Allowed() && open.Evaluate(c.Request).Allowed()
}

// allowingAll returns a set of the same dialect that allows everything to everyone. A set
// that has no dialect, such as nil, stays as it is.
func allowingAll(set *verdict.Set) *verdict.Set {
	inside, _ := inspect.Open(set)
	dialect, _ := inside.Dialect()
	if dialect == nil {
		return set
	}
	policy := inspect.Allow(dialect, "*", "*")
	policy.Statements[0].Principal = &verdict.Principal{Names: []string{"*"}}
	open, _ := verdict.Compile([]*verdict.Policy{policy})
	return open
}
