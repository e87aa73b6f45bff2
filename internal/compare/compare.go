// Package compare finds the requests that one set of rules treats better than
// another, or proves that there are none.
//
// Each rule becomes a Boolean formula that says exactly when it applies. What
// the two sides share is set aside, and each rule that is left raises one
// question: is there a request that it applies to, and whose outcome it
// changes? A search over the request's fields answers it, and asks in turn for
// single values, which automata and intervals supply.
//
// The search runs in two ways. For a proof it allows for more requests than
// there are: a pattern with a variable may match or not as it likes, and a value
// that cannot be ruled out is supposed to exist. For an example it allows for
// fewer: variables get fixed values, and every value must be written out. A
// question that neither settles is left in doubt.
package compare

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

// A Statement is a rule and the callers that its policy is attached to.
type Statement struct {
	Rule       rule.Rule
	AttachedTo []string // nil is everyone
	Layer      dialect.Layer
	Level      int     // from 1 in the control layer; only [Refute] reads it
	Catalog    Catalog // may be nil; it must be comparable
}

// A Direction is a way in which an outcome can change.
type Direction int

// The directions.
const (
	Gained Direction = iota
	Lost
)

// Options configure a comparison.
type Options struct {
	// AllowsOnly makes the two kinds of denial one outcome.
	AllowsOnly bool

	// Layers, if it is set, puts each statement in its layer. A request is then
	// gained if its outcome rises under any table of its case. If the tables
	// leave a ceiling open, set AllowsOnly; see [inspect.Table].
	Layers []Case

	// Caller, if it is set, leaves out the requests of all others.
	Caller *Caller

	// WellFormed, if it is set, leaves out the requests that no cloud can make.
	WellFormed *WellFormed

	// Lifelike takes actions from the statements' catalogues, and makes up names
	// that look like a cloud's.
	Lifelike bool

	// Work is the budget for each direction, in the units of [logic.Budget].
	Work int

	// Examples is how many examples are wanted in each direction, at least 1.
	Examples int

	// Confirm is given each example, and reports whether the request's outcome
	// really changes in that direction. No other counts.
	Confirm func(Direction, verdict.Request) bool
}

// Findings are what is known of one direction. With no example and no doubt, it
// is proved to have no request at all. With an example, it has no doubt.
type Findings struct {
	// A value in their contexts is a string or a []string, and all their text is UTF-8.
	Examples []verdict.Request

	Doubts []Doubt

	// With Lifelike, these are the real actions that have such a request, and those
	// that may have one.
	Actions, Undecided []string
}

// A Doubt is a statement whose change could be neither shown nor ruled out.
type Doubt struct {
	Statement int // counts through the old statements and then the new ones
	Cause     Cause
}

// A Cause is why a doubt remains.
type Cause uint8

// The causes.
const (
	OutOfWork Cause = iota
	Variables       // the answer may depend on the value of a variable
	Values          // it may depend on a value that is not text, or on a text that was not found
)

var reasons = [...]string{
	OutOfWork: "the comparison ran past its budget of work",
	Variables: "the answer may depend on the value of a variable",
	Values:    "the answer may depend on a value that a JSON request cannot hold, such as nil, or on a rare spelling of a value",
}

// String describes c for people.
func (c Cause) String() string { return reasons[c] }

// Compare returns its findings by direction.
func Compare(before, after []Statement, o Options) [2]Findings {
	c, tooLarge := newComparison(slices.Concat(before, after), o)
	if tooLarge != nil {
		return [2]Findings{{Doubts: tooLarge}, {Doubts: tooLarge}}
	}
	earlier, later := c.newVersion(0, len(before)), c.newVersion(len(before), len(c.changes))
	return [2]Findings{
		Gained: c.find(Gained, c.questions(earlier, later)),
		Lost:   c.find(Lost, c.questions(later, earlier)),
	}
}

func (c *comparison) find(direction Direction, questions []question) Findings {
	found := c.settle(direction, questions)
	if c.Lifelike && (found.Examples != nil || found.Doubts != nil) {
		c.nameActions(direction, questions, &found)
	}
	return found
}

type comparison struct {
	*builder
	Options
	statements     []Statement
	changes        []change // of the statements, without their principal elements
	prover, finder *solver

	axioms   logic.Formula // what holds of every request that is compared
	everyday logic.Formula
}

// newComparison returns a doubt if the work does not last for making formulas.
func newComparison(statements []Statement, o Options) (*comparison, []Doubt) {
	b := newBuilder(newFields(statements), &logic.Budget{Left: o.Work})
	c := &comparison{
		builder: b, Options: o, statements: statements, changes: make([]change, len(statements)),
		prover: newSolver(b, false, false), finder: newSolver(b, true, o.Lifelike),
	}
	if o.Caller != nil {
		b.known = o.Caller.Known
	}
	for i, s := range statements {
		c.changes[i] = change{statement: i, deny: s.Rule.Deny, scope: b.scope(s.Rule), actions: b.actions(s.Rule)}
		if b.budget.Spent() {
			return nil, []Doubt{{i, OutOfWork}}
		}
	}
	c.everyday, c.axioms = b.everydayRequests(statements), b.And(b.axioms...)
	if o.Caller != nil {
		c.axioms = b.And(c.axioms, b.isCaller(o.Caller))
	}
	if o.WellFormed != nil {
		c.axioms = b.And(c.axioms, b.wellFormed(o.WellFormed))
	}
	return c, nil
}

// A question asks whether a change takes effect on some request.
type question struct {
	change
	given  logic.Formula // what else must hold for that
	prefer logic.Formula // what makes a more telling example
}

// questions ask for the requests whose outcome is higher in to than in from. Such
// a request is not denied by to, and either to allows it and from does not, or
// from denies it.
func (c *comparison) questions(earlier, later *version) (questions []question) {
	if c.Layers != nil {
		return c.layerQuestions(earlier, later)
	}
	from, to := earlier.side(inspect.Plain), later.side(inspect.Plain)
	for _, added := range to.beyond(from, false) {
		questions = append(questions, question{added, c.And(to.denies.Not(), from.allows.Not()), from.denies.Not()})
	}
	for _, removed := range from.beyond(to, true) {
		mayCount := c.Or(to.allows, logic.Constant(!c.AllowsOnly))
		questions = append(questions, question{removed, c.And(to.denies.Not(), mayCount), to.allows})
	}
	return questions
}

// settle answers questions until it has enough examples.
func (c *comparison) settle(direction Direction, questions []question) (found Findings) {
	questions = slices.Clone(questions)
	for left := c.Work; len(questions) > 0 && len(found.Examples) < c.Examples && left > 0; questions = questions[1:] {
		q := questions[0]
		share := left
		if len(questions) > 1 {
			share = min(left, c.Work/2) // one hard question must not starve the rest
		}
		c.budget.Left = share
		m, cause, settled := c.answer(direction, q)
		left -= share - c.budget.Left
		switch {
		case m != nil:
			found.Examples = append(found.Examples, c.request(m))
			left = min(left, c.Work/20) // more examples are a courtesy
			q.actions = slices.DeleteFunc(slices.Clone(q.actions), func(test logic.Formula) bool {
				return c.passes(m[actionField][0], test)
			})
			questions = append(questions, q)
		case !settled:
			found.Doubts = append(found.Doubts, Doubt{q.statement, cause})
		}
	}
	switch {
	case found.Examples != nil:
		found.Doubts = nil
	case len(questions) > 0:
		found.Doubts = append(found.Doubts, Doubt{questions[0].statement, OutOfWork})
	}
	return found
}

// answer returns a confirmed example, or reports that there is none, or gives
// the cause of doubt.
func (c *comparison) answer(direction Direction, q question) (example model, cause Cause, settled bool) {
	goal := c.And(c.some(actionField, c.Or(q.actions...)), q.scope, q.given, c.axioms)
	hint, possible := c.prover.search(goal)
	if !possible {
		return nil, OutOfWork, !c.budget.Spent()
	}
	accept := func(m model) bool {
		// Evaluate may try every pattern, and passes over the whole context to find a key in any case.
		r := c.request(m)
		return c.budget.Spend(c.fields.patterns+len(r.Context)*c.fields.foldedUses) && c.Confirm(direction, r)
	}
	if m, ok := c.example(goal, q, hint, accept); ok {
		return m, 0, true
	}
	if c.budget.Spent() {
		return nil, OutOfWork, false
	}
	for _, values := range hint {
		if slices.ContainsFunc(values, func(v *sample) bool { return !v.isPlain() }) {
			return nil, Values, false
		}
	}
	return nil, Variables, false
}
