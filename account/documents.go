package account

import (
	"cmp"
	"errors"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/accountdoor"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/words"
)

// A documentCompiler compiles policies one at a time, and gathers their problems.
type documentCompiler struct {
	opts     []verdict.Option
	known    accountdoor.Sets // may be nil
	problems verdict.Problems
}

// compile returns nil if the policy has a problem. Decisions call it by name, unless it
// has a Name of its own.
func (c *documentCompiler) compile(name string, policy *verdict.Policy, kind verdict.Kind) *verdict.Set {
	if set := c.known[policy]; set != nil {
		return set
	}
	if policy.AttachedTo != nil {
		c.fail("", codeBadAccount, "the policy "+words.Quote(name)+" has AttachedTo; in an account, attach it by name")
		return nil
	}
	named := *policy
	named.Name = cmp.Or(policy.Name, name)
	opts := append(slices.Clip(c.opts), verdict.WithParseOptions(verdict.WithKind(kind)))
	set, err := verdict.Compile([]*verdict.Policy{&named}, opts...)
	var problems verdict.Problems
	if errors.As(err, &problems) && len(c.problems) <= maxFaults {
		c.problems = append(c.problems, problems...)
	}
	if c.known != nil {
		c.known[policy] = set
	}
	return set
}

// shared compiles a policy that all accounts can attach.
func (c *documentCompiler) shared(name string, policy *verdict.Policy) *verdict.Set {
	return inspect.PrepareToLink(c.compile(sharedPrefix+name, policy, verdict.IdentityPolicy))
}

func (c *documentCompiler) fail(pointer, code, message string) {
	c.problems = append(c.problems, verdict.Problem{
		Pointer: pointer, Severity: verdict.SeverityError, Code: code, Message: message,
	})
}
