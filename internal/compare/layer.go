package compare

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

// A Case is some requests, and each way in which the layers may rule on them. In a
// list, a request is of the first case that it fits. A case without a table leaves
// its requests out.
type Case struct {
	dialect.SpecialCall // the zero value fits every request
	Tables              []inspect.Table
}

// NewCase returns the case of one kind of call, under each of settings.
func NewCase(call dialect.SpecialCall, settings ...inspect.Setting) Case {
	c := Case{SpecialCall: call}
	for _, s := range settings {
		s.Call.Kind = call.Kind
		table := s.Table()
		if !slices.ContainsFunc(c.Tables, table.Equal) {
			c.Tables = append(c.Tables, table)
		}
	}
	return c
}

// Cases returns a case for each kind of call that the settings' one cloud treats apart.
func Cases(settings ...inspect.Setting) []Case {
	ordinary := NewCase(dialect.SpecialCall{}, settings...)
	var cases []Case
	for _, call := range settings[0].Order.Special {
		cases = append(cases, NewCase(call, settings...))
	}
	for _, last := range slices.Backward(cases) {
		if !last.covers(ordinary) || !ordinary.covers(last) {
			break
		}
		cases = cases[:len(cases)-1] // it is special only in other settings
	}
	return append(cases, ordinary)
}

// covers reports whether each change or allow under a table of other is one under a
// table of c.
func (c Case) covers(other Case) bool {
	for _, t := range other.Tables {
		coversIt := func(own inspect.Table) bool { return own.Equal(t) || own.DenialsOnly().Equal(t) }
		if !slices.ContainsFunc(c.Tables, coversIt) {
			return false
		}
	}
	return true
}

// Rank orders the outcomes: explicit deny, implicit deny, allow.
func Rank(o verdict.Outcome) int {
	return [...]int{verdict.ExplicitDeny: -1, verdict.ImplicitDeny: 0, verdict.Allowed: 1}[o]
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

func (v *version) signals(s inspect.Signal) logic.Formula {
	if s.Deny {
		return v.side(s.Reading).denies
	}
	return v.side(s.Reading).allows
}

// layerQuestions uses that an outcome can rise only where a signal changes: an
// allow begins to apply, or a deny stops.
func (c *comparison) layerQuestions(from, to *version) (questions []question) {
	var signals []inspect.Signal
	var opens, rises []logic.Formula // to allows and from does not; that, or a deny is lifted
	for fits, t := range c.tables {
		opens = append(opens, c.And(fits, to.atLeast(verdict.Allowed, t), from.atLeast(verdict.Allowed, t).Not()))
		if !c.AllowsOnly {
			notDenied := verdict.ImplicitDeny
			rises = append(rises, c.And(fits, to.atLeast(notDenied, t), from.atLeast(notDenied, t).Not()))
		}
		for _, s := range t.Signals {
			if !slices.Contains(signals, s) {
				signals = append(signals, s)
			}
		}
	}
	opened, rise := c.Or(opens...), c.Or(append(rises, opens...)...)
	for _, s := range signals {
		has, lacks := to, from
		if s.Deny {
			has, lacks = from, to
		}
		for _, changed := range has.side(s.Reading).beyond(lacks.side(s.Reading), s.Deny) {
			questions = append(questions, question{changed, c.And(lacks.signals(s).Not(), rise), opened})
		}
	}
	return questions
}

// tables yields each table, with the requests that it is for.
func (c *comparison) tables(yield func(logic.Formula, inspect.Table) bool) {
	unplaced := logic.True
	for _, next := range c.Layers {
		fits := c.And(unplaced, c.fits(&next.SpecialCall))
		unplaced = c.And(unplaced, fits.Not())
		for _, t := range next.Tables {
			if !yield(fits, t) {
				return
			}
		}
	}
}

// fits says of a request what [dialect.Layers.KindOf] tests.
func (b *builder) fits(call *dialect.SpecialCall) logic.Formula {
	fits := logic.True
	if call.NoCaller {
		fits = b.some(principalField, b.isText).Not()
	}
	if call.Caller != nil {
		test := b.anyPattern(call.Caller, true)
		fits = b.And(fits, b.some(principalField, test))
		if call.EveryName {
			fits = b.And(fits, b.some(principalField, test.Not()).Not())
		}
	}
	if call.Action != nil {
		fits = b.And(fits, b.some(actionField, b.anyPattern(call.Action, false)))
	}
	if call.Resource != nil {
		fits = b.And(fits, b.some(resourceField, b.anyPattern(call.Resource, false)))
	}
	return fits
}

func (b *builder) anyPattern(p *dialect.Patterns, ofCaller bool) logic.Formula {
	tests := make([]logic.Formula, len(p.Texts))
	for i, name := range p.Names() {
		tests[i] = b.plainName(name)
		if ofCaller && !strings.Contains(p.Texts[i], ":") {
			tests[i] = b.And(tests[i], b.fieldsMatch("*", "*").Not())
		}
	}
	return b.Or(tests...)
}

// atLeast says that the outcome under t is least or higher.
func (v *version) atLeast(least verdict.Outcome, t inspect.Table) logic.Formula {
	if len(t.Signals) == 0 {
		return logic.Constant(Rank(t.Outcomes[0]) >= Rank(least))
	}
	last, half := len(t.Signals)-1, len(t.Outcomes)/2
	raises := v.signals(t.Signals[last])
	lower := v.atLeast(least, inspect.Table{Signals: t.Signals[:last], Outcomes: t.Outcomes[:half]})
	higher := v.atLeast(least, inspect.Table{Signals: t.Signals[:last], Outcomes: t.Outcomes[half:]})
	if t.Signals[last].Deny {
		raises, lower, higher = raises.Not(), higher, lower
	}
	if lower == higher {
		return lower
	}
	return v.Or(lower, v.And(raises, higher))
}
