package filter

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
)

// A layering turns a cloud's order of layers into a condition on rows. The order is a
// function of some facts, each of which is true of some rows. The filter asks that
// function about every combination, so it need not know the order.
//
// A set of facts is a bit for each. The first say that the row's resource makes the
// call a special one, and the others that a signal holds.
type layering struct {
	setting inspect.Setting
	kinds   []dialect.CallKind // one for each of the first facts
	other   dialect.CallKind   // of a row of which none of those holds
	signals []inspect.Signal
	facts   []*Node
}

func (q *Query) allowedByLayers(l *verdict.Layers) (*Node, error) {
	layers, err := inspect.OpenLayers(l)
	if layers.Dialect == nil {
		return never, err
	}
	g := layering{setting: layers.Setting(), facts: make([]*Node, 0, 16)}
	g.addKinds(q)
	g.addSignals(q, layers.Sets)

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

// addKinds adds a fact for each special call that the row's resource decides.
func (g *layering) addKinds(q *Query) {
	for _, call := range g.setting.Order.Special {
		if !call.Action.Match(q.Action) || !call.FitsCaller(q.Principal) {
			continue
		}
		if call.Resource == nil {
			g.other = call.Kind
			break
		}
		fits := never
		for _, pattern := range call.Resource.Texts {
			fits = or(fits, matchPlain(q.resource(), pattern))
		}
		g.kinds, g.facts = append(g.kinds, call.Kind), append(g.facts, fits)
	}
	g.setting.Call.Kind = g.other
}

func (g *layering) addSignals(q *Query, sets []inspect.LayerSet) {
	found := make([]candidates, len(sets))
	var anonymous []candidates
	for i, set := range sets {
		found[i] = q.candidates(set, q.Principal)
		if set.Layer == dialect.ResourceLayer {
			anonymous = []candidates{q.candidates(set, nil)}
		}
	}
	g.signals = g.setting.Signals()
	slices.SortStableFunc(g.signals, func(a, b inspect.Signal) int { return cmp.Compare(place(a), place(b)) })
	for _, signal := range g.signals {
		fact := never
		switch {
		case !signal.Anonymous:
			fact = holds(signal, found)
		case !signal.Deny: // such a deny only takes away what such an allow gives
			deny := g.signals[slices.IndexFunc(g.signals, func(s inspect.Signal) bool { return s.Anonymous && s.Deny })]
			fact = and(holds(signal, anonymous), not(holds(deny, anonymous)))
		}
		g.facts = append(g.facts, fact)
	}
}

// place orders the signals as a condition has them: denies, what is open to anyone,
// allows, and then the resource's grants.
func place(s inspect.Signal) int {
	switch {
	case s.Deny:
		return 0
	case s.Anonymous:
		return 1
	case s.Layer != dialect.ResourceLayer:
		return 2
	}
	return 3
}

// holds returns the rows of which a signal holds. A layer denies if any of its sets
// does, and allows if all do.
func holds(signal inspect.Signal, sets []candidates) *Node {
	rows := constant(!signal.Deny)
	for i := range sets {
		switch set := &sets[i]; {
		case set.layer != signal.Layer:
		case signal.Deny:
			rows = or(rows, set.any(signal))
		default:
			rows = and(rows, set.any(signal))
		}
	}
	return rows
}

// allows asks the cloud's order about the rows of which just these facts hold.
func (g *layering) allows(held uint32) bool {
	g.setting.Call.Kind = g.other
	if first := bits.TrailingZeros32(held); first < len(g.kinds) {
		g.setting.Call.Kind = g.kinds[first]
	}
	return g.setting.Outcome(g.signals, held>>len(g.kinds)) == verdict.Allowed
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
