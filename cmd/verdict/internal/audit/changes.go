package audit

import (
	"slices"

	"github.com/verdict/verdict/internal/dialect"
)

// This file has the moves that change some rights.

// holders returns the entities of a kind whose policies count for the callers that are held.
// A group's deny may be shed before the group is joined, so those groups count too.
func (g *generator) holders(kind dialect.Entity) (list []*entity) {
	for _, e := range g.held {
		if e.kind == kind && !e.isFixed {
			list = append(list, e)
		}
		for _, group := range g.groupsOf(e) {
			if group.kind == kind && !slices.Contains(list, group) {
				list = append(list, group)
			}
		}
	}
	if kind == dialect.GroupEntity && g.stepsLeft > 1 {
		list = append(list, g.joinableButDenying()...)
	}
	return list
}

func (g *generator) joinableButDenying() (groups []*entity) {
	for _, e := range g.held {
		for _, a := range g.usable(g.rightsOf(e)) {
			if a.Kind == dialect.JoinGroup {
				groups = append(groups, slices.Concat(g.targets(e, a, dialect.GroupEntity, g.denyingGroups)...)...)
			}
		}
	}
	return groups
}

// attached returns the managed policies that count for the callers that are held, and can be changed.
func (g *generator) attached() (list []*entity) {
	seen := map[*entity]bool{nil: true}
	for _, holder := range slices.Concat(g.held, g.holders(dialect.GroupEntity)) {
		for _, p := range append([]*entity{g.boundaryOf(holder)}, g.policiesOf(holder)...) {
			if !seen[p] && !p.isInline && !p.isFixed && g.textOf(p) != nil && !g.textOf(p).allowsAll {
				list = append(list, p)
			}
			seen[p] = true
		}
	}
	return list
}

// eachAddition visits the groups or the policies of some lists that may help a holder.
func (g *generator) eachAddition(holder *entity, lists [][]*entity, visit func(*entity)) {
	texts := g.textsOf(holder)
	if holder.kind != dialect.GroupEntity {
		texts = g.rightsOf(holder).texts
	}
	hasAll := slices.ContainsFunc(texts, func(d *document) bool { return d.allowsAll })
	last := isActive
	switch {
	case hasAll && g.stepsLeft == 1:
		return
	case hasAll:
	case slices.ContainsFunc(texts, func(d *document) bool { return d.isBroad }): // any allow may be the one that it lacks
		last = isInert
	case g.stepsLeft > 1 && (g.some(dialect.RewritePolicy, dialect.SwitchVersion) || g.mayAttachToGroups()):
		last = isInert
	}
	for _, list := range lists {
		for _, e := range list {
			if g.done || e.rank > last {
				break
			}
			// Who has every allow has no use for more of them at the price of a deny.
			if !hasAll || e.isTrusted || e.unknown != "" || !g.denies(e) {
				visit(e)
			}
		}
	}
}

// denies reports whether a policy, or one of a group's, has a deny.
func (s *state) denies(e *entity) bool {
	if e.kind == dialect.PolicyEntity {
		return s.textOf(e) != nil && s.textOf(e).denies
	}
	return slices.ContainsFunc(s.textsOf(e), func(d *document) bool { return d.denies })
}

func (g *generator) mayAttachToGroups() bool {
	attaches := func(a *action) bool { return a.Kind == dialect.AttachPolicy && a.Target == dialect.GroupEntity }
	return slices.ContainsFunc(g.held, func(e *entity) bool { return slices.ContainsFunc(g.usable(g.rightsOf(e)), attaches) })
}

func (g *generator) attach(actor *entity, a *action) {
	best := g.administrator
	if a.isInline {
		best = g.newInline
	}
	for _, holder := range g.holders(a.Target) {
		if slices.ContainsFunc(g.textsOf(holder), func(d *document) bool { return d.allowsAll }) {
			continue
		}
		attaching := func(p *entity) bool {
			return g.try(actor, a, move{
				change: change{kind: a.Kind, target: holder, object: p}, mayHurt: g.denies(p), uncertain: p.unknown,
			})
		}
		choosesPolicies := slices.Contains(a.JudgedOn, dialect.PolicyEntity) || g.rightsOf(actor).readsKeys(a.call(holder, best))
		if attaching(best) || a.isInline || !choosesPolicies || !g.mayTouch(actor, a, holder) {
			continue
		}
		g.eachAddition(holder, g.targets(actor, a, dialect.PolicyEntity, g.attachable), func(p *entity) {
			if !slices.Contains(g.policiesOf(holder), p) {
				attaching(p)
			}
		})
		g.attachNew(actor, a, holder)
	}
}

// attachNew has a caller that is held write a policy, under a name that the actor may attach.
func (g *generator) attachNew(actor *entity, a *action, holder *entity) {
	name := g.calls.CreatePolicy
	if name == "" || g.stepsLeft < 2 {
		return
	}
	create := &action{Way: &createPolicy, name: name}
	for _, author := range g.held {
		granted := g.rightsOf(author).granted(name)
		if granted == nil {
			continue
		}
		r := g.rightsOf(actor)
		names := slices.Concat(g.rightsOf(author).namesFor(granted), r.namesFor(r.granted(a.name)), r.namesIn(g.calls.PolicyKey))
		for _, p := range g.invented(dialect.PolicyEntity, names, "") {
			c := change{kind: a.Kind, target: holder, object: p}
			if g.done || g.has(c) {
				return
			}
			first, ok := g.take(create.Kind, author, create.call(p))
			if !ok {
				continue
			}
			if second, ok := g.take(a.Kind, actor, a.call(holder, p)); ok {
				g.offer(&move{change: c, steps: []step{first, second}})
				return
			}
		}
	}
}

// mayTouch reports whether a caller may be allowed an action on a holder, with any policy.
func (g *generator) mayTouch(actor *entity, a *action, holder *entity) bool {
	r := g.rightsOf(actor)
	q := question{g.judge, r.judge, r.layers(nil), a.name, r.readsKeys(&call{action: a.name})}
	names := holder.resources
	if a.JudgedOn == nil {
		names = []string{"*"}
	}
	_, found := q.onOneOf(names)
	return found != answer{}
}

func (g *generator) detach(actor *entity, a *action) {
	if a.Target == dialect.PolicyEntity {
		for _, p := range g.attached() {
			isBoundary := func(e *entity) bool { return g.boundaryOf(e) == p }
			if text := g.textOf(p); text.denies && !slices.ContainsFunc(g.held, isBoundary) {
				g.try(actor, a, move{change: change{kind: a.Kind, target: p}, mayHurt: text.allows})
			}
		}
		return
	}
	for _, holder := range g.holders(a.Target) {
		for _, p := range g.policiesOf(holder) {
			text := g.textOf(p)
			if text != nil && text.denies && (p.isInline == a.isInline || g.calls.Inline == nil) {
				g.try(actor, a, move{change: change{kind: a.Kind, target: holder, object: p}, mayHurt: text.allows})
			}
		}
	}
}

func (g *generator) join(actor *entity, a *action) {
	for _, user := range g.holders(dialect.UserEntity) {
		g.eachAddition(user, g.targets(actor, a, dialect.GroupEntity, g.groups), func(group *entity) {
			if !slices.Contains(g.groupsOf(user), group) {
				c := change{kind: a.Kind, target: user, object: group}
				g.try(actor, a, move{change: c, mayHurt: g.denies(group), uncertain: group.unknown})
			}
		})
	}
}

func (g *generator) leave(actor *entity, a *action) {
	for _, user := range g.holders(dialect.UserEntity) {
		for _, group := range g.groupsOf(user) {
			// Its allows may be few today, and more after a change.
			if g.denies(group) {
				g.try(actor, a, move{change: change{kind: a.Kind, target: user, object: group}, mayHurt: true})
			}
		}
	}
}

func (g *generator) rewrite(actor *entity, a *action) {
	for _, p := range g.attached() {
		g.try(actor, a, move{change: change{kind: a.Kind, target: p, text: g.everything}})
	}
}

func (g *generator) switchVersion(actor *entity, a *action) {
	for _, p := range g.attached() {
		for _, text := range g.versionsOf(p) {
			g.try(actor, a, move{change: change{kind: a.Kind, target: p, text: text}, mayHurt: !text.allowsAll})
		}
		if why := p.managed.UnknownVersions; why != "" {
			g.try(actor, a, move{change: change{kind: a.Kind, target: p}, uncertain: why})
		}
	}
}

func (a *auditor) versionsOf(policy *entity) []*document {
	texts, known := a.versions[policy]
	if known {
		return texts
	}
	for _, id := range sortedKeys(policy.managed.Versions) {
		version := *policy.managed.Versions[id]
		version.Name = id
		texts = append(texts, a.compile(id, &version))
	}
	a.versions[policy] = texts
	return texts
}

func (g *generator) dropBoundary(actor *entity, a *action) {
	for _, caller := range g.holders(a.Target) {
		if g.boundaryOf(caller) != nil {
			g.try(actor, a, move{change: change{kind: a.Kind, target: caller}})
		}
	}
}
