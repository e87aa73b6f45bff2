package compare

import (
	"slices"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// A Ruling gives the outcome from what the statements of some layers say. An allow
// never lowers the outcome, and a deny never raises it.
type Ruling struct {
	signals []signal

	// outcomes has -1 for an explicit deny, 0 for an implicit one and 1 for an
	// allow. Bit i of its index is set if signal i is.
	outcomes []int8
}

// A signal is set when some statement of one effect applies.
type signal struct {
	deny bool
	reach
}

// A Setting is what is fixed about the layers.
type Setting struct {
	Order *dialect.Layers
	Call  dialect.Call

	Open  []dialect.Layer                    // those whose statements are given
	Fixed [dialect.LayerCount]dialect.Result // what the others say
	Vias  rule.Via                           // the ways in which the resource layer's allows reach callers
}

// Ruling asks the cloud's order about each thing that the open layers could say.
// It reads the layers as the evaluator does.
func (s Setting) Ruling() Ruling {
	hasBoundary := s.Fixed[dialect.BoundaryLayer] != dialect.NotGiven || slices.Contains(s.Open, dialect.BoundaryLayer)
	spareNobody := s.Order.BoundarySparesNobody && hasBoundary
	anonymousDeny := signal{true, reach{layer: dialect.ResourceLayer, via: rule.Plain, anonymous: true}}
	anonymousAllow := signal{false, reach{layer: dialect.ResourceLayer, via: rule.Plain &^ rule.Unnamed, anonymous: true}}
	signals := []signal{anonymousDeny, anonymousAllow}
	for _, layer := range s.Open {
		if layer != dialect.ResourceLayer {
			plain := reach{layer: layer, via: rule.Plain, spareNobody: spareNobody}
			signals = append(signals, signal{true, plain}, signal{false, plain})
			continue
		}
		via := s.Order.ResourceVia(s.Call)
		signals = append(signals, signal{true, reach{layer: layer, via: via, spareNobody: spareNobody}})
		for rest := via & s.Vias &^ rule.Unnamed; rest != 0; rest &= rest - 1 {
			signals = append(signals, signal{false, reach{layer: layer, via: rest & -rest}})
		}
	}

	r := Ruling{signals, make([]int8, 1<<len(signals))}
	for state := range r.outcomes {
		r.outcomes[state] = s.outcome(signals, state)
	}
	return r.withoutIdleSignals()
}

func (s Setting) outcome(signals []signal, state int) int8 {
	facts, anonymous := dialect.Facts{Call: s.Call, Of: s.Fixed}, dialect.Silent
	for _, layer := range s.Open {
		facts.Of[layer] = dialect.Silent
	}
	for i, signal := range signals {
		result := &facts.Of[signal.layer]
		if signal.anonymous {
			result = &anonymous
		}
		switch {
		case state>>i&1 == 0:
		case signal.deny:
			*result = dialect.Denies
		case *result != dialect.Denies:
			*result = dialect.Allows
			if signal.layer == dialect.ResourceLayer && !signal.anonymous {
				facts.Grant |= signal.via
			}
		}
	}
	ruling := s.Order.Decide(facts)
	if ruling.OrAnonymous {
		ruling.Result = anonymous
	}
	return [...]int8{dialect.Allows: 1, dialect.Denies: -1}[ruling.Result]
}

func (r Ruling) withoutIdleSignals() Ruling {
	for i := len(r.signals) - 1; i >= 0; i-- {
		var halves [2][]int8
		for state, outcome := range r.outcomes {
			halves[state>>i&1] = append(halves[state>>i&1], outcome)
		}
		if slices.Equal(halves[0], halves[1]) {
			r = Ruling{slices.Delete(r.signals, i, i+1), halves[0]}
		}
	}
	return r
}

// Vias returns the ways in which the statements of one effect reach callers.
func Vias(statements []Statement, deny bool) (vias rule.Via) {
	for _, s := range statements {
		switch e := s.Rule.Principal; {
		case s.Rule.Deny != deny:
		case e == nil:
			vias |= rule.Unnamed
		default:
			vias |= e.Everyone
			for _, name := range e.Names {
				vias |= name.Via
			}
		}
	}
	return vias
}
