package located

import (
	"regexp"
	"slices"
	"strings"
)

// A Range is a part of a source. It ends before the offset End.
type Range struct {
	Place
	End int
}

// IsStatement reports whether an object with these members has the shape of a
// statement, as a policy writes it or as Terraform's blocks and modules do.
func IsStatement(members []string) bool {
	has := func(names ...string) bool {
		return slices.ContainsFunc(members, func(m string) bool { return slices.Contains(names, strings.ToLower(m)) })
	}
	if has("actions", "not_actions") && has("resources", "not_resources", "principals") {
		return true
	}
	return has("action", "actions", "notaction", "not_actions") && has("effect", "resource", "notresource")
}

var (
	effectInText = regexp.MustCompile(`(?i)effect(\\*["']\s*[:=]|\s*[:=]\s*\\*["']?(allow|deny))`)
	actionInText = regexp.MustCompile(`(?i)actions?\\*["']?\s*[:=]`)
)

// MentionsStatement reports whether text has a statement in JSON, YAML or HCL. The
// text need not be valid.
func MentionsStatement(text string) bool {
	mayHave := strings.Contains(text, "ffect") || strings.Contains(text, "FFECT") // far faster than a pattern
	return mayHave && effectInText.MatchString(text) && actionInText.MatchString(text)
}

var effectWithValue = regexp.MustCompile(`(?i)effect\\*["']?\s*[:=]\s*\\*["']?(allow|deny)\b`)

// StatementIn returns the offset of the first statement's effect in text, or -1.
func StatementIn(text string) int {
	if !MentionsStatement(text) {
		return -1
	}
	return append(effectWithValue.FindStringIndex(text), -1)[0]
}

// IsProse reports whether a member is only for people to read. It may show an example.
func IsProse(name string) bool { return strings.EqualFold(name, "description") }

// IsStatement reports whether v has the shape of one, or is text that has one.
func (v Value) IsStatement() bool {
	if v.Kind != Object {
		return MentionsStatement(v.Text)
	}
	names := make([]string, len(v.Items))
	for i := range v.Items {
		names[i] = v.Items[i].Name
	}
	return IsStatement(names)
}

// HoldsStatement reports whether v has a statement at any depth, or may turn out to.
func (v Value) HoldsStatement() bool {
	switch {
	case v.Kind == Unknown:
		return v.Gap.choices != nil
	case v.encodes != nil:
		return v.encodes.HoldsStatement()
	}
	return v.IsStatement() || slices.ContainsFunc(v.Items, Value.HoldsStatement)
}

// Statements returns where the statements in v are written. v is as it was read
// from its file.
func (v Value) Statements() (found []Range) {
	if IsProse(v.Name) {
		return nil
	}
	if v.IsStatement() {
		return []Range{{v.At, v.end()}}
	}
	for _, item := range v.Items {
		found = append(found, item.Statements()...)
	}
	if found == nil && v.Kind == List && MentionsStatement(v.joined()) {
		return []Range{{v.At, v.end()}}
	}
	return found
}

// joined returns what a function that joins the items of v makes of its strings.
func (v Value) joined() string {
	var text strings.Builder
	for _, item := range v.Items {
		text.WriteString(item.Text)
	}
	return text.String()
}

// end returns an offset inside the last part of v, or just past it.
func (v Value) end() int {
	end := v.At.Offset + len(v.Text) + 1
	for _, item := range v.Items {
		end = max(end, item.end())
	}
	return end
}

// MadeFrom returns a string that has been computed from others, so that [Value.EachPlace]
// also gives the places of the statements in those.
func (v Value) MadeFrom(sources []Value) Value {
	var b Builder
	for _, source := range sources {
		if v.Kind == String && source.HoldsStatement() {
			source.EachPlace(func(at Place) { b.Write(at, "") })
		}
	}
	if b.spans == nil {
		return v
	}
	b.Add(v)
	return b.Value(v.At)
}

// OneOf returns an Unknown that g decides among values. It keeps those that hold a
// statement, for [Value.Choose].
func (g *Gap) OneOf(values ...Value) Value {
	gap := g.Opaque().Gap
	for _, v := range values {
		if v.Kind == Unknown {
			gap.choices = append(gap.choices, v.Gap.choices...)
		} else if v.HoldsStatement() {
			gap.choices = append(gap.choices, v.Bare())
		}
	}
	return gap.Value()
}

// Choose puts the nth value, or else the last, in place of each [Gap.OneOf] in v.
// It also reports whether any of them has a later value.
func (v Value) Choose(n int) (chosen Value, more bool) {
	choose := func(part Value) Value {
		part, later := part.Choose(n)
		more = more || later
		return part
	}
	switch {
	case v.Known():
		return v, false
	case v.Kind == Unknown && v.Gap.choices == nil:
		return v, false
	case v.Kind == Unknown:
		last := len(v.Gap.choices) - 1
		more = n < last
		chosen = choose(v.Gap.choices[min(n, last)])
	case v.encodes != nil:
		chosen = Encode(choose(*v.encodes))
	case v.Kind == String:
		chosen = v.withGaps(choose)
	default:
		chosen = v.MapItems(choose)
	}
	return chosen.inPlaceOf(v), more
}

// withGaps returns a string in which fill has replaced each gap.
func (v Value) withGaps(fill func(Value) Value) Value {
	var b Builder
	for s, text := range v.parts() {
		if s.gap != nil {
			b.Add(fill(s.gap.Value()))
		} else {
			b.Add(Written(s.at, s.at, text, s.style))
		}
	}
	return b.Value(v.At)
}
