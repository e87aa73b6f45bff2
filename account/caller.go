package account

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/words"
)

// The causes of a [verdict.DecisionError] that only a caller gives.
const (
	UnknownCaller  verdict.Cause = "unknown_caller"
	ExpiredSession verdict.Cause = "expired_session"
	MissingPolicy  verdict.Cause = "missing_policy" // a shared one that the caller has
)

// A Caller is a user, a role or a session, as its account was when it was found. It is
// a [verdict.Evaluator], which packages filter and catalog can read too. It is a small
// value: get one for each request. The zero Caller denies.
type Caller struct {
	directory Directory
	member    *member // nil if it is unknown
	name      string
	session   *resumed
	resource  Resource
}

// A Resource is what a service knows of the thing that a request is about.
type Resource struct {
	// Owner is the id of the account that it belongs to. If that is not the caller's, or
	// if the resource's name has another account in it, the call crosses accounts, and
	// the resource's policy must allow it. If Owner is empty and the name has no account,
	// THE RESOURCE IS TAKEN FOR THE CALLER'S ACCOUNT'S.
	Owner string

	Policy *verdict.Set // nil if it has none
}

// On returns c for requests about one resource.
func (c Caller) On(r Resource) Caller {
	c.resource = r
	return c
}

// Err returns the [*verdict.DecisionError] with which c denies every request, or nil.
func (c Caller) Err() error {
	if !c.isUsable() {
		return c.failure()
	}
	_, err := inspect.OpenLayers(c.flatLayers("", ""))
	return err
}

// Names returns the names by which policies know c, its own first.
func (c Caller) Names() []string {
	if c.member == nil {
		return nil
	}
	return slices.Clone(c.identity().names)
}

// Evaluate decides r for c. It ignores r's Principal, and whatever r's Context says of the
// keys that describe a caller, such as aws:username or qcs:uin. To assume one of the
// account's roles, that role's trust policy must allow too.
//
// It takes no lock, and on an ordinary request it does not allocate.
func (c Caller) Evaluate(r verdict.Request) verdict.Decision {
	if !c.isUsable() {
		return verdict.Decision{Err: c.failure()}
	}
	layers := c.layers(r.Action, r.Resource)
	return c.evaluateBy(&layers, &r)
}

func (c *Caller) evaluateBy(layers *verdict.Layers, r *verdict.Request) verdict.Decision {
	id := c.identity()
	r.Principal = id.names
	return inspect.EvaluateLinked(layers, c.directory.shared.sets, c.member.links.Value(), &id.keys, r)
}

// Explain decides r as [Caller.Evaluate] does, and traces every statement of c's layers.
func (c Caller) Explain(r verdict.Request) verdict.Explanation {
	return c.explain(r, verdict.Layers.Explain)
}

// ExplainForCaller is [Caller.Explain] without what a resource's policy says of others.
func (c Caller) ExplainForCaller(r verdict.Request) verdict.Explanation {
	return c.explain(r, verdict.Layers.ExplainForCaller)
}

func (c *Caller) isUsable() bool {
	return c.member != nil && c.directory.account.lineage.includes(c.directory.shared)
}

func (c *Caller) failure() *verdict.DecisionError {
	switch {
	case c.session != nil && c.session.failure != nil:
		failure := *c.session.failure
		return &failure
	case c.directory.account != nil && c.directory.account.failure != nil:
		failure := *c.directory.account.failure
		return &failure
	case c.member != nil:
		const message = "the shared policies do not come from those that the account was compiled with"
		return &verdict.DecisionError{Cause: MissingPolicy, Message: message}
	}
	message := "the account has no caller " + words.Quote(c.name)
	if !strings.HasPrefix(c.name, userKind+"/") && !strings.HasPrefix(c.name, roleKind+"/") {
		message += "; want user/NAME or role/NAME"
	}
	return &verdict.DecisionError{Cause: UnknownCaller, Message: message}
}

func (c *Caller) identity() *identity {
	if c.session != nil {
		return &c.session.identity
	}
	return &c.member.identity
}

// layers picks the sets for one call, but for the shared policies of c's links.
func (c *Caller) layers(action, resource string) verdict.Layers {
	account := c.directory.account
	layers := verdict.Layers{
		Identity:    c.member.own,
		Resource:    c.resource.Policy,
		Boundary:    c.member.boundary.in(c.directory.shared),
		Control:     account.control,
		SameAccount: !account.isOthers(resource, c.resource.Owner),
	}
	if c.session != nil {
		layers.Session = c.session.policy
	}
	if account.cloud.Layers.AssumesRole(action) {
		c.askTrust(&layers, resource)
	}
	return layers
}

var trustsNobody = verdict.Union()

// askTrust makes sure that the resource layer has a say on a role: with none, some clouds'
// orders would let the identity layer decide alone.
func (c *Caller) askTrust(layers *verdict.Layers, role string) {
	account := c.directory.account
	if own := account.roles[role]; own != nil && layers.SameAccount {
		layers.Resource = own.trust
		return
	}
	if layers.Resource == nil {
		layers.Resource = trustsNobody
	}
}
