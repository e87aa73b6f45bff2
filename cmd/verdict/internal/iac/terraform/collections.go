package terraform

import (
	"cmp"
	"iter"
	"slices"
	"strconv"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// isText reports whether v can be a string, or a part of one.
func isText(v located.Value) bool {
	return !v.Missing() && v.Kind != located.List && v.Kind != located.Object
}

func isIterable(v located.Value) bool {
	return v.Kind == located.List || v.Kind == located.Object || v.Kind == located.Unknown
}

// openness returns the gap that hides which items v has, or their order. In a set,
// an unknown item may turn out to be one of the others.
func openness(v located.Value) *located.Gap {
	if v.Set {
		return located.FirstGap(v)
	}
	return v.Open()
}

// hasKnownKeys reports whether for_each takes v, and it is known which instances that gives.
func hasKnownKeys(v located.Value) bool {
	hasKeys := v.Kind == located.Object || v.Set || v.Kind == located.List && len(v.Items) == 0
	return hasKeys && openness(v) == nil
}

func byName(a, b located.Value) int { return cmp.Compare(a.Name, b.Name) }

// entries yields the keys and values of a collection in Terraform's order. Where
// it is not known which there are, it yields one unknown pair that is Maybe.
func entries(v located.Value) iter.Seq2[located.Value, located.Value] {
	return func(yield func(key, value located.Value) bool) {
		items, open := v.Items, openness(v)
		switch v.Kind {
		case located.Unknown:
			items = []located.Value{open.Many()}
		case located.Object:
			items = slices.SortedStableFunc(slices.Values(items), byName)
		}
		for i, item := range items {
			key, value := located.NewInt(item.At, i), item.Bare()
			switch {
			case v.Set:
				key = value
			case v.Kind == located.Object && item.NameGap == nil:
				key = located.NewString(item.NameAt, item.Name)
			case open != nil:
				key = open.Opaque()
			}
			value.Maybe = item.Maybe || item.Many
			if !yield(key, value) {
				return
			}
		}
	}
}

// keyed returns value as the member of an object that key names.
func keyed(key, value located.Value) located.Value {
	member := value.Named(key.Text, key.At)
	member.NameGap = located.FirstGap(key)
	return member
}

// A memberList keeps the last member of each name, in the place of the first.
type memberList struct {
	items []located.Value
	index map[string]int
}

func (l *memberList) put(member located.Value) {
	if l.index == nil {
		l.index = map[string]int{}
	}
	if i, ok := l.index[member.Name]; ok && member.NameGap == nil {
		l.items[i] = member
		return
	}
	if member.NameGap == nil {
		l.index[member.Name] = len(l.items)
	}
	l.items = append(l.items, member)
}

// mapItems returns a list or an object like v, with each item changed. A set becomes a list.
func mapItems(v located.Value, change func(i int, item located.Value) located.Value) located.Value {
	items := make([]located.Value, len(v.Items))
	for i, item := range v.Items {
		changed := change(i, item.Bare()).Bare()
		changed.Many, changed.Maybe = item.Many, item.Maybe
		if v.Kind == located.Object {
			changed.Name, changed.NameAt, changed.NameGap = item.Name, item.NameAt, item.NameGap
		}
		items[i] = changed
	}
	if v.Kind == located.Object {
		return located.NewObject(v.At, items...)
	}
	return asList(v, items)
}

// asList returns a list of items that come from v. If v is a set with a gap, it is
// not known how many of them are left.
func asList(v located.Value, items []located.Value) located.Value {
	if gap := openness(v); v.Set && gap != nil && v.Open() == nil {
		items = append(slices.Clip(items), gap.Many())
	}
	return located.NewList(v.At, items...)
}

// distinct drops each known item that is equal to an earlier one.
func distinct(items []located.Value) []located.Value {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(items), func(item located.Value) bool {
		if !item.Known() || item.Maybe {
			return false
		}
		key := identity(item)
		defer func() { seen[key] = true }()
		return seen[key]
	})
}

// identity is the same text for values that are equal once they have one type.
func identity(v located.Value) string {
	if text, ok := v.Literal(); ok {
		return strconv.Quote(text)
	}
	return located.Encode(sortedDeep(v)).Text
}

// sortedDeep sorts the members of each object, as Terraform does when it writes one.
func sortedDeep(v located.Value) located.Value {
	if v.Kind != located.List && v.Kind != located.Object {
		return v
	}
	v = mapItems(v, func(_ int, item located.Value) located.Value { return sortedDeep(item) })
	slices.SortStableFunc(v.Items, byName)
	return v
}

func asString(v located.Value) located.Value {
	if v.Kind == located.Number || v.Kind == located.Bool {
		v.Kind = located.String
	}
	return v
}

// ofOneType makes strings of the items of a collection if one of them is a string.
func ofOneType(v located.Value) located.Value {
	mixed := slices.ContainsFunc(v.Items, func(item located.Value) bool { return item.Kind == located.String })
	return mapItems(v, func(_ int, item located.Value) located.Value {
		if mixed {
			return asString(item)
		}
		return item
	})
}

// decoded returns what Terraform makes of JSON or YAML: numbers lose their
// spelling, and there are no sets.
func (r *run) decoded(v located.Value) located.Value {
	switch {
	case r.spend(v.At, 1) != nil:
	case v.Kind == located.Number:
		return r.fromCty(v.At, toCty(v))
	case v.Kind == located.List || v.Kind == located.Object:
		return mapItems(v, func(_ int, item located.Value) located.Value { return r.decoded(item) })
	}
	return v
}

func (r *run) toSet(list located.Value) located.Value {
	if r.spend(list.At, len(list.Items)+list.Weight()/16) != nil {
		return list
	}
	items := distinct(ofOneType(list).Items)
	slices.SortStableFunc(items, func(a, b located.Value) int {
		if a.Kind == located.Number && b.Kind == located.Number {
			return compareNumbers(a, b)
		}
		return cmp.Compare(a.Text, b.Text)
	})
	set := located.NewList(list.At, items...)
	set.Set = true
	return set
}

func compareNumbers(a, b located.Value) int {
	x, _ := strconv.ParseFloat(a.Text, 64) // out of range, it is still in order
	y, _ := strconv.ParseFloat(b.Text, 64)
	if x != y {
		return cmp.Compare(x, y)
	}
	return toCty(a).AsBigFloat().Cmp(toCty(b).AsBigFloat())
}
