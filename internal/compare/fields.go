package compare

import (
	"iter"
	"slices"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A field is a part of a request that is free to vary by itself: the action,
// the resource, the caller's names, or one entry of the context.
const (
	actionField = iota
	resourceField
	principalField
	firstContextField
)

// fields numbers the entries of the context that rules can tell apart. Each key
// that is compared exactly is one. A key that ignores case pools those of its
// spelling, and one more that stands for every other spelling.
type fields struct {
	names []string // of the context's fields
	byKey map[rule.Key][]int

	foldedUses int // the conditions and variables whose keys ignore case
	patterns   int // in all the statements
}

func (fields) isSingle(field int) bool { return field == actionField || field == resourceField }

func (f fields) of(key rule.Key) []int {
	switch key.Source {
	case rule.FromAction:
		return []int{actionField}
	case rule.FromResource:
		return []int{resourceField}
	case rule.FromPrincipal:
		return []int{principalField}
	}
	return f.byKey[key]
}

func newFields(statements []Statement) fields {
	f := fields{byKey: map[rule.Key][]int{}}
	add := func(key rule.Key, name string) {
		f.byKey[key] = append(f.byKey[key], firstContextField+len(f.names))
		f.names = append(f.names, name)
	}
	var folded []rule.Key
	pools := map[string][]int{}
	for _, s := range statements {
		f.patterns += len(s.Rule.Action.Names) + len(s.Rule.Resource.Names)
		for _, c := range s.Rule.Conditions {
			f.patterns += 1 + len(c.Names)
		}
		for key := range Keys(s.Rule) {
			if key.Fold {
				f.foldedUses++
			}
			switch _, seen := f.byKey[key]; {
			case seen || key.Source != rule.FromContext:
			case key.Fold:
				f.byKey[key], folded = nil, append(folded, key)
			default:
				add(key, key.Name)
				lower := value.Lower(key.Name)
				pools[lower] = append(pools[lower], f.byKey[key]...)
			}
		}
	}
	for _, key := range folded {
		f.byKey[key] = slices.Clone(pools[key.Name])
		for name := range spellings(key.Name) {
			if f.byKey[rule.Key{Name: name}] == nil {
				add(key, name)
				break
			}
		}
	}
	return f
}

// spellings yields lower in every mixture of ASCII cases.
func spellings(lower string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for name := []byte(lower); yield(string(name)); {
			// Count in binary, with upper case as 1.
			i := 0
			for ; i < len(name) && name[i]-'a' >= 26; i++ {
				name[i] = lower[i]
			}
			if i == len(name) {
				return
			}
			name[i] -= 'a' - 'A'
		}
	}
}

// Keys yields the keys of r's conditions and variables.
func Keys(r rule.Rule) iter.Seq[rule.Key] {
	var all []rule.Key
	names := slices.Clone(r.Resource.Names)
	for _, c := range r.Conditions {
		all, names = append(all, c.Key), append(names, c.Names...)
	}
	for _, name := range names {
		all = append(all, variableKeys(name)...)
	}
	return slices.Values(all)
}

func variableKeys(name rule.Name) []rule.Key {
	var all []rule.Key
	for _, field := range name.Fields {
		for _, v := range field.Vars {
			all = append(all, v.Key)
		}
	}
	return all
}

// fieldsOf charges for a key that pools several fields, since the number of its
// spellings multiplies that of its conditions.
func (b *builder) fieldsOf(key rule.Key) []int {
	fields := b.fields.of(key)
	if !b.budget.Spend(logic.BuildCost * max(len(fields)-1, 0)) {
		return nil
	}
	return fields
}

// anyValue says that a value of key passes test. See [builder.hoist] for single.
func (b *builder) anyValue(key rule.Key, test logic.Formula, single bool) logic.Formula {
	var ways []logic.Formula
	for _, field := range b.fieldsOf(key) {
		ways = append(ways, b.hoist(field, test, single || b.fields.isSingle(field)))
	}
	return b.Or(ways...)
}

func (b *builder) present(key rule.Key) logic.Formula { return b.anyValue(key, logic.True, false) }

func (b *builder) severalValues(key rule.Key) logic.Formula {
	result, earlier := logic.False, logic.False
	for _, field := range b.fieldsOf(key) {
		present := b.some(field, logic.True)
		result = b.Or(result, b.several(field), b.And(earlier, present))
		earlier = b.Or(earlier, present)
	}
	return result
}
