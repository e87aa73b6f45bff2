package compare

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A binding gives variables their values, by key in lower case. With one, every
// test is exact.
type binding map[string]string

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

func (b *builder) variablesIn(formulas ...logic.Formula) []rule.Key {
	var variables []rule.Key
	seen, seenKey := map[logic.Formula]bool{}, map[rule.Key]bool{}
	var walk func(logic.Formula)
	walk = func(f logic.Formula) {
		if b.Tags(f)&openTag == 0 || seen[f.Positive()] {
			return
		}
		seen[f.Positive()] = true
		b.budget.Spend(logic.BuildCost)
		for _, part := range b.Parts(f) {
			walk(part)
		}
		if a := b.Meaning(f); a != nil {
			walk(a.body)
			for _, key := range variableKeys(a.name) {
				if !seenKey[key] {
					seenKey[key], variables = true, append(variables, key)
				}
			}
		}
	}
	for _, f := range formulas {
		walk(f)
	}
	return variables
}

// bindings returns the bindings to try: each variable's own name, then texts
// from the hint, which a variable may have to equal.
func (b *builder) bindings(variables []rule.Key, hint model) []binding {
	named, pinned := binding{}, binding{}
	taken := map[string]int{}
	for _, key := range variables {
		name := value.Lower(key.Name)
		word := name[strings.LastIndexAny(name, ":/")+1:]
		if taken[word]++; taken[word] > 1 || word == "" {
			word = fmt.Sprint(word, taken[word])
		}
		named[name] = word
		for _, field := range b.fields.of(key) {
			if values := hint[field]; len(values) == 1 && values[0].isPlain() && values[0].text != placeholder {
				pinned[name] = values[0].text
			}
		}
	}
	all := []binding{named}
	add := func(valueOf func(name string) string) {
		next := binding{}
		for name := range named {
			next[name] = valueOf(name)
		}
		maps.Copy(next, pinned)
		if !slices.ContainsFunc(all, func(b binding) bool { return maps.Equal(b, next) }) {
			all = append(all, next)
		}
	}
	add(func(name string) string { return named[name] })
	words := hintWords(hint)
	for _, word := range words {
		add(func(string) string { return word })
	}
	clear(pinned)
	for _, word := range words {
		add(func(string) string { return word })
	}
	b.budget.Spend(logic.BuildCost * len(all) * len(variables))
	return all
}

// hintWords returns the texts in m and the words in them, last first, as
// variables mostly stand near the end of a name.
func hintWords(m model) []string {
	words := []string{placeholder, "", "1"}
	for _, field := range slices.Sorted(maps.Keys(m)) {
		for _, v := range m[field] {
			if field != actionField && v.isPlain() {
				parts := strings.FieldsFunc(v.text, func(r rune) bool { return r == ':' || r == '/' })
				slices.Reverse(parts)
				words = append(append(words, v.text), parts...)
			}
		}
	}
	const maxWords = 16
	var distinct []string
	for _, word := range words {
		if len(distinct) < maxWords && !slices.Contains(distinct, word) {
			distinct = append(distinct, word)
		}
	}
	return distinct
}

// bind returns goal with values in the place of its variables, for the requests
// in which each fixed variable that has a value has the one given.
func (b *builder) bind(goal logic.Formula, fixed []rule.Key, values binding) logic.Formula {
	var replace func(logic.Formula) logic.Formula
	replace = func(f logic.Formula) logic.Formula {
		a := b.Meaning(f)
		switch {
		case a.kind == some:
			return b.some(a.field, b.Replace(a.body, openTag, b.budget, replace))
		case a.name.Fields == nil:
			return logic.False
		}
		name := fill(a.name, func(key rule.Key) string { return values[value.Lower(key.Name)] })
		for _, field := range name.Fields {
			b.budget.Spend(logic.BuildCost + len(field.Text))
		}
		return b.plainName(name)
	}
	parts := []logic.Formula{b.Replace(goal, openTag, b.budget, replace)}
	for _, key := range fixed {
		bound := b.plainName(rule.Whole(rule.Pattern{Text: values[value.Lower(key.Name)]}))
		other := b.anyValue(key, b.And(b.isText, bound.Not()), true)
		parts = append(parts, b.Or(other.Not(), b.severalValues(key)))
	}
	return b.And(parts...)
}

// request writes out a concrete model.
func (b *builder) request(m model) Request {
	r := Request{Action: m[actionField][0].text, Resource: m[resourceField][0].text, Context: map[string][]string{}}
	for _, v := range m[principalField] {
		r.Principal = append(r.Principal, v.text)
	}
	for i, name := range b.fields.names {
		for _, v := range m[firstContextField+i] {
			r.Context[name] = append(r.Context[name], v.text)
		}
	}
	return r
}
