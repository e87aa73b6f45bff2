package account

import (
	"fmt"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/words"
)

// Packages filter and catalog can read a caller's policies.
func init() {
	snapshot.Register(func(c Caller) (snapshot.Snapshot, error) {
		if !c.isUsable() {
			return snapshot.Snapshot{}, c.failure()
		}
		return c.flat("", ""), nil
	})
}

// flat returns c with plain layers for one call. An empty action and resource stand for the
// calls that assume no role and name no other account.
func (c Caller) flat(action, resource string) snapshot.Snapshot {
	id := c.identity()
	return snapshot.Snapshot{
		Layers:    c.flatLayers(action, resource),
		Principal: id.names,
		Context:   id.keys.Context(),
		KeyPrefix: id.keys.Keys.Prefix,
		Source:    c,
		Narrow:    c.narrow,
		Calls:     c.calls,
	}
}

func (c Caller) calls() snapshot.Calls {
	account := c.directory.account
	return snapshot.Calls{Layers: c.flatLayers, Roles: sortedKeys(account.roles), Owners: account.owners}
}

func (c *Caller) flatLayers(action, resource string) *verdict.Layers {
	layers := inspect.Flatten(c.layers(action, resource), c.directory.shared.sets, c.member.links.Value())
	return &layers
}

// narrow returns the layers for one action on all the resources that start with prefix.
func (c Caller) narrow(action, prefix string) (*verdict.Layers, error) {
	cloud := c.directory.account.cloud
	if cloud.Layers.AssumesRole(action) {
		return nil, fmt.Errorf("each role has its own trust policy, so %s must be asked of one role at a time", words.Quote(action))
	}
	if _, settled := cloud.Resources.Account(prefix); !settled && !c.directory.account.isOthers("", c.resource.Owner) {
		return nil, fmt.Errorf("names that start with %s may belong to any account; "+
			"want a prefix that goes past the account in %s, or that starts none of those names",
			words.Quote(prefix), cloud.Resources.Shape())
	}
	return c.flatLayers(action, prefix), nil
}

func (c Caller) explain(r verdict.Request, explain explainer) verdict.Explanation {
	if !c.isUsable() {
		return verdict.Explanation{Decision: c.Evaluate(r), Statements: []verdict.Trace{}}
	}
	now := c.flat(r.Action, r.Resource)
	return explain(*now.Layers, now.Request(r))
}

type explainer func(verdict.Layers, verdict.Request) verdict.Explanation
