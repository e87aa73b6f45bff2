package compare

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/rule"
)

// example looks for a request that satisfies goal, and offers each to accept.
// Requests with one readable value for each key come first, and of those the
// ones that q prefers.
//
// Fixing every variable can rule out the example, when the change tests a key
// that some other statement uses as a variable. So a second round fixes only
// those of the change. That search is not exact, but accept has the last word.
func (c *comparison) example(goal logic.Formula, q question, hint model, accept func(model) bool) (model, bool) {
	variables := c.variablesIn(goal, q.prefer)
	rounds := [][]rule.Key{variables}
	if own := c.variablesIn(q.scope); len(own) < len(variables) {
		rounds = append(rounds, own)
	}
	bindings := c.bindings(variables, hint)
	limits := slices.Compact([]logic.Formula{c.And(c.everyday, q.prefer), c.everyday, logic.True})
	for _, fixed := range rounds {
		for _, limit := range limits {
			for _, values := range bindings {
				m, ok := c.finder.search(c.bind(c.And(goal, limit), fixed, values))
				if ok && accept(m) {
					return m, true
				}
				if c.budget.Spent() {
					return nil, false
				}
			}
		}
	}
	return nil, false
}

// everydayRequests says that no key has several values, or one that none of its
// conditions can read.
func (b *builder) everydayRequests(statements []Statement) logic.Formula {
	types := make([][]logic.Formula, firstContextField+len(b.fields.names))
	var parts []logic.Formula
	for _, s := range statements {
		for _, condition := range s.Rule.Conditions {
			if condition.Type == rule.Presence {
				continue
			}
			readable, _ := b.hits(rule.Condition{Type: condition.Type, DateForm: condition.DateForm}, surely)
			for _, field := range b.fields.of(condition.Key) {
				types[field] = append(types[field], readable)
			}
		}
	}
	for field := firstContextField; field < len(types); field++ {
		readable := b.isText
		if types[field] != nil {
			readable = b.Or(types[field]...)
		}
		parts = append(parts, b.several(field).Not(), b.some(field, readable.Not()).Not())
	}
	return b.And(parts...)
}

// request writes out a concrete model.
func (b *builder) request(m model) verdict.Request {
	r := verdict.Request{Action: m[actionField][0].text, Resource: m[resourceField][0].text}
	for _, v := range m[principalField] {
		r.Principal = append(r.Principal, v.text)
	}
	for i, name := range b.fields.names {
		var texts []string
		for _, v := range m[firstContextField+i] {
			texts = append(texts, v.text)
		}
		if texts == nil {
			continue
		}
		if r.Context == nil {
			r.Context = map[string]any{}
		}
		r.Context[name] = texts
		if len(texts) == 1 {
			r.Context[name] = texts[0]
		}
	}
	return r
}
