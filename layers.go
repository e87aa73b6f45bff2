package verdict

import (
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/query"
)

// Layers judges a request by policies that are attached in different ways, and
// combines them in the order of their cloud; see docs/layers.md. All the sets
// must be of one dialect, or every request is denied with an error.
//
// A nil field means that no policy of that kind is attached. An empty [Set] is
// attached and allows nothing. The zero Layers denies.
//
// Pass Layers by value. Go panics when a method is called through a nil *Layers,
// though the packages of this module that take an [Evaluator] treat one as a nil set.
type Layers struct {
	Identity *Set // of the caller, its groups and its role

	// Resource is the policy of a bucket or a key, or the trust policy of a role.
	// An allow in it that names no principal grants nothing.
	Resource *Set

	Boundary *Set // a ceiling on the caller
	Session  *Set // a ceiling on one session

	// Control has the organisation's ceiling for each level, root first, and
	// then any other ceilings, such as AWS's resource control and endpoint
	// policies. A nil level denies with an error.
	Control []*Set

	// SameAccount says that the caller and the resource belong to one account.
	// Without it, the stricter rules for access across accounts hold.
	SameAccount bool
}

var layerNames = [dialect.LayerCount]Layer{
	dialect.ControlLayer: ControlLayer, dialect.IdentityLayer: IdentityLayer, dialect.ResourceLayer: ResourceLayer,
	dialect.BoundaryLayer: BoundaryLayer, dialect.SessionLayer: SessionLayer,
}

// Evaluate decides r. The decision names the layer that decided, also when it is
// an implicit deny. It costs about one [Set.Evaluate] for each set, and on an
// ordinary request it does not allocate.
func (l Layers) Evaluate(r Request) Decision {
	d, _ := l.decide(&r, new(linked))
	return d
}

// decide also returns the step of the cloud's order that decided.
func (l *Layers) decide(r *Request, more *linked) (Decision, dialect.Step) {
	order, err := l.order()
	if err == nil && more.links != "" {
		err = more.err()
	}
	if err == nil {
		err = r.check()
	}
	if err != nil {
		return Decision{Err: err}, ""
	}
	if order == nil { // there are no policies at all
		return Decision{Origin: Origin{Layer: IdentityLayer}}, ""
	}

	var space query.Space
	defer space.Release()
	space.Fixed = more.fixed
	t := newTrial(r, &space)
	facts := dialect.Facts{Call: dialect.Call{CrossAccount: !l.SameAccount}}
	if order.KindMatters == nil {
		facts.Call = l.call(order, r)
	}
	var found [dialect.LayerCount]findings
	for layer, set := range l.sets() {
		if set != nil {
			l.focus(&t, order, facts.Call, dialect.Layer(layer))
			found[layer] = t.judge(set)
			if more.links != "" && dialect.Layer(layer) == dialect.IdentityLayer {
				found[layer] = t.judgeLinked(more, 0, found[layer])
			}
			facts.Of[layer] = found[layer].result()
		}
	}
	level := 0
	if len(l.Control) > 0 {
		l.focus(&t, order, facts.Call, dialect.ControlLayer)
		level = l.judgeControl(&t, order, more, &found[dialect.ControlLayer])
		facts.Of[dialect.ControlLayer] = found[dialect.ControlLayer].result()
	}
	facts.Grant = found[dialect.ResourceLayer].grant
	if order.KindMatters != nil && order.KindMatters(facts) {
		facts.Call = l.call(order, r)
	}

	ruling := order.Decide(facts)
	if ruling.Layer == dialect.ResourceLayer { // which decision may judge again
		l.focus(&t, order, facts.Call, ruling.Layer)
	}
	decision := l.decision(&t, ruling, &found)
	if ruling.Layer == dialect.ControlLayer {
		decision.Level = level
	}
	if ruling.OrAnonymous {
		decision = l.orAnonymous(r, more, decision)
		if decision.Outcome != ImplicitDeny && len(r.Principal) > 0 {
			return decision, dialect.OpenToAnyone
		}
	}
	return decision, ruling.Step
}

// sets returns the set of each layer but control.
func (l *Layers) sets() [dialect.LayerCount]*Set {
	return [...]*Set{
		dialect.IdentityLayer: l.Identity, dialect.ResourceLayer: l.Resource,
		dialect.BoundaryLayer: l.Boundary, dialect.SessionLayer: l.Session,
	}
}

func (l *Layers) call(order *dialect.Layers, r *Request) dialect.Call {
	return dialect.Call{Kind: order.KindOf(r.Principal, r.Action, r.Resource), CrossAccount: !l.SameAccount}
}

// order returns how the layers' one dialect combines them; nil if all are empty.
func (l *Layers) order() (*dialect.Layers, error) {
	var all Set
	for _, set := range l.sets() {
		if set == nil {
			continue
		}
		if set.isBroken() {
			return nil, set.err()
		}
		all.addDialect(set.dialect, set.mixed)
	}
	for _, set := range l.Control {
		if set.isBroken() {
			return nil, set.err()
		}
		all.addDialect(set.dialect, set.mixed)
	}
	switch {
	case all.mixed:
		return nil, &DecisionError{Cause: MixedDialects, Message: "the layers hold policies of more than one dialect"}
	case all.dialect == nil:
		return nil, nil
	}
	return all.dialect.Order(l.Identity != nil && l.Identity.ownNames), nil
}

// focus sets how the principal elements of one layer may reach the caller.
func (l *Layers) focus(t *trial, order *dialect.Layers, call dialect.Call, layer dialect.Layer) {
	t.noExceptions = order.BoundaryDropsExceptions && l.Boundary != nil
	t.allowVia, t.denyVia = order.Vias(layer, call)
	t.wantGrant = layer == dialect.ResourceLayer
}

func (f *findings) result() dialect.Result {
	switch {
	case f.decider == nil:
		return dialect.Silent
	case f.decider.Deny:
		return dialect.Denies
	}
	return dialect.Allows
}

// judgeControl finds the level that speaks for all of them, and returns its
// number; 0 if there are none.
func (l *Layers) judgeControl(t *trial, order *dialect.Layers, more *linked, worst *findings) (level int) {
	for i := range l.Control {
		if order.ControlIsGates {
			i = len(l.Control) - 1 - i
		}
		found := t.judge(l.Control[i])
		if more.links != "" {
			found = t.judgeLinked(more, i+1, found)
		}
		result := found.result()
		if level == 0 || result == dialect.Denies || result == dialect.Silent && worst.result() == dialect.Allows {
			*worst, level = found, i+1
		}
		if result == dialect.Denies || result == dialect.Silent && order.ControlIsGates {
			break
		}
	}
	return level
}

// decision names the statement, or the unknown, behind a ruling.
func (l *Layers) decision(t *trial, ruling dialect.Ruling, found *[dialect.LayerCount]findings) Decision {
	deciding := found[ruling.Layer]
	switch {
	case ruling.Result == dialect.Silent:
		deciding = findings{doubted: deciding.doubted}
		// A grant can stand in for the identity layer, and pass some ceilings.
		if ruling.Layer != dialect.ControlLayer && deciding.doubted == nil {
			deciding.doubted = found[dialect.ResourceLayer].doubted
		}
	case ruling.Result == dialect.Allows && ruling.Layer == dialect.ResourceLayer && deciding.grant&^ruling.Via != 0:
		// The first allow may not be among those that counted.
		t.allowVia &= ruling.Via
		deciding = t.judge(l.Resource)
	}
	decision := Decision{Origin: Origin{Layer: layerNames[ruling.Layer]}}
	t.decide(&deciding, &decision)
	return decision
}

// orAnonymous returns what the resource layer says to a caller without names,
// or signed if it says nothing.
func (l *Layers) orAnonymous(r *Request, more *linked, signed Decision) Decision {
	if l.Resource == nil {
		return signed
	}
	var space query.Space
	defer space.Release()
	space.Fixed = more.fixed
	t := anonymousTrial(r, &space)
	found := t.judge(l.Resource)
	decision := Decision{Origin: Origin{Layer: ResourceLayer}}
	t.decide(&found, &decision)
	if decision.Outcome == ImplicitDeny && (decision.Err == nil || signed.Err != nil) {
		return signed
	}
	if decision.Outcome == ExplicitDeny && decision.Err == nil {
		decision.Err = signed.Err // but for that unknown, the deny might not have counted
	}
	return decision
}

func anonymousTrial(r *Request, space *query.Space) trial {
	t := newTrial(r, space)
	t.Principal, t.allowVia, t.denyVia = nil, dialect.AnonymousAllowVia, dialect.AnonymousDenyVia
	return t
}
