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

// bindCost is the work of the several formulas that binding one name makes, and that stay in memory.
const bindCost = 20 * logic.BuildCost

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
		taken[word]++
		if taken[word] > 1 || word == "" {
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
	b.budget.Spend(2 * logic.BuildCost * len(all) * len(variables))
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
		if !b.budget.Spend(bindCost) {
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
		if !b.budget.Spend(2 * bindCost) {
			return logic.False
		}
		bound := b.plainName(rule.Whole(rule.Pattern{Text: values[value.Lower(key.Name)]}))
		other := b.anyValue(key, b.And(b.isText, bound.Not()), true)
		parts = append(parts, b.Or(other.Not(), b.severalValues(key)))
	}
	return b.And(parts...)
}
