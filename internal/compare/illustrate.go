package compare

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/value"
)

// telling are the starts of the calls that make the best examples, best first: a
// reader knows them, and minds them.
var telling = []string{"deleteobject", "deletebucket", "putobject", "getobject", "delete", "put", "create", "update", "get"}

// mostTellingFirst returns the indexes of actions. A short name is a plain one.
func mostTellingFirst(actions []realAction) []int {
	order, cost := make([]int, len(actions)), make([]int, len(actions))
	for i, action := range actions {
		_, call, _ := strings.Cut(action.lower, ":")
		rank := slices.IndexFunc(telling, func(start string) bool { return strings.HasPrefix(call, start) })
		if rank < 0 {
			rank = len(telling)
		}
		order[i], cost[i] = i, rank<<16+len(action.name)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cost[a]-cost[b], a-b) })
	return order
}

// MostTelling returns the n of some actions that make the best examples.
func MostTelling(names []string, n int) (best []string) {
	actions := make([]realAction, len(names))
	for i, name := range names {
		actions[i] = realAction{name: name, lower: value.Lower(name)}
	}
	for _, i := range mostTellingFirst(actions)[:min(n, len(names))] {
		best = append(best, names[i])
	}
	return best
}

// illustrate returns examples for some of the classes that change. It prefers
// those in which the resource is of a kind that the action has.
func (c *comparison) illustrate(direction Direction, questions []question, changed []class) (examples []verdict.Request) {
	c.budget.Left = c.Work / 10
	for _, class := range changed {
		if m := c.fitting(direction, questions, class); m != nil {
			examples = append(examples, c.request(m))
		}
		if len(examples) == c.Examples || c.budget.Spent() {
			break
		}
	}
	if examples == nil {
		return []verdict.Request{c.request(changed[0].example)}
	}
	return examples
}

func (c *comparison) fitting(direction Direction, questions []question, class class) model {
	// Where a statement is about every action, its resource tells the service.
	var own, others []realAction
	for _, action := range class.actions {
		service, _, _ := strings.Cut(action.lower, ":")
		if strings.Contains(class.example[resourceField][0].text, ":"+service+":") {
			own = append(own, action)
		} else {
			others = append(others, action)
		}
	}
	const mostActions, mostForms = 1000, 100
	tried := map[string]bool{}
	for _, action := range append(own, others...)[:min(len(class.actions), mostActions)] {
		forms := action.catalog.Forms(action.name)
		if len(forms) == 0 {
			return c.withoutForm(direction, questions, action.name)
		}
		shortestFirst := func(a, b string) int { return len(a) - len(b) }
		for _, form := range slices.SortedStableFunc(slices.Values(forms), shortestFirst) {
			if tried[form] {
				continue
			}
			tried[form] = true
			if len(tried) > mostForms || c.budget.Spent() {
				return nil
			}
			if m, _ := c.answerFor(direction, questions, action.name, c.hasForm(form)); m != nil {
				return m
			}
		}
	}
	return nil
}

// withoutForm finds an example for an action whose resources are not known.
func (c *comparison) withoutForm(direction Direction, questions []question, action string) model {
	for _, within := range []logic.Formula{c.hasForm("*"), logic.True} {
		if m, _ := c.answerFor(direction, questions, action, within); m != nil {
			return m
		}
	}
	return nil
}
