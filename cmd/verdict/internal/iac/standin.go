package iac

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// standInSource is where every stand-in is placed, at the offset of its number.
var standInSource = &located.Source{Name: "a stand-in"}

// standIns fills the gaps of a policy, so that it can be parsed.
//
// The narrow version has names that match little, denies where the effect is
// unknown, and leaves unknown conditions out. The wide one has wildcards, allows,
// and has one made-up condition in place of any that are not all known.
type standIns struct {
	wide    bool
	kind    verdict.Kind // that the policy is pinned to, if any
	refused map[int]int  // how many choices for each stand-in the dialect has refused

	choices  []int           // how many each stand-in has
	kept     []located.Value // the statements that are there, with their gaps
	doubtful bool            // some statement may not be there
}

// refuse moves a stand-in on to its next choice, and reports whether there is one.
func (s *standIns) refuse(number int) bool {
	if number < 0 || s.refused[number]+1 >= s.choices[number] {
		return false
	}
	s.refused[number]++
	return true
}

// madeUp is the place of what has no other choice.
var madeUp = standInSource.At(-1)

func (s *standIns) choose(choices ...located.Value) located.Value {
	number := len(s.choices)
	s.choices = append(s.choices, len(choices))
	return placed(choices[s.refused[number]], standInSource.At(number))
}

func placed(v located.Value, at located.Place) located.Value {
	if v.Kind == located.Object {
		return located.NewObject(at, placed(v.Items[0], at).Named(v.Items[0].Name, at))
	}
	return located.NewString(at, v.Text)
}

func texts(choices ...string) (values []located.Value) {
	for _, text := range choices {
		values = append(values, located.NewString(madeUp, text))
	}
	return values
}

func single(name string, v located.Value) located.Value {
	return located.NewObject(madeUp, v.Named(name, madeUp))
}

func (s *standIns) policy(v located.Value) located.Value {
	s.choices, s.kept = nil, nil
	return s.members(v, func(name string, member located.Value) located.Value {
		switch {
		case name == "statement":
			return s.statements(member)
		case name == "version" && !member.Known():
			return s.choose(texts("2012-10-17", "1", "2.0", "3")...)
		case name == "principal":
			return s.principal(member)
		}
		return s.value(member)
	})
}

// members changes each member of an object, given its name in lower case. It drops
// those whose name is unknown, and those that become Absent.
func (s *standIns) members(object located.Value, change func(name string, member located.Value) located.Value) located.Value {
	var members []located.Value
	for _, member := range object.Items {
		if member.NameGap != nil {
			continue
		}
		if changed := change(strings.ToLower(member.Name), member.Bare()); changed.Kind != located.Absent {
			members = append(members, changed.Named(member.Name, member.NameAt))
		}
	}
	if len(members) == 0 && len(object.Items) > 0 {
		return located.Value{}
	}
	return located.NewObject(object.At, members...)
}

func (s *standIns) statements(v located.Value) located.Value {
	items := v.Items
	if v.Kind != located.List {
		items = []located.Value{v}
	}
	var kept []located.Value
	for _, item := range items {
		if s.doubtful = s.doubtful || item.Maybe || item.Open() != nil; item.Kind == located.Object && item.Open() == nil {
			kept, s.kept = append(kept, s.statement(item)), append(s.kept, item)
		} else if item.Known() && !item.Maybe {
			kept, s.kept = append(kept, item), append(s.kept, item)
		}
	}
	switch {
	case v.Known():
		return v
	case kept == nil:
		return located.NewList(madeUp)
	case v.Kind != located.List:
		return kept[0]
	}
	return located.NewList(v.At, kept...)
}

// mayBeAbsent reports whether nothing at all is known of a member. A data source
// leaves out an empty list, and a template a NoValue.
func mayBeAbsent(v located.Value) bool {
	return v.Open() != nil && !slices.ContainsFunc(v.Items, func(item located.Value) bool { return !item.Many && !item.Maybe && item.NameGap == nil })
}

func (s *standIns) statement(v located.Value) located.Value {
	written := map[string]located.Value{}
	for _, member := range v.Items {
		written[strings.ToLower(member.Name)] = member
	}
	return s.members(v, func(name string, member located.Value) located.Value {
		plain, isNot := strings.CutPrefix(name, "not")
		opposite := written["not"+name]
		if isNot {
			opposite = written[plain]
		}
		switch {
		case member.Known():
			return member
		case mayBeAbsent(member) && opposite.Kind != located.Absent && (isNot || !mayBeAbsent(opposite)):
			return located.Value{}
		case mayBeAbsent(member) && plain == "principal" && s.omitsPrincipal(written):
			return located.Value{}
		case name == "effect" && s.wide:
			return s.choose(texts("Allow")...)
		case name == "effect":
			return s.choose(texts("Deny")...)
		case name == "condition":
			return s.conditions(member)
		case name == "principal" || name == "notprincipal":
			return s.principal(member)
		}
		return s.value(member)
	})
}

// omitsPrincipal reports whether a statement goes without a principal that may be
// absent. If the policy may be of either kind, one version has it and one has not.
func (s *standIns) omitsPrincipal(statement map[string]located.Value) bool {
	hasResource := statement["resource"].Kind != located.Absent || statement["notresource"].Kind != located.Absent
	return s.kind == verdict.IdentityPolicy || s.kind == "" && s.wide && hasResource
}

func (s *standIns) principal(v located.Value) located.Value {
	if v.Kind == located.List || v.Open() == nil {
		return s.value(v)
	}
	choices := []located.Value{single("Service", texts("stand-in.example.com")[0])}
	if s.wide {
		choices = append(texts("*"), choices...)
	}
	return s.choose(choices...)
}

func (s *standIns) conditions(v located.Value) located.Value {
	isOpen := v.Kind != located.Object || v.Open() != nil
	for _, keys := range v.Items {
		isOpen = isOpen || !keys.Known() && (keys.Kind != located.Object || keys.Open() != nil)
	}
	switch {
	case !isOpen:
		return s.value(v)
	case s.wide:
		test := single("stand-in:key", texts("x")[0])
		return s.choose(single("StringEquals", test), single("string_equal", test))
	case v.Kind != located.Object:
		return located.Value{}
	}
	return s.members(v, func(_ string, keys located.Value) located.Value {
		if !keys.Known() && keys.Kind != located.Object {
			return located.Value{}
		}
		return s.value(keys)
	})
}

// value fills the gaps of a string, or of the strings inside v.
func (s *standIns) value(v located.Value) located.Value {
	switch {
	case v.Known():
		return v
	case v.Kind == located.Object:
		return s.members(v, func(_ string, member located.Value) located.Value { return s.value(member) })
	case v.Kind == located.List:
		var items []located.Value
		for _, item := range v.Items {
			if !item.Maybe {
				items = append(items, s.value(item).Bare())
			}
		}
		return located.NewList(v.At, items...)
	}
	fill := func(filler string) string {
		if v.Kind == located.Unknown {
			return filler
		}
		return v.Fill(filler)
	}
	// Stand-ins differ from one another, lest two be taken for duplicates. Those of
	// the wide version differ from the narrow one's, so that no finding that quotes one is kept.
	n := 2 * int64(len(s.choices))
	if s.wide {
		return s.choose(texts(fill("*"), "*", fill(fmt.Sprint(digits+n+1)), "false", "2031-01-01T00:00:00Z", "198.51.100.0/24")...)
	}
	word, number := fmt.Sprint("standin", n), fmt.Sprint(digits+n)
	return s.choose(texts(fill(word), fill(number), word, number, "true", "2030-01-01T00:00:00Z", "192.0.2.0/24",
		"arn:aws:iam::"+number+":root", "acs:ram::"+number+":root", "qcs::cam::uin/"+number+":root", "jrn:iam::"+number+":root")...)
}

// digits is long enough for an account's number.
const digits = 100_000_000_000
