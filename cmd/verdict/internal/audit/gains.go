package audit

import (
	"cmp"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/snapshot"
)

// This file has the moves that gain a user or a role.

// worthGaining returns the last rank that is worth a move of some steps.
func (g *generator) worthGaining(steps int) (rank, bool) {
	switch {
	case g.stepsLeft == steps && len(g.changes) == 0:
		return isGoal, true
	case g.mayChange(g.state):
		return isInert, g.stepsLeft >= steps
	}
	return isActive, g.stepsLeft >= steps
}

// eachCaller visits those of some lists that are worth gaining and are not held.
func (g *generator) eachCaller(steps int, lists [][]*entity, visit func(*entity)) {
	last, fits := g.worthGaining(steps)
	for _, list := range lists {
		for _, e := range list {
			if g.done || !fits || e.rank > last {
				break
			}
			if !g.holds[e] && (last == isInert || !g.spent[e]) {
				visit(e)
			}
		}
	}
}

// targets returns the entities of a pool that a caller may be allowed an action on, and one
// for each pattern that may stand for an entity that the account does not list.
func (g *generator) targets(actor *entity, a *action, kind dialect.Entity, p *pool) [][]*entity {
	r := g.rightsOf(actor)
	granted := r.granted(a.name)
	lists := p.lists(r, granted)
	if granted != nil && !slices.Contains(a.JudgedOn, kind) {
		lists = [][]*entity{p.all}
	}
	if why := g.Missing(string(kind)+"/*", export.Listing); why != "" && granted != nil {
		lists = append(lists, g.invented(kind, r.namesFor(granted), why))
	}
	isLong := func(list []*entity) bool { return len(list) > 2 }
	if slices.ContainsFunc(lists, isLong) && g.isNeverAllowed(r, a) {
		return nil
	}
	return lists
}

// isNeverAllowed spares a long list of targets the requests that one proof can answer.
func (g *generator) isNeverAllowed(r *rights, a *action) bool {
	if a.JudgedOn == nil {
		_, found := g.ask(g.state, r, &call{action: a.name})
		return found == answer{}
	}
	isLimited := r.ceiling != nil || slices.ContainsFunc(r.texts, func(d *document) bool { return d.denies })
	if !isLimited || r.judge.Evaluate(verdict.Request{Action: a.name, Resource: "*"}).Allowed() {
		return false
	}
	return g.prove(ruleKey{false, a.name, "*"}, r.judge, r.layers(nil)) == nil
}

func (g *generator) gain(kind dialect.WayKind, target *entity, doubt string, steps ...step) {
	g.offer(&move{change: change{kind: kind, target: target}, steps: steps, uncertain: cmp.Or(target.unknown, doubt)})
}

func (g *generator) credentials(actor *entity, a *action) {
	g.eachCaller(1, g.targets(actor, a, dialect.UserEntity, g.users), func(user *entity) {
		if s, ok := g.take(a.Kind, actor, a.call(user)); ok {
			g.gain(a.Kind, user, "", s)
		}
	})
}

func (g *generator) assume(actor *entity, a *action) {
	lists := append(g.trusting(g.rightsOf(actor)), g.targets(actor, a, dialect.RoleEntity, g.trustingMany)...)
	g.eachCaller(1, lists, func(role *entity) {
		if s, ok := g.assuming(actor, a, role, role.unknownTrust != ""); ok {
			g.gain(a.Kind, role, role.unknownTrust, s)
		}
	})
}

// assuming tries a role's own trust policy, or one that has been written for the caller.
func (g *generator) assuming(actor *entity, a *action, role *entity, isRewritten bool) (step, bool) {
	c := a.call(role)
	c.trust = role.trust
	if isRewritten {
		c.trust = g.trustFor(actor)
	}
	if c.trust == nil {
		return step{}, false
	}
	return g.take(a.Kind, actor, c)
}

func (g *generator) pass(actor *entity, a *action) {
	for _, with := range a.With {
		if g.rightsOf(actor).granted(with.Action) == nil {
			continue
		}
		g.eachCaller(1, g.targets(actor, a, dialect.RoleEntity, g.rolesOf(with.Principal)), func(role *entity) {
			if s, ok := g.passing(actor, a, with, role); ok {
				g.gain(a.Kind, role, role.unknownTrust, s)
			}
		})
	}
}

func (g *generator) passing(actor *entity, a *action, with dialect.ServiceCall, role *entity) (step, bool) {
	c := a.call(role)
	c.service = with.Principal
	return g.take(a.Kind, actor, c, &call{action: with.Action, onAny: true})
}

func (g *generator) editTrust(actor *entity, a *action) {
	if g.stepsLeft < 2 {
		return
	}
	lists := g.targets(actor, a, dialect.RoleEntity, g.roles)
	if enterable := g.enterable(); size(enterable) < size(lists) {
		lists = enterable
	}
	g.eachCaller(2, lists, func(role *entity) { g.prepare(actor, a, role) })
}

// enterable returns the roles that some caller that is held might gain, if they trusted it.
func (g *generator) enterable() (lists [][]*entity) {
	for _, e := range g.held {
		r := g.rightsOf(e)
		runs := func(with dialect.ServiceCall) bool { return r.granted(with.Action) != nil }
		for _, a := range g.usable(r) {
			if a.Kind == dialect.AssumeRole && g.calls.TrustSuffices {
				return [][]*entity{g.roles.all}
			}
			if a.Kind == dialect.AssumeRole || slices.ContainsFunc(a.With, runs) {
				lists = append(lists, g.targets(e, a, dialect.RoleEntity, g.roles)...)
			}
		}
	}
	return lists
}

func size(lists [][]*entity) (n int) {
	for _, list := range lists {
		n += len(list)
	}
	return n
}

func (g *generator) create(actor *entity, a *action) {
	if a.Way == &createPolicy {
		return // see attachNew
	}
	r := g.rightsOf(actor)
	patterns := r.granted(a.name)
	for _, other := range g.usable(r) {
		if other.Target == a.Target && other.Kind == dialect.AttachPolicy {
			patterns = slices.Concat(patterns, r.granted(other.name))
		}
	}
	g.eachCaller(2, [][]*entity{g.invented(a.Target, r.namesFor(patterns), "")}, func(e *entity) { g.prepare(actor, a, e) })
}

// prepare makes a user or a role, or rewrites whom a role trusts, and then gains it.
func (g *generator) prepare(actor *entity, a *action, target *entity) {
	first, ok := g.take(a.Kind, actor, a.call(target))
	for i := 0; ok && i < len(g.held); i++ {
		if second, found := g.entering(g.held[i], target); found {
			g.gain(second.kind, target, "", first, second)
			return
		}
	}
}

// entering finds a step that gains a user, or a role that trusts whomever it should.
func (g *generator) entering(actor, target *entity) (s step, ok bool) {
	for _, a := range g.usable(g.rightsOf(actor)) {
		switch {
		case ok || a.Target != target.kind:
		case a.Kind == dialect.SetCredentials:
			s, ok = g.take(a.Kind, actor, a.call(target))
		case a.Kind == dialect.AssumeRole:
			s, ok = g.assuming(actor, a, target, true)
		case a.Kind == dialect.PassRole:
			for i := 0; i < len(a.With) && !ok; i++ {
				s, ok = g.passing(actor, a, a.With[i], target)
			}
		}
	}
	return s, ok
}

// invented returns entities that the account does not list. With a reason, they stand for
// those that it may have all the same.
func (a *auditor) invented(kind dialect.Entity, names []string, unknown string) (list []*entity) {
	for _, name := range names {
		key := [3]string{string(kind), name, unknown}
		e, known := a.inventions[key]
		if !known && !a.isListed(kind, name) {
			e = a.invent(kind, name)
		}
		if !known && e != nil && unknown != "" {
			e.name, e.rank = "a "+string(kind)+" that is not listed", isActive
			e.unknown, e.unknownTrust = unknown, unknown
		}
		a.inventions[key] = e
		if e != nil {
			list = append(list, e)
		}
	}
	return list
}

// trustFor returns a trust policy that names a caller.
func (a *auditor) trustFor(caller *entity) *document {
	if a.trusts[caller] == nil {
		principal := &verdict.Principal{Keyed: map[string][]string{a.cloud.PrincipalKeys[0]: caller.self.Principal[:1]}}
		policy := inspect.Allow(a.cloud, a.cloud.Identities.AssumeRole, "*")
		policy.Statements[0].Principal = principal
		a.trusts[caller] = a.compile("a new trust policy", policy)
	}
	return a.trusts[caller]
}

// rolesOf returns the roles that may trust a service.
func (a *auditor) rolesOf(service string) *pool {
	if a.byService[service] != nil {
		return a.byService[service]
	}
	var roles []*entity
	for _, role := range a.roles.all {
		if role.unknownTrust != "" || role.trust != nil && a.trustsService(role, service) {
			roles = append(roles, role)
		}
	}
	a.byService[service] = newPool(roles)
	return a.byService[service]
}

func (a *auditor) trustsService(role *entity, service string) bool {
	action := a.cloud.Identities.AssumeRole
	e := snapshot.Snapshot{Set: role.trust.set, Principal: []string{service}}
	if e.Evaluate(verdict.Request{Action: action, Resource: role.resources[0]}).Allowed() {
		return true
	}
	isNamed := func(e entry) bool { return e.name == service || e.name == "*" }
	if !role.trust.on(action).hasConditions || !slices.ContainsFunc(entriesOf(role.trust.Policy), isNamed) {
		return false
	}
	e.Layers = &verdict.Layers{Resource: role.trust.set, SameAccount: true}
	return a.prove(ruleKey{false, action, role.resources[0]}, e, [][]*document{{role.trust}}) != nil
}
