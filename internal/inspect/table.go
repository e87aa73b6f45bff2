package inspect

import (
	"math/bits"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// A tool that leaves part of a request open cannot run the evaluator. It works out
// when each signal holds, in its own terms, and looks the outcome up here. So no tool
// knows any cloud's order of layers.

// A Reading is a way to read the principal elements of one layer.
type Reading struct {
	Layer        dialect.Layer
	Via          rule.Via // only entries of these kinds count
	NoExceptions bool     // NotPrincipal matches every caller, also those that it lists
	Anonymous    bool     // the caller's names are left out
}

// Plain is how a set by itself is read. Its layer stands for any.
var Plain = Reading{Layer: dialect.LayerCount, Via: rule.Plain}

// A Signal holds when some statement of one effect applies, under a reading. In a
// control layer of several levels, an allow must apply at each, and a deny at any.
type Signal struct {
	Reading
	Deny bool
}

// A Setting is what is fixed about the layers and the call.
type Setting struct {
	Order *dialect.Layers
	Call  dialect.Call

	Open  []dialect.Layer                    // those whose results depend on the request
	Fixed [dialect.LayerCount]dialect.Result // what the others say

	// Vias are the ways in which the resource layer's allows reach callers. Each is a
	// signal, so fewer make a smaller table.
	Vias rule.Via
}

// AnyVia is every way to reach a caller.
const AnyVia = ^rule.Via(0)

// Signals returns all that the outcome can depend on.
func (s *Setting) Signals() []Signal {
	hasBoundary := s.Fixed[dialect.BoundaryLayer] != dialect.NotGiven || slices.Contains(s.Open, dialect.BoundaryLayer)
	noExceptions := s.Order.BoundaryDropsExceptions && hasBoundary
	signals := make([]Signal, 0, 16)
	if slices.Contains(s.Open, dialect.ResourceLayer) {
		signals = append(signals,
			Signal{Reading{Layer: dialect.ResourceLayer, Via: dialect.AnonymousDenyVia, Anonymous: true}, true},
			Signal{Reading{Layer: dialect.ResourceLayer, Via: dialect.AnonymousAllowVia, Anonymous: true}, false})
	}
	for _, layer := range s.Open {
		allow, deny := s.Order.Vias(layer, s.Call)
		signals = append(signals, Signal{Reading{Layer: layer, Via: deny, NoExceptions: noExceptions}, true})
		if layer != dialect.ResourceLayer {
			signals = append(signals, Signal{Reading{Layer: layer, Via: allow, NoExceptions: noExceptions}, false})
			continue
		}
		// The order asks how a grant reaches the caller, so each way is a signal.
		for rest := allow & s.Vias; rest != 0; rest &= rest - 1 {
			signals = append(signals, Signal{Reading{Layer: layer, Via: rest & -rest}, false})
		}
	}
	return signals
}

// Outcome asks the cloud's order about a request. Bit i of held says that signals[i]
// holds of it; a signal that is not listed does not.
//
// Where several levels of control are gates, a request that is not allowed may get the
// other kind of denial from the evaluator.
func (s *Setting) Outcome(signals []Signal, held uint32) verdict.Outcome {
	facts, anonymous := dialect.Facts{Call: s.Call, Of: s.Fixed}, dialect.Silent
	for _, layer := range s.Open {
		facts.Of[layer] = dialect.Silent
	}
	for ; held != 0; held &= held - 1 {
		signal := &signals[bits.TrailingZeros32(held)]
		result := &facts.Of[signal.Layer]
		if signal.Anonymous {
			result = &anonymous
		}
		switch {
		case signal.Deny:
			*result = dialect.Denies
			continue
		case *result != dialect.Denies:
			*result = dialect.Allows
		}
		if signal.Layer == dialect.ResourceLayer && !signal.Anonymous {
			facts.Grant |= signal.Via
		}
	}
	ruling := s.Order.Decide(facts)
	if ruling.OrAnonymous {
		ruling.Result = anonymous
	}
	switch ruling.Result {
	case dialect.Allows:
		return verdict.Allowed
	case dialect.Denies:
		return verdict.ExplicitDeny
	}
	return verdict.ImplicitDeny
}

// A Table gives the outcome for each combination of the signals that matter. An allow
// never lowers the outcome, and a deny never raises it, with one exception between the
// two denials: where ceilings are gates, passing one may lead on to a deny.
type Table struct {
	Signals  []Signal
	Outcomes []verdict.Outcome // bit i of the index is set if Signals[i] holds
}

// Table works out every outcome of the setting.
func (s *Setting) Table() Table {
	t := Table{Signals: s.Signals()}
	t.Outcomes = make([]verdict.Outcome, 1<<len(t.Signals))
	for held := range t.Outcomes {
		t.Outcomes[held] = s.Outcome(t.Signals, uint32(held))
	}
	return t.withoutIdleSignals()
}

// DenialsOnly returns the table that has an implicit deny wherever t allows.
func (t Table) DenialsOnly() Table {
	t = Table{slices.Clone(t.Signals), slices.Clone(t.Outcomes)}
	for held, outcome := range t.Outcomes {
		if outcome == verdict.Allowed {
			t.Outcomes[held] = verdict.ImplicitDeny
		}
	}
	return t.withoutIdleSignals()
}

func (t Table) withoutIdleSignals() Table {
	for i := len(t.Signals) - 1; i >= 0; i-- {
		var halves [2][]verdict.Outcome
		for held, outcome := range t.Outcomes {
			halves[held>>i&1] = append(halves[held>>i&1], outcome)
		}
		if slices.Equal(halves[0], halves[1]) {
			t = Table{slices.Delete(t.Signals, i, i+1), halves[0]}
		}
	}
	return t
}

// Equal reports whether two tables are alike in signals and outcomes.
func (t Table) Equal(u Table) bool {
	return slices.Equal(t.Signals, u.Signals) && slices.Equal(t.Outcomes, u.Outcomes)
}
