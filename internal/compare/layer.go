package compare

import (
	"slices"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// A CallKind is some requests, and each way in which the layers may rule on them.
// A request is of the first kind that it fits.
type CallKind struct {
	dialect.CallKind
	rulings []Ruling
}

// Add adds a ruling, unless the kind has its equal.
func (k *CallKind) Add(r Ruling) {
	if !slices.ContainsFunc(k.rulings, func(known Ruling) bool {
		return slices.Equal(known.signals, r.signals) && slices.Equal(known.outcomes, r.outcomes)
	}) {
		k.rulings = append(k.rulings, r)
	}
}

func (v *version) isSet(s signal) logic.Formula {
	if s.deny {
		return v.side(s.reach).denies
	}
	return v.side(s.reach).allows
}

// layerQuestions uses that an outcome can rise only where a signal changes: an
// allow begins to apply, or a deny stops.
func (c *comparison) layerQuestions(from, to *version) (questions []question) {
	var signals []signal
	var opens, rises []logic.Formula // to allows and from does not; that, or a deny is lifted
	for fits, r := range c.rulings {
		opens = append(opens, c.And(fits, to.atLeast(1, r), from.atLeast(1, r).Not()))
		if !c.AllowsOnly {
			rises = append(rises, c.And(fits, to.atLeast(0, r), from.atLeast(0, r).Not()))
		}
		for _, s := range r.signals {
			if !slices.Contains(signals, s) {
				signals = append(signals, s)
			}
		}
	}
	opened, rise := c.Or(opens...), c.Or(append(rises, opens...)...)
	for _, s := range signals {
		has, lacks := to, from
		if s.deny {
			has, lacks = from, to
		}
		for _, changed := range has.side(s.reach).beyond(lacks.side(s.reach), s.deny) {
			questions = append(questions, question{changed, c.And(lacks.isSet(s).Not(), rise), opened})
		}
	}
	return questions
}

// rulings yields each ruling, with the requests that it is for.
func (c *comparison) rulings(yield func(logic.Formula, Ruling) bool) {
	unplaced := logic.True
	for _, kind := range c.Layers {
		fits := c.And(unplaced, c.fits(kind))
		unplaced = c.And(unplaced, fits.Not())
		for _, r := range kind.rulings {
			if !yield(fits, r) {
				return
			}
		}
	}
}

func (b *builder) fits(kind CallKind) logic.Formula {
	fits := b.principal(kind.Principal, plainly)
	if kind.Action != nil {
		fits = b.And(fits, b.some(actionField, b.Or(b.actions(rule.Rule{Action: *kind.Action})...)))
	}
	if kind.Resource != nil {
		fits = b.And(fits, b.scope(rule.Rule{Resource: *kind.Resource}))
	}
	return fits
}

// atLeast says that the outcome under r is least or higher.
func (v *version) atLeast(least int8, r Ruling) logic.Formula {
	if len(r.signals) == 0 {
		return logic.Constant(r.outcomes[0] >= least)
	}
	last, half := len(r.signals)-1, len(r.outcomes)/2
	raises := v.isSet(r.signals[last])
	lower := v.atLeast(least, Ruling{r.signals[:last], r.outcomes[:half]})
	higher := v.atLeast(least, Ruling{r.signals[:last], r.outcomes[half:]})
	if r.signals[last].deny {
		raises, lower, higher = raises.Not(), higher, lower
	}
	if lower == higher {
		return lower
	}
	return v.Or(lower, v.And(raises, higher))
}
