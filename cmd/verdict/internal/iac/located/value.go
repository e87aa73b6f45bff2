// Package located holds JSON-like values that remember where each part was
// written, and that may have gaps: parts that only a deployment knows. Every
// reader of package iac produces them, whatever the syntax of its files.
package located

import (
	"cmp"
	"iter"
	"strconv"
	"strings"
)

// A Kind is the type of a [Value].
type Kind uint8

// The kinds.
const (
	Absent Kind = iota
	Null
	Bool
	Number
	String // it may have gaps
	List
	Object
	Unknown
)

// String names k with its article, for messages.
func (k Kind) String() string {
	return [...]string{"nothing", "null", "a Boolean", "a number", "a string", "a list", "an object", "unknown"}[k]
}

// A Value is immutable, and shares its parts with other values.
type Value struct {
	Kind  Kind
	At    Place
	Text  string  // a string's contents, or any other scalar as JSON
	Items []Value // of a list or an object, in the order of the text
	Gap   *Gap    // why an Unknown is unknown

	// A member of an object also has a name, or a gap for one.
	Name    string
	NameAt  Place
	NameGap *Gap

	Many  bool // this Unknown stands for any number of its list's items
	Maybe bool // this item may not be in its list, which then also has a Many
	Set   bool // this list is one of Terraform's sets

	// Misread says that YAML 1.1 takes this unquoted word for another value, such as
	// 012 for 10 or "no" for false.
	Misread bool

	spans    []span // of a string
	gapCount int    // among those
	encodes  *Value // what a string from [Encode] stands for
	weight   int    // of the items
	depth    int
	first    *Gap // of the parts that are not known
}

// A Gap is a part that is not known.
type Gap struct {
	At     Place
	What   string // as the user wrote it: "var.bucket"
	Why    string // completes a sentence about What: "has no value"
	Remedy string // "give it with --var bucket=VALUE"

	// Unread says that the files may well hold the value, but it could not be had.
	Unread bool

	// Member, if set, returns a member or an item, which may be known.
	Member func(key Value) Value

	choices []Value // see [Gap.OneOf]
}

// Unread returns a gap for a value that the files may well hold.
func Unread(at Place, what, why, remedy string) *Gap {
	return &Gap{At: at, What: what, Why: why, Remedy: remedy, Unread: true}
}

// Undecided returns a gap for a value that depends on how a switch stands.
func Undecided(at Place, what string) *Gap {
	return &Gap{At: at, What: what, Why: "may be anything where this is switched on"}
}

// String says what is unknown, why, and how to supply it.
func (g *Gap) String() string {
	if g.Remedy == "" {
		return g.What + " " + g.Why
	}
	return g.What + " " + g.Why + "; " + g.Remedy
}

// Value returns an Unknown.
func (g *Gap) Value() Value {
	v := Value{Kind: Unknown, At: g.At, Gap: g, first: g}
	if g.choices != nil {
		all := NewList(g.At, g.choices...)
		v.weight, v.depth = all.weight, all.depth
	}
	return v
}

// Many returns an item that stands for any number of items.
func (g *Gap) Many() Value {
	v := g.Opaque()
	v.Many = true
	return v
}

// Opaque returns an Unknown that was computed from g, and so has not its members.
func (g *Gap) Opaque() Value {
	derived := *g
	derived.Member, derived.choices = nil, nil
	return derived.Value()
}

// NewString returns a string that stands at one place as a whole.
func NewString(at Place, text string) Value { return Value{Kind: String, At: at, Text: text} }

// NewBool returns a Boolean.
func NewBool(at Place, b bool) Value { return Value{Kind: Bool, At: at, Text: strconv.FormatBool(b)} }

// NewInt returns a number.
func NewInt(at Place, n int) Value { return Value{Kind: Number, At: at, Text: strconv.Itoa(n)} }

// NewList returns a list.
func NewList(at Place, items ...Value) Value { return collection(List, at, items) }

// NewObject returns an object, given values that are [Value.Named].
func NewObject(at Place, members ...Value) Value { return collection(Object, at, members) }

func collection(kind Kind, at Place, items []Value) Value {
	v := Value{Kind: kind, At: at, Items: items, depth: 1}
	for i := range items {
		item := &items[i]
		v.weight = min(v.weight+item.Weight()+len(item.Name), maxWeight)
		v.depth = max(v.depth, item.depth+1)
		v.first = cmp.Or(v.first, item.NameGap, item.first)
	}
	return v
}

// MapItems returns a list or an object with each item changed, and any other value as it is.
func (v Value) MapItems(change func(Value) Value) Value {
	if v.Kind != List && v.Kind != Object {
		return v
	}
	items := make([]Value, len(v.Items))
	for i, item := range v.Items {
		items[i] = change(item).inPlaceOf(item)
	}
	return collection(v.Kind, v.At, items).inPlaceOf(v)
}

func (v Value) inPlaceOf(item Value) Value {
	v.Name, v.NameAt, v.NameGap, v.Many, v.Maybe = item.Name, item.NameAt, item.NameGap, item.Many, item.Maybe
	return v
}

// maxWeight keeps the sum of two weights within an int.
const maxWeight = 1 << 29

// Named returns v as a member of an object.
func (v Value) Named(name string, at Place) Value {
	v = v.Bare()
	v.Name, v.NameAt = name, at
	return v
}

// Bare returns v without what belongs to its place in a list or an object.
func (v Value) Bare() Value {
	v.Name, v.NameAt, v.NameGap, v.Many, v.Maybe = "", Place{}, nil, false, false
	return v
}

// Weight is a measure of the size of v. It counts a shared part each time, and
// so shows at once a value that aliases or references have blown up.
func (v Value) Weight() int {
	if v.Kind == Number && (len(v.Text) > 15 || strings.ContainsAny(v.Text, ".eE")) {
		return fractionWeight + len(v.Text)
	}
	return overhead*(1+len(v.spans)) + len(v.Text) + v.weight
}

// fractionWeight is that of any number but a small whole one. Terraform gives it 512
// bits, and to write those out takes as long as to copy this much text.
const fractionWeight = 1024

// overhead makes many small parts weigh more than their text, as they do in memory.
const overhead = 16

// Depth is the number of lists and objects that lie inside one another in v.
func (v Value) Depth() int { return v.depth }

// Known reports whether v has no gap at any depth.
func (v Value) Known() bool { return v.first == nil }

// Missing reports whether v is absent or null.
func (v Value) Missing() bool { return v.Kind == Absent || v.Kind == Null }

// Literal returns the text of a string, a number or a Boolean that is known.
func (v Value) Literal() (text string, ok bool) {
	return v.Text, v.Known() && (v.Kind == String || v.Kind == Number || v.Kind == Bool)
}

// Get returns a member of an object, or an Absent. Every member of an Unknown is
// unknown, and so is every member of an object that has a gap for a name.
func (v Value) Get(name string) Value {
	if v.Kind != Object && v.Kind != Unknown {
		return Value{}
	}
	if gap := v.Open(); gap != nil {
		return gap.Opaque()
	}
	for i := range v.Items {
		if v.Items[i].Name == name {
			return v.Items[i]
		}
	}
	return Value{}
}

// Open returns the gap that hides which items or members v has, or nil.
func (v Value) Open() *Gap {
	for i := 0; !v.Known() && i < len(v.Items); i++ {
		if item := &v.Items[i]; item.Many {
			return item.Gap
		} else if item.NameGap != nil {
			return item.NameGap
		}
	}
	return v.Gap
}

// Gaps yields the gaps of v at any depth, in order.
func (v Value) Gaps() iter.Seq[*Gap] {
	return func(yield func(*Gap) bool) { v.gaps(yield) }
}

func (v Value) gaps(yield func(*Gap) bool) bool {
	switch {
	case v.Known():
		return true
	case v.Kind == Unknown:
		return yield(v.Gap)
	}
	for _, s := range v.spans {
		if s.gap != nil && !yield(s.gap) {
			return false
		}
	}
	for _, item := range v.Items {
		if item.NameGap != nil && !yield(item.NameGap) || !item.gaps(yield) {
			return false
		}
	}
	return true
}

// EachPlace calls visit with the place of each part of v, some many times. A part
// that no file holds has the zero Place.
func (v Value) EachPlace(visit func(Place)) {
	visit(v.At)
	if v.encodes != nil {
		v.encodes.EachPlace(visit) // it also has the items that may not be there
		return
	}
	for _, s := range v.spans {
		visit(s.at)
	}
	for _, item := range v.Items {
		visit(item.NameAt)
		item.EachPlace(visit)
	}
}

// FirstGap returns the first gap in any of values, or nil.
func FirstGap(values ...Value) *Gap {
	for i := range values {
		if gap := values[i].first; gap != nil {
			return gap
		}
	}
	return nil
}
