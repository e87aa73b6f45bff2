package compare

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/rule"
)

func (b *builder) anyName(names []rule.Name, c certainty) logic.Formula {
	tests := make([]logic.Formula, len(names))
	for i, name := range names {
		tests[i] = b.name(name, c)
	}
	return b.Or(tests...)
}

// plainName tests a value against a name without variables.
func (b *builder) plainName(name rule.Name) logic.Formula {
	test := text.Compile(cutLate(name), b.budget)
	otherwise := b.matches(test.Otherwise)
	if test.Changed == nil || otherwise == b.isText {
		return otherwise
	}
	then := make([]logic.Formula, len(test.Then))
	for i, p := range test.Then {
		then[i] = b.matches(p)
	}
	return b.If(b.matches(test.Changed), b.Or(then...), otherwise)
}

// name tests a value against any name. Where the name has variables, the result
// also holds facts about their keys.
func (b *builder) name(name rule.Name, c certainty) logic.Formula {
	if variableKeys(name) == nil {
		return b.plainName(name)
	}
	frame := name
	frame.Fields, frame.CutLate = slices.Clone(name.Fields), 0
	for i, field := range name.Fields {
		if len(field.Vars) > 0 {
			frame.Fields[i] = rule.Anything()
		}
	}
	parts := []logic.Formula{b.plainName(frame)}
	for i, field := range name.Fields {
		if len(field.Vars) == 0 {
			continue
		}
		alone := onlyField(name, i)
		result := b.resolved(alone, i, 0)
		if c == possibly {
			result = b.Or(result, b.unresolved(alone, i))
		}
		parts = append(parts, result)
	}
	return b.And(parts...)
}

// resolved says that each variable of field i, from the next one on, has a value
// or a default, and that the name then matches.
func (b *builder) resolved(name rule.Name, i, next int) logic.Formula {
	field := name.Fields[i]
	switch {
	case !b.budget.Spend(logic.BuildCost * len(field.Text)):
		return logic.False
	case len(field.Vars) == 0:
		return b.plainName(name)
	case next == len(field.Vars):
		// The first part follows from the second. It is what a proof may use.
		name = cutLate(name)
		loose := fill(name, func(rule.Key) string { return rule.Star })
		loose.CutLate = 0
		return b.And(b.plainName(loose), b.open(name))
	}
	v := field.Vars[next]
	if values := b.known[v.Key]; len(values) == 1 && values[0] != "" && utf8.ValidString(values[0]) {
		return b.resolved(withField(name, i, fillSlot(field, next, values[0])), i, next)
	}
	hasValue, missing := b.variable(v)
	result := b.And(hasValue, b.resolved(name, i, next+1))
	if v.IfMissing == rule.UseDefault {
		name = withField(name, i, fillSlot(field, next, v.Default))
		result = b.Or(result, b.And(missing, b.resolved(name, i, next)))
	}
	return result
}

// unresolved says that the variables of field i make it unknown.
func (b *builder) unresolved(name rule.Name, i int) logic.Formula {
	field, guard := name.Fields[i], logic.True
	var causes []logic.Formula
	for _, v := range field.Vars {
		hasValue, missing := b.variable(v)
		causes = append(causes, b.And(hasValue.Not(), b.Or(missing.Not(), logic.Constant(v.IfMissing == rule.BeUnknown))))
		if v.Guarded {
			name.CutLate = 0
			guard = b.plainName(withField(name, i, rule.Pattern{Text: field.Runs()[0] + rule.Star}))
		}
	}
	return b.And(guard, b.Or(causes...))
}

// variable returns two of a variable's three states. In the third it is unknown.
func (b *builder) variable(v rule.Variable) (hasValue, missing logic.Formula) {
	atMostOne := b.severalValues(v.Key).Not()
	hasValue, missing = b.And(atMostOne, b.anyValue(v.Key, b.validUTF8, true)), b.present(v.Key).Not()
	if v.BlankIsMissing {
		blank := b.And(atMostOne, b.anyValue(v.Key, b.blank, true))
		return b.And(hasValue, blank.Not()), b.Or(missing, blank)
	}
	return hasValue, missing
}

// onlyField returns the name that tests field i as name does, and no other.
// Names that agree in that field thus share the test.
func onlyField(name rule.Name, i int) rule.Name {
	field := name.Fields[i]
	name.Fields = slices.Repeat([]rule.Pattern{rule.Anything()}, len(name.Fields))
	name.Fields[i] = field
	return text.WithoutIdleView(name)
}

func withField(name rule.Name, i int, field rule.Pattern) rule.Name {
	name.Fields = slices.Clone(name.Fields)
	name.Fields[i] = field
	return name
}

// fill puts text in place of each variable of name.
func fill(name rule.Name, valueOf func(rule.Key) string) rule.Name {
	name.Fields = slices.Clone(name.Fields)
	for i, field := range name.Fields {
		var filled strings.Builder
		for n, run := range strings.Split(field.Text, rule.Slot) {
			if n > 0 {
				filled.WriteString(valueOf(field.Vars[n-1].Key))
			}
			filled.WriteString(run)
		}
		name.Fields[i] = rule.Pattern{Text: filled.String()}
	}
	return name
}

// fillSlot puts text in place of variable n.
func fillSlot(p rule.Pattern, n int, text string) rule.Pattern {
	runs := strings.Split(p.Text, rule.Slot)
	runs = slices.Replace(runs, n, n+2, runs[n]+text+runs[n+1])
	return rule.Pattern{Text: strings.Join(runs, rule.Slot), Vars: slices.Delete(slices.Clone(p.Vars), n, n+1)}
}

// cutLate cuts a name into fields if no variable can move the cuts.
func cutLate(name rule.Name) rule.Name {
	if name.CutLate == 0 {
		return name
	}
	whole := name.Fields[0]
	if head, _, _ := strings.Cut(whole.Text, rule.Slot); strings.Count(head, ":") < name.CutLate {
		return name
	}
	name.Fields = nil
	for _, field := range strings.SplitN(whole.Text, ":", name.CutLate+1) {
		name.Fields = append(name.Fields, rule.Pattern{Text: field})
	}
	name.Fields[name.CutLate].Vars, name.CutLate = whole.Vars, 0
	return name
}
