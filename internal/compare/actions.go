package compare

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A Catalog knows the real actions of a statement's cloud.
type Catalog interface {
	// Actions returns the actions of a service, or of all services for "".
	Actions(service string) []string

	// Forms returns the forms of the names that an action is done to: "*" if it
	// has no resource, and none if they are not known.
	Forms(action string) []string
}

// A realAction is an action from a catalogue.
type realAction struct {
	name, lower string
	catalog     Catalog
}

// A class is real actions that no statement tells apart, so that one question
// settles them all.
type class struct {
	actions []realAction // the most telling first
	example model
}

// nameActions adds the real actions to found, and takes its examples from them if
// there are any. They may also clear its doubts, but play no part in a proof.
func (c *comparison) nameActions(direction Direction, questions []question, found *Findings) {
	var changed []class
	work := c.Work
	if slices.ContainsFunc(found.Doubts, func(d Doubt) bool { return d.Cause == OutOfWork }) {
		work = c.Work / 10 // the direction has had its share
	}
	c.budget.Left = work
	classes := c.classes(c.candidates(questions))
	left := max(c.budget.Left, work/4)
	for _, class := range classes {
		share := min(left, c.Work/10)
		c.budget.Left = share
		example, settled := c.answerFor(direction, questions, class.actions[0].name, logic.True)
		left -= share - c.budget.Left
		for _, action := range class.actions {
			switch {
			case example != nil:
				found.Actions = append(found.Actions, action.name)
			case !settled:
				found.Undecided = append(found.Undecided, action.name)
			}
		}
		if example != nil {
			class.example = example
			changed = append(changed, class)
		}
	}
	slices.Sort(found.Actions)
	slices.Sort(found.Undecided)
	if changed != nil {
		found.Examples, found.Doubts = c.illustrate(direction, questions, changed), nil
	}
}

// answerFor answers the questions for one action, among the requests in within.
func (c *comparison) answerFor(direction Direction, questions []question, action string, within logic.Formula) (example model, settled bool) {
	settled = true
	named, is := &sample{text: action}, []logic.Formula{c.matches(text.Literal(action))}
	for _, q := range questions {
		asks := slices.ContainsFunc(q.actions, func(test logic.Formula) bool {
			return !c.budget.Spend(3) || c.passes(named, test)
		})
		if c.budget.Spent() {
			return nil, false
		}
		if !asks {
			continue
		}
		q.actions, q.given = is, c.And(q.given, within)
		m, _, ruledOut := c.answer(direction, q)
		if m != nil {
			return m, true
		}
		settled = settled && ruledOut
	}
	return nil, settled && !c.budget.Spent()
}

// candidates returns the actions of the services that the questions are about, in
// order of their names in lower case.
func (c *comparison) candidates(questions []question) []realAction {
	type query struct {
		catalog Catalog
		service string
	}
	asked, byName := map[query]bool{}, map[string]realAction{}
	for _, q := range questions {
		s := c.statements[q.statement]
		for _, name := range s.Rule.Action.Names {
			service, _, whole := strings.Cut(name.Fields[0].Runs()[0], ":")
			if !whole || s.Rule.Action.Not {
				service = ""
			}
			if s.Catalog == nil || asked[query{s.Catalog, service}] || asked[query{s.Catalog, ""}] {
				continue
			}
			asked[query{s.Catalog, service}] = true
			for _, action := range s.Catalog.Actions(service) {
				byName[action] = realAction{action, value.Lower(action), s.Catalog}
			}
		}
	}
	return slices.SortedFunc(maps.Values(byName), func(a, b realAction) int {
		return cmp.Or(strings.Compare(a.lower, b.lower), strings.Compare(a.name, b.name))
	})
}

// classes sorts actions by the statements that match them, most telling first.
func (c *comparison) classes(actions []realAction) []class {
	p := partition{builder: c.builder, actions: actions, classOf: make([]int, len(actions))}
	exact := true
	for _, s := range c.statements {
		p.split(s.Rule.Action.Names)
		for _, condition := range s.Rule.Conditions {
			if condition.Key.Source == rule.FromAction {
				exact = exact && condition.Type == rule.Text
				p.split(condition.Names)
			}
		}
	}
	for _, call := range c.Layers {
		if call.Action != nil {
			p.split(call.Action.Names())
		}
	}
	if !exact || c.budget.Spent() {
		for i := range p.classOf {
			p.classOf[i] = i
		}
	}

	var classes []class
	place := map[int]int{}
	for _, i := range mostTellingFirst(actions) {
		at, known := place[p.classOf[i]]
		if !known {
			at, classes = len(classes), append(classes, class{})
			place[p.classOf[i]] = at
		}
		classes[at].actions = append(classes[at].actions, actions[i])
	}
	return classes
}

// A partition puts sorted actions in numbered classes.
type partition struct {
	*builder
	actions []realAction
	classOf []int
	last    int // the highest number in use
}

// split parts the actions that one of names matches from those that none does.
func (p *partition) split(names []rule.Name) {
	untouched, moved := p.last, map[int]int{}
	for _, name := range names {
		prefix := ""
		if name.View != rule.FoldCase {
			prefix = value.Lower(name.Fields[0].Runs()[0])
		}
		i, _ := slices.BinarySearchFunc(p.actions, prefix, func(a realAction, prefix string) int { return strings.Compare(a.lower, prefix) })
		for test := logic.False; i < len(p.actions) && strings.HasPrefix(p.actions[i].lower, prefix) && !p.budget.Spent(); i++ {
			if test == logic.False {
				test = p.plainName(name)
			}
			p.budget.Spend(1)
			class, action := p.classOf[i], &sample{text: p.actions[i].name}
			if class > untouched || !p.Follows(test, func(f logic.Formula) bool { return p.holds(action, f) }) {
				continue
			}
			if moved[class] == 0 {
				p.last++
				moved[class] = p.last
			}
			p.classOf[i] = moved[class]
		}
	}
}
