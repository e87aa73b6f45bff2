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

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/rule"
)

// A Statement is a rule and the callers that its policy is attached to.
type Statement struct {
	Rule       rule.Rule
	AttachedTo []string // nil is everyone
}

// A Request has only values that are text in UTF-8, as a request in JSON does.
type Request struct {
	Principal        []string
	Action, Resource string
	Context          map[string][]string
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

	// Work is the budget for each direction, in the units of [logic.Budget].
	Work int

	// Examples is how many examples are wanted in each direction, at least 1.
	Examples int

	// Confirm is given each example, and reports whether the request's outcome
	// really changes in that direction. No other counts.
	Confirm func(Direction, Request) bool
}

// A Doubt is a statement whose change could be neither shown nor ruled out.
type Doubt struct {
	Direction Direction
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

// Compare hands examples to o.Confirm. A direction with no confirmed example and
// no doubt is proved to have no request at all; one with an example has no doubt.
func Compare(before, after []Statement, o Options) []Doubt {
	all := slices.Concat(before, after)
	budget := &logic.Budget{Left: o.Work}
	b := newBuilder(newFields(all), budget)
	changes := make([]change, len(all))
	for i, s := range all {
		changes[i] = change{statement: i, deny: s.Rule.Deny, scope: b.scope(s), actions: b.actions(s)}
		if budget.Spent() {
			return []Doubt{{Gained, i, OutOfWork}, {Lost, i, OutOfWork}}
		}
	}
	c := comparison{
		builder: b, Options: o, everyday: b.everydayRequests(all), axioms: b.And(b.axioms...),
		prover: newSolver(b, false), finder: newSolver(b, true),
	}
	earlier, later := b.newSide(changes[:len(before)]), b.newSide(changes[len(before):])
	return slices.Concat(c.rises(Gained, earlier, later), c.rises(Lost, later, earlier))
}

type comparison struct {
	*builder
	Options
	prover, finder   *solver
	everyday, axioms logic.Formula
}

// A question asks whether a change takes effect on some request.
type question struct {
	change
	given  logic.Formula // what else must hold for that
	prefer logic.Formula // what makes a more telling example
}

// rises looks for requests whose outcome is higher in to than in from. Such a
// request is not denied by to, and either to allows it and from does not, or
// from denies it.
func (c *comparison) rises(direction Direction, from, to *side) []Doubt {
	var questions []question
	for _, added := range to.beyond(from, false) {
		questions = append(questions, question{added, c.And(to.denies.Not(), from.allows.Not()), from.denies.Not()})
	}
	for _, removed := range from.beyond(to, true) {
		mayCount := c.Or(to.allows, logic.Constant(!c.AllowsOnly))
		questions = append(questions, question{removed, c.And(to.denies.Not(), mayCount), to.allows})
	}

	var doubts []Doubt
	left, shown := c.Work, 0
	for ; len(questions) > 0 && shown < c.Examples && left > 0; questions = questions[1:] {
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
			shown++
			left = min(left, c.Work/20) // more examples are a courtesy
			q.actions = slices.DeleteFunc(slices.Clone(q.actions), func(test logic.Formula) bool {
				return c.passes(m[actionField][0], test)
			})
			questions = append(questions, q)
		case !settled:
			doubts = append(doubts, Doubt{direction, q.statement, cause})
		}
	}
	if shown > 0 {
		return nil
	}
	if len(questions) > 0 {
		doubts = append(doubts, Doubt{direction, questions[0].statement, OutOfWork})
	}
	return doubts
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
		// To find a key in any case, Evaluate passes over the whole context.
		r := c.request(m)
		return c.budget.Spend(len(r.Context)*c.fields.foldedUses) && c.Confirm(direction, r)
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
