package compare

import (
	"slices"
	"time"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/rule"
)

// A certainty makes a three-valued result two-valued. An allow applies where it
// surely matches and a deny where it possibly does. Both pass through AND and
// OR, and NOT swaps them.
type certainty bool

const (
	surely   certainty = true  // the result is true
	possibly certainty = false // it is true or unknown
)

// unknown returns what an unknown result counts as.
func (c certainty) unknown() logic.Formula { return logic.Constant(c == possibly) }

func (c certainty) swappedIf(not bool) certainty { return c != certainty(not) }

// scope returns all that r asks of a request apart from its action and its caller.
func (b *builder) scope(r rule.Rule) logic.Formula {
	c := certainty(!r.Deny)
	resource := b.anyName(r.Resource.Names, c.swappedIf(r.Resource.Not))
	parts := []logic.Formula{b.hoist(resourceField, resource, true).NotIf(r.Resource.Not)}
	for _, condition := range r.Conditions {
		parts = append(parts, b.condition(condition, c))
	}
	return b.And(parts...)
}

// actions returns tests of the action, one of which must pass for r to apply.
func (b *builder) actions(r rule.Rule) []logic.Formula {
	tests := make([]logic.Formula, len(r.Action.Names))
	for i, name := range r.Action.Names {
		tests[i] = b.plainName(name)
	}
	if r.Action.Not {
		return []logic.Formula{b.Or(tests...).Not()}
	}
	return tests
}

func (b *builder) condition(condition rule.Condition, c certainty) logic.Formula {
	key, ifMissing := condition.Key, logic.Constant(condition.IfMissing)
	if condition.Type == rule.Presence {
		counts := b.readable
		if condition.BlankIsMissing {
			counts = b.And(counts, b.blank.Not())
		}
		otherwise := b.If(b.anyValue(key, b.readable.Not(), false), c.unknown(), ifMissing)
		return b.If(b.anyValue(key, counts, false), logic.Constant(condition.False), otherwise)
	}

	readable, hits := b.hits(condition, c.swappedIf(condition.Negated))
	passes := b.And(readable, hits.NotIf(condition.Negated))
	if c == possibly {
		passes = b.Or(readable.Not(), passes)
	}
	missing := b.present(key).Not()
	if condition.Over == rule.Every {
		return b.And(b.Or(missing.Not(), ifMissing), b.anyValue(key, passes.Not(), false).Not())
	}
	result := b.Or(b.And(missing, ifMissing), b.anyValue(key, passes, condition.Over == rule.Single))
	switch {
	case condition.Over == rule.Some:
		return result
	case c == surely:
		return b.And(result, b.severalValues(key).Not())
	}
	return b.Or(result, b.severalValues(key))
}

// hits returns whether a value can be read as the condition's type, and if so
// whether it satisfies one of the policy's values.
func (b *builder) hits(condition rule.Condition, c certainty) (readable, hits logic.Formula) {
	var ways []logic.Formula
	r := reader{Type: condition.Type}
	switch condition.Type {
	case rule.Text:
		return b.isText, b.anyName(condition.Names, c)
	case rule.ARN:
		fields := append([]rule.Pattern{{Text: "arn"}}, slices.Repeat([]rule.Pattern{rule.Anything()}, 5)...)
		return b.plainName(rule.Name{Fields: fields}), b.anyName(condition.Names, c)
	case rule.Bool:
		yes, no := b.word("true"), b.word("false")
		return b.Or(yes, no), b.Or(b.And(yes, logic.Constant(condition.True)), b.And(no, logic.Constant(condition.False)))
	case rule.Binary:
		for _, name := range condition.Names {
			ways = append(ways, b.matches(text.Base64(name.Fields[0].Text)))
		}
	case rule.Number:
		for _, n := range condition.Numbers {
			ways = append(ways, b.ordered(r, condition.Order, limit{number: n}, limit{number: n, inclusive: true}))
		}
	case rule.Date:
		r.Form = condition.DateForm
		for _, t := range condition.Dates {
			ways = append(ways, b.ordered(r, condition.Order, limit{instant: t}, limit{instant: t.Add(time.Nanosecond)}))
		}
	case rule.Address:
		return b.addresses(condition.Blocks)
	}
	return b.reads(r), b.Or(ways...)
}

func (b *builder) word(lower string) logic.Formula {
	return b.plainName(rule.Name{View: rule.LowerCase, Fields: []rule.Pattern{{Text: lower}}})
}

// ordered tests how a value compares with the one between two limits.
func (b *builder) ordered(r reader, order rule.Order, before, after limit) logic.Formula {
	less, greater := b.below(r, before), b.below(r, after).Not()
	if order&rule.Equal != 0 {
		return b.And(
			b.Or(less.Not(), logic.Constant(order&rule.Less != 0)),
			b.Or(greater.Not(), logic.Constant(order&rule.Greater != 0)))
	}
	return b.Or(
		b.And(less, logic.Constant(order&rule.Less != 0)),
		b.And(greater, logic.Constant(order&rule.Greater != 0)))
}
