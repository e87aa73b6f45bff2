package compare

import (
	"slices"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/rule"
)

// A CallKind is some requests, and each way in which a layer can bear on them.
// A request is of the first kind that it fits.
type CallKind struct {
	Action, Principal *rule.Element // nil fits every request
	Rulings           []Ruling
}

// A Ruling gives the outcome from what one layer says, while the others stay as
// they are. An allow must never lower the outcome, nor a deny raise it.
type Ruling struct {
	signals  []Signal
	outcomes []int8 // bit i of the index is set if signal i is
}

// NewRuling tabulates outcome, which gives -1 for an explicit deny, 0 for an
// implicit one and 1 for an allow. It drops the signals that make no difference.
func NewRuling(signals []Signal, outcome func(isSet func(signal int) bool) int8) Ruling {
	r := Ruling{slices.Clone(signals), make([]int8, 1<<len(signals))}
	for state := range r.outcomes {
		r.outcomes[state] = outcome(func(signal int) bool { return state>>signal&1 != 0 })
	}
	for i := len(signals) - 1; i >= 0; i-- {
		var halves [2][]int8
		for state, o := range r.outcomes {
			halves[state>>i&1] = append(halves[state>>i&1], o)
		}
		if slices.Equal(halves[0], halves[1]) {
			r = Ruling{slices.Delete(r.signals, i, i+1), halves[0]}
		}
	}
	return r
}

// A Signal is set when some statement of one effect applies.
type Signal struct {
	Deny bool
	Reach
}

func (v *version) signal(s Signal) logic.Formula {
	if s.Deny {
		return v.side(s.Reach).denies
	}
	return v.side(s.Reach).allows
}

// layerQuestions uses that an outcome can rise only where a signal changes: an
// allow begins to apply, or a deny stops.
func (c *comparison) layerQuestions(from, to *version) (questions []question) {
	var signals []Signal
	var opens, rises []logic.Formula // to allows and from does not; that, or a deny is lifted
	unplaced := logic.True
	for _, kind := range c.Layer {
		fits := c.And(unplaced, c.fits(kind))
		unplaced = c.And(unplaced, fits.Not())
		for _, r := range kind.Rulings {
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
	}
	opened, rise := c.Or(opens...), c.Or(append(rises, opens...)...)
	for _, s := range signals {
		has, lacks := to, from
		if s.Deny {
			has, lacks = from, to
		}
		for _, changed := range has.side(s.Reach).beyond(lacks.side(s.Reach), s.Deny) {
			questions = append(questions, question{changed, c.And(lacks.signal(s).Not(), rise), opened})
		}
	}
	return questions
}

func (b *builder) fits(kind CallKind) logic.Formula {
	fits := b.principal(kind.Principal, plainly)
	if kind.Action != nil {
		fits = b.And(fits, b.some(actionField, b.Or(b.actions(rule.Rule{Action: *kind.Action})...)))
	}
	return fits
}

// atLeast says that the outcome under r is least or higher.
func (v *version) atLeast(least int8, r Ruling) logic.Formula {
	if len(r.signals) == 0 {
		return logic.Constant(r.outcomes[0] >= least)
	}
	last, half := len(r.signals)-1, len(r.outcomes)/2
	raises := v.signal(r.signals[last])
	lower := v.atLeast(least, Ruling{r.signals[:last], r.outcomes[:half]})
	higher := v.atLeast(least, Ruling{r.signals[:last], r.outcomes[half:]})
	if r.signals[last].Deny {
		raises, lower, higher = raises.Not(), higher, lower
	}
	if lower == higher {
		return lower
	}
	return v.Or(lower, v.And(raises, higher))
}
