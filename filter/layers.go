package filter

import (
	"math/bits"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// A cloud's order of layers is a function of these facts, each of which is true of
// some rows. The filter asks that function about every combination, so it need not
// know the order.
const (
	denies     = 0                                // one for each layer
	singledOut = denies + int(dialect.LayerCount) // see [dialect.Layers.SingledOut]
	openToAll  = singledOut + 1                   // the resource layer allows a caller without names
	allows     = openToAll + 1                    // one for each layer
	grants     = allows + int(dialect.LayerCount) // one for each bit of a [rule.Via]
	factCount  = grants + 8
)

type layering struct {
	order  *dialect.Layers
	call   dialect.Call
	given  [dialect.LayerCount]bool
	sample string // a resource that is singled out
	facts  [factCount]*Node
}

func (q *Query) allowedByLayers(l *verdict.Layers) (*Node, error) {
	order, err := orderOf(l)
	if order == nil {
		return never, err
	}
	g := layering{
		order: order,
		call:  dialect.Call{Principal: q.Principal, Action: q.Action, CrossAccount: !l.SameAccount},
	}
	for i := range g.facts {
		g.facts[i] = never
	}
	plain := reach{allow: rule.Plain, deny: rule.Plain, spareNobody: order.BoundarySparesNobody && l.Boundary != nil}
	g.add(dialect.IdentityLayer, plain, q.candidates(l.Identity, q.Principal, verdict.Origin{Layer: verdict.IdentityLayer}))
	g.add(dialect.BoundaryLayer, plain, q.candidates(l.Boundary, q.Principal, verdict.Origin{Layer: verdict.BoundaryLayer}))
	g.add(dialect.SessionLayer, plain, q.candidates(l.Session, q.Principal, verdict.Origin{Layer: verdict.SessionLayer}))
	for i, level := range l.Control {
		g.add(dialect.ControlLayer, plain, q.candidates(level, q.Principal, verdict.Origin{Layer: verdict.ControlLayer, Level: i + 1}))
	}
	if l.Resource != nil {
		g.addResource(q, l.Resource, plain.spareNobody)
	}

	var open, held uint32
	for i, fact := range g.facts {
		if fact == always {
			held |= 1 << i
		} else if fact != never {
			open |= 1 << i
		}
	}
	return g.express(open, held), nil
}

// orderOf returns how the layers' one cloud combines them, or nil if they have no
// policy or cannot be combined.
func orderOf(l *verdict.Layers) (*dialect.Layers, error) {
	var sets []*verdict.Set
	for _, set := range []*verdict.Set{l.Identity, l.Resource, l.Boundary, l.Session} {
		if set != nil {
			sets = append(sets, set)
		}
	}
	all, err := open(verdict.Union(append(sets, l.Control...)...))
	if err != nil {
		return nil, err
	}
	switch cloud, mixed := all.Dialect(); {
	case mixed:
		return nil, &verdict.DecisionError{Cause: verdict.MixedDialects, Message: "the layers hold policies of more than one dialect"}
	case cloud == nil:
		return nil, nil
	default:
		return &cloud.Layers, nil
	}
}

// add notes what one set of a layer says. The layer denies if any of its sets does,
// and allows if all do.
func (g *layering) add(layer dialect.Layer, r reach, found *candidates) {
	if found == nil {
		return
	}
	deny, allow := &g.facts[denies+int(layer)], &g.facts[allows+int(layer)]
	if !g.given[layer] {
		g.given[layer], *allow = true, always
	}
	*deny, *allow = or(*deny, found.denied(r)), and(*allow, found.allowed(r))
}

func (g *layering) addResource(q *Query, set *verdict.Set, spareNobody bool) {
	const layer = dialect.ResourceLayer
	origin := verdict.Origin{Layer: verdict.ResourceLayer}
	found, via := q.candidates(set, q.Principal, origin), g.order.ResourceVia(g.call)
	g.given[layer] = true
	g.facts[denies+int(layer)] = found.denied(reach{deny: via, spareNobody: spareNobody})
	for i := range factCount - grants {
		if way := via &^ rule.Unnamed & (1 << i); way != 0 {
			g.facts[grants+i] = found.allowed(reach{allow: way})
		}
	}

	anonymous, toAnyone := q.candidates(set, nil, origin), reach{allow: rule.Plain &^ rule.Unnamed, deny: rule.Plain}
	g.facts[openToAll] = and(anonymous.allowed(toAnyone), not(anonymous.denied(toAnyone)))

	patterns, sample := g.order.SingledOut(q.Action)
	g.sample = sample
	for _, p := range patterns {
		g.facts[singledOut] = or(g.facts[singledOut], matchPlain(q.resource(), p.Text))
	}
}

// allows asks the cloud's order about the rows of which just these facts hold.
func (g *layering) allows(held uint32) bool {
	holds := func(fact int) bool { return held&(1<<fact) != 0 }
	facts := dialect.Facts{Call: g.call, Grant: rule.Via(held >> grants)}
	if holds(singledOut) {
		facts.Resource = g.sample
	}
	for layer := range dialect.LayerCount {
		switch {
		case !g.given[layer]:
		case holds(denies + int(layer)):
			facts.Of[layer] = dialect.Denies
		case holds(allows + int(layer)), layer == dialect.ResourceLayer && facts.Grant != 0:
			facts.Of[layer] = dialect.Allows
		default:
			facts.Of[layer] = dialect.Silent
		}
	}
	ruling := g.order.Decide(facts)
	return ruling.Result == dialect.Allows || ruling.OrAnonymous && holds(openToAll)
}

// express returns the condition on the open facts under which the order allows.
func (g *layering) express(open, held uint32) *Node {
	if g.isSettled(open, held) {
		return constant(g.allows(held))
	}
	i := g.nextFact(open, held)
	fact, bit := g.facts[i], uint32(1)<<i
	open &^= bit
	helps := anySubset(open, func(more uint32) bool { return g.allows(held|more|bit) && !g.allows(held|more) })
	harms := anySubset(open, func(more uint32) bool { return g.allows(held|more) && !g.allows(held|more|bit) })
	without := g.express(open, held)
	if !helps && !harms {
		return without
	}
	with := g.express(open, held|bit)
	if helps {
		with = and(fact, with)
	}
	if harms {
		without = and(without, not(fact))
	}
	return or(with, without)
}

// nextFact prefers a fact that can settle the answer alone. Splitting on one of
// those writes no other fact twice.
func (g *layering) nextFact(open, held uint32) int {
	for rest := open; rest != 0; rest &= rest - 1 {
		if bit := rest & -rest; g.isSettled(open&^bit, held|bit) || g.isSettled(open&^bit, held) {
			return bits.TrailingZeros32(bit)
		}
	}
	return bits.TrailingZeros32(open)
}

func (g *layering) isSettled(open, held uint32) bool {
	first := g.allows(held)
	return !anySubset(open, func(more uint32) bool { return g.allows(held|more) != first })
}

func anySubset(set uint32, fits func(subset uint32) bool) bool {
	for subset := set; !fits(subset); subset = (subset - 1) & set {
		if subset == 0 {
			return false
		}
	}
	return true
}
