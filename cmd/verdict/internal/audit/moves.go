package audit

import (
	"cmp"
	"slices"

	"github.com/verdict/verdict/internal/dialect"
)

// A change is what a move does. Its target is the user or the role that is gained, or else
// the user, the group, the role or the policy that is changed.
type change struct {
	kind   dialect.WayKind
	target *entity
	object *entity   // the policy that is attached or detached, or the group that is joined or left
	text   *document // that a policy gets; nil if it is deleted
}

func (c change) gains() bool {
	return c.kind == dialect.AssumeRole || c.kind == dialect.PassRole || c.kind == dialect.SetCredentials
}

// A move is one step, or two if the first only prepares the second: a new user is of no
// use without its key.
type move struct {
	change
	steps     []step
	mayHurt   bool   // it brings a deny, or gives up an allow
	uncertain string // why it is not known where it leads
}

// A step is one way, taken by one caller.
type step struct {
	kind     dialect.WayKind
	by       *entity
	calls    []*call
	requests []allowed
}

// A generator finds the moves that a state allows.
//
// It changes only the callers that are held, since a caller can be gained first and changed
// afterwards just as well.
type generator struct {
	*search
	*state
	stepsLeft int // how many steps a chain may still take
	yield     func(*move) bool
	done      bool
}

// eachMove calls yield with each move until that returns false. Yield may apply the move to s.
func (x *search) eachMove(s *state, steps int, yield func(*move) bool) {
	g := generator{search: x, state: s, stepsLeft: steps, yield: yield}
	for i := 0; i < len(s.held) && !g.done; i++ {
		actor := s.held[i]
		for _, a := range x.usable(s.rightsOf(actor)) {
			if find := finders[a.Kind]; find != nil && !g.done {
				find(&g, actor, a)
			}
		}
	}
}

var finders = map[dialect.WayKind]func(*generator, *entity, *action){
	dialect.AssumeRole:     (*generator).assume,
	dialect.PassRole:       (*generator).pass,
	dialect.SetCredentials: (*generator).credentials,
	dialect.EditTrust:      (*generator).editTrust,
	dialect.CreateIdentity: (*generator).create,
	dialect.AttachPolicy:   (*generator).attach,
	dialect.DetachPolicy:   (*generator).detach,
	dialect.JoinGroup:      (*generator).join,
	dialect.LeaveGroup:     (*generator).leave,
	dialect.RewritePolicy:  (*generator).rewrite,
	dialect.SwitchVersion:  (*generator).switchVersion,
	dialect.ChangeBoundary: (*generator).dropBoundary,
}

// An action is one of the actions of a way.
type action struct {
	*dialect.Way
	name     string
	isInline bool
}

// createPolicy is of use only as the first step of an attachment.
var createPolicy = dialect.Way{
	Kind: dialect.CreateIdentity, Target: dialect.PolicyEntity, JudgedOn: []dialect.Entity{dialect.PolicyEntity},
}

// call returns the call of a on some entities, of which it takes those that the way is judged on.
func (a *action) call(entities ...*entity) *call {
	c := &call{action: a.name}
	for _, kind := range a.JudgedOn {
		i := slices.IndexFunc(entities, func(e *entity) bool { return e.kind == kind })
		c.on = append(c.on, entities[i])
	}
	for _, e := range entities {
		switch {
		case e.kind == dialect.PolicyEntity && a.Target != e.kind:
			c.policy = e
		case e.kind == a.Target && e.kind != dialect.PolicyEntity:
			c.subject = e
		}
	}
	return c
}

// take returns a step if its calls are allowed.
func (g *generator) take(kind dialect.WayKind, actor *entity, calls ...*call) (step, bool) {
	s := step{kind: kind, by: actor, calls: calls}
	a := g.allow(g.state, &s)
	g.doubt = cmp.Or(g.doubt, a.doubt)
	return s, a.yes
}

// allow finds the requests of a step.
func (j *judge) allow(st *state, s *step) answer {
	s.requests = nil
	for _, c := range s.calls {
		requests, a := j.ask(st, st.rightsOf(s.by), c)
		if !a.yes {
			return a
		}
		s.requests = append(s.requests, requests...)
	}
	return answer{yes: true}
}

// offer hands on a move that is allowed. One that leads into the unknown leaves a doubt instead.
func (g *generator) offer(m *move) {
	if m.uncertain != "" {
		reached := cmp.Or(m.object, m.target)
		g.doubt = cmp.Or(g.doubt, "it may get further through "+reached.name+": "+m.uncertain)
	} else if !g.done {
		g.done = !g.yield(m)
	}
}

// try offers a change that takes one call, unless it has been made. It reports whether the call is allowed.
func (g *generator) try(actor *entity, a *action, m move) bool {
	if g.done || g.has(m.change) {
		return false
	}
	entities := []*entity{m.target}
	if m.object != nil {
		entities = append(entities, m.object)
	}
	s, ok := g.take(a.Kind, actor, a.call(entities...))
	if ok {
		m.steps = []step{s}
		g.offer(&m)
	}
	return ok
}

// some reports whether some caller that is held may have a way of one of these kinds.
func (g *generator) some(kinds ...dialect.WayKind) bool {
	isWanted := func(a *action) bool { return slices.Contains(kinds, a.Kind) }
	return slices.ContainsFunc(g.held, func(e *entity) bool { return slices.ContainsFunc(g.usable(g.rightsOf(e)), isWanted) })
}
