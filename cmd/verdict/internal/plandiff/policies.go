package plandiff

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/diff"
)

// A pair is the versions of one policy of a resource. Each side has one policy or
// none, unless the resource has two of one name.
type pair struct{ before, after []*iac.Policy }

func (p pair) any() *iac.Policy { return slices.Concat(p.after, p.before)[0] }

func (r resource) pairs() []pair {
	var pairs []pair
	place := map[string]int{}
	of := func(p *iac.Policy) *pair {
		if _, known := place[p.Key]; !known {
			place[p.Key], pairs = len(pairs), append(pairs, pair{})
		}
		return &pairs[place[p.Key]]
	}
	for i := 0; r.before != nil && i < len(r.before.Policies); i++ {
		p := of(r.before.Policies[i])
		p.before = append(p.before, r.before.Policies[i])
	}
	for i := 0; r.after != nil && i < len(r.after.Policies); i++ {
		p := of(r.after.Policies[i])
		p.after = append(p.after, r.after.Policies[i])
	}
	return pairs
}

// isPolicy reports whether r is nothing but a policy with a document, unlike a bucket that has one.
func (r resource) isPolicy() bool {
	hasDocument := r.before != nil && len(r.before.Policies) > 0 || r.after != nil && len(r.after.Policies) > 0
	return hasDocument && strings.HasSuffix(strings.ToLower(r.Type), "policy")
}

func (r resource) isOfTemplate() bool { return strings.Contains(r.Type, "::") }

// fallsBack reports whether the target of a deleted policy stays, and has another.
func (r resource) fallsBack() bool { return r.isOneOf(hasDefault) && (r.after != nil || r.isPolicy()) }

// moves reports whether the policies of r may be put on something else. In a type that
// the reader does not list, or that is a resource's policy, any other attribute may say
// what they are on.
func (r resource) moves() bool {
	if r.kind() != Changed || len(r.after.Policies) == 0 {
		return false
	}
	use := r.after.Policies[0].Use
	if use == iac.AnyUse || r.isPolicy() && (use == iac.Resource || r.isOfTemplate()) {
		holders := map[string]bool{}
		for _, name := range iac.PolicyAttributes(r.Type) {
			holders[name] = true
		}
		for _, p := range slices.Concat(r.before.Policies, r.after.Policies) {
			holders[p.Key[:strings.IndexAny(p.Key+".", ".[")]] = true
		}
		return slices.ContainsFunc(r.changed(), func(name string) bool { return !holders[name] && !r.isFilledIn(name) })
	}
	return slices.ContainsFunc(slices.Concat(iac.Targets(r.Type), places), func(name string) bool {
		return r.changes(name) && !r.isFilledIn(name)
	})
}

// isFilledIn reports a place that was empty before, as it is when a provider first learns of it.
func (r resource) isFilledIn(name string) bool {
	return slices.Contains(places, name) && isEmpty(r.before.Attribute(name)) && !r.InSources()
}

func (c *comparer) comparePolicies(r resource) {
	moves := r.moves()
	for _, p := range r.pairs() {
		switch {
		case moves && p.before != nil && p.after != nil:
			c.comparePair(r, pair{before: p.before}, "it leaves what it was on")
			c.comparePair(r, pair{after: p.after}, "it may now be on something else")
			continue
		case slices.EqualFunc(p.before, p.after, r.samePolicy):
			c.Unchanged++
		default:
			c.comparePair(r, p, "")
		}
		if r.deletesLast() && p.before != nil && r.keepsSlot() {
			c.comparePair(r, pair{before: p.before}, "with create_before_destroy, deleting the old policy removes the new one")
		}
	}
	c.compareOverwritten(r)
}

// compareOverwritten reports what is gained where r is written over another resource's policy.
// That may be a namesake in another account, so it never lets a change pass.
func (c *comparer) compareOverwritten(r resource) {
	for _, old := range c.names.inSlotOf(r) {
		change := c.compare(pair{before: []*iac.Policy{old}, after: r.after.Policies}, false)
		change.Address, change.Kind = r.Address, Changed
		change.Note = cmp.Or(change.Note, "it takes the place of the policy of "+old.Address)
		if !change.Result.Relation.Within() {
			c.add(change)
		}
	}
}

func (r resource) samePolicy(before, after *iac.Policy) bool {
	return r.before.Keeps(before) && r.after.Keeps(after) || before.JSON() != nil && bytes.Equal(before.JSON(), after.JSON())
}

func (c *comparer) comparePair(r resource, p pair, note string) {
	policy, kind := p.any(), kindOf(p.before != nil, p.after != nil)
	if replaced := c.names.replacedBy(r); p.before == nil && replaced != nil {
		p.before, note = []*iac.Policy{replaced}, "it takes the place of the policy of "+replaced.Address
	}
	// Without a ceiling there is no limit. But a session's policy that comes or goes
	// with its resource does so with the session itself.
	unlimited := policy.Use == iac.Endpoint || policy.Use == iac.Session && r.kind() == Changed && note == ""
	change := c.compare(p, unlimited)
	change.Address, change.Kind, change.Note = cmp.Or(r.after, r.before).AddressOf(policy), kind, cmp.Or(change.Note, note)
	if p.after == nil && change.Result.Relation.Within() && (policy.Use == iac.AnyUse || r.fallsBack()) {
		change.Result, change.Note = diff.Result{}, "without it the cloud may fall back to a policy of its own, which the plan does not show"
	}
	c.add(change)
}

var layers = map[iac.Use]verdict.Layer{
	iac.Identity: verdict.IdentityLayer, iac.Session: verdict.SessionLayer,
	iac.Resource: verdict.ResourceLayer, iac.Trust: verdict.ResourceLayer,
	iac.Control: verdict.ControlLayer, iac.Endpoint: verdict.ControlLayer,
}

// compare judges a pair in its layer. If unlimited is set, a side without a policy
// allows everything, and otherwise nothing.
func (c *comparer) compare(p pair, unlimited bool) Change {
	change := Change{Layer: layers[p.any().Use]}
	var versions [2][]*verdict.Policy
	for i, side := range [][]*iac.Policy{p.before, p.after} {
		for _, source := range side {
			policy, err := source.Parse(c.Parse...)
			if err != nil {
				change.Note = "the " + [...]string{"old", "new"}[i] + " policy " + whyUnread(source, err)
				return change
			}
			versions[i] = append(versions[i], policy)
		}
	}
	both := slices.Concat(versions[:]...)
	for i := range versions {
		if versions[i] == nil && unlimited {
			versions[i] = []*verdict.Policy{noLimit(both[0].Version)}
		}
	}

	// Where statements name no principal, or the use is not known, the policy may
	// count as a plain set as well.
	var ways [][]diff.Option
	if change.Layer == verdict.ResourceLayer || change.Layer == "" {
		ways = append(ways, append(slices.Clip(c.Diff), diff.InResourceLayer()))
	}
	if change.Layer != verdict.ResourceLayer || slices.ContainsFunc(both, lacksPrincipal) {
		ways = append(ways, c.Diff)
	}
	for i, options := range ways {
		result, err := diff.Compare(versions[0], versions[1], options...)
		if err != nil {
			return Change{Layer: change.Layer, Note: "the policy " + whyUnread(p.any(), err)}
		}
		if was := change.Result.Relation; i == 0 || was == diff.Same || was.Within() && !result.Relation.Within() {
			change.Result, change.Result.ReachChanges = result, false
		}
	}
	return change
}

func whyUnread(p *iac.Policy, err error) string {
	if unknown := p.Unknown(); unknown != "" {
		return "is not wholly known: " + unknown
	}
	if problems := verdict.Problems(nil); errors.As(err, &problems) && len(problems) > 0 {
		return "cannot be used: " + problems[0].Message
	}
	return "cannot be used: " + err.Error()
}

func noLimit(version string) *verdict.Policy {
	return &verdict.Policy{Name: "no limit", Version: version, Statements: []verdict.Statement{
		{Effect: verdict.Allow, Action: []string{"*"}, Resource: []string{"*"}},
	}}
}

func lacksPrincipal(p *verdict.Policy) bool {
	return p.Principal == nil && slices.ContainsFunc(p.Statements, func(s verdict.Statement) bool {
		return s.Principal == nil && s.NotPrincipal == nil
	})
}
