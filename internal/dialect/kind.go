package dialect

import "github.com/verdict/verdict/internal/words"

// The kinds that a policy can be pinned to.
const (
	identityKind = "identity"
	resourceKind = "resource"
)

// Kind holds the policy, or the statement in hand, to a kind. Give it their own
// principal elements, after their other members.
func (c *Checker) Kind(kind string, principal, notPrincipal *Callers) {
	const named = "an identity policy must name no principal; it is attached to its callers"
	switch inStatement := c.at.statement >= 0; {
	case !inStatement && kind != identityKind && kind != resourceKind:
		c.fault(c.at, CodeWrongKind, "the policy is pinned to the unknown kind %s; want %q or %q", words.Quote(kind), identityKind, resourceKind)
	case kind == identityKind && principal != nil:
		c.fault(c.at.of(Principal), CodeWrongKind, named)
	case kind == identityKind && notPrincipal != nil:
		c.fault(c.at.of(NotPrincipal), CodeWrongKind, named)
	case inStatement && kind == resourceKind && principal == nil && notPrincipal == nil && !c.sharedPrincipal:
		c.fault(c.at, CodeWrongKind, "the statement has no principal; a resource policy must name one")
	}
}
