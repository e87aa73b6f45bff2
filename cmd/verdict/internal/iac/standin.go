package iac

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/option"
)

// madeUp is the place of every stand-in.
var madeUp = (&located.Source{Name: "a stand-in"}).At(0)

// standIns fills the gaps of a policy with what its dialect accepts there.
//
// The narrow version has names that match little, denies where the effect is
// unknown, and leaves unknown conditions out. The wide one has wildcards, allows,
// and has one made-up condition in place of any that are not all known.
type standIns struct {
	wide    bool
	kind    verdict.Kind // that the policy is pinned to, if any
	dialect *dialect.Dialect
	version string

	count   int64          // of the strings that were made up
	unknown []option.Parts // for each statement that is kept
}

// newStandIns goes by the pinned dialect, or else by the version. A policy that tells
// neither is read as AWS's, whose grammar is the widest.
func newStandIns(p *Policy, tree located.Value, wide bool, asked option.Parse) *standIns {
	version := memberOf(tree, dialect.Version)
	written, _ := version.Literal()
	d := cmp.Or(dialect.ByVersion(written), dialect.ByName(string(verdict.AWS)))
	if asked.Dialect != nil {
		d = cmp.Or(dialect.ByName(*asked.Dialect), d)
	}
	if !version.Known() {
		written = d.Versions[0]
	}
	return &standIns{wide: wide, kind: p.kind, dialect: d, version: written}
}

// memberOf finds a member in any letter case, or returns an Absent.
func memberOf(object located.Value, name dialect.Member) located.Value {
	for _, member := range object.Items {
		if strings.EqualFold(member.Name, string(name)) {
			return member
		}
	}
	return located.Value{}
}

func madeUpText(text string) located.Value { return located.NewString(madeUp, text) }

func madeUpObject(name string, v located.Value) located.Value {
	return located.NewObject(madeUp, v.Named(name, madeUp))
}

// A textCheck gives a text to the dialect's checker as one part of a statement.
type textCheck func(c *dialect.Checker, text []string)

func asAnything(*dialect.Checker, []string)        {}
func asAction(c *dialect.Checker, text []string)   { c.Actions(text, nil) }
func asResource(c *dialect.Checker, text []string) { c.Resources(text, nil) }
func asCaller(c *dialect.Checker, text []string)   { c.Principals(&dialect.Callers{Names: text}, nil) }

func (s *standIns) policy(v located.Value) located.Value {
	return changeMembers(v, func(name string, member located.Value) located.Value {
		switch name = strings.ToLower(name); {
		case name == "statement":
			return s.statements(member)
		case name == "version" && !member.Known():
			return madeUpText(s.version)
		case name == "principal":
			return s.principal(member)
		}
		return s.value(member, asAnything)
	})
}

// changeMembers changes each member of an object. It drops those whose name is
// unknown, and those that become Absent.
func changeMembers(object located.Value, change func(name string, member located.Value) located.Value) located.Value {
	var members []located.Value
	for _, member := range object.Items {
		if member.NameGap != nil {
			continue
		}
		if changed := change(member.Name, member.Bare()); changed.Kind != located.Absent {
			members = append(members, changed.Named(member.Name, member.NameAt))
		}
	}
	if len(members) == 0 && len(object.Items) > 0 {
		return located.Value{}
	}
	return located.NewObject(object.At, members...)
}

func (s *standIns) statements(v located.Value) located.Value {
	if v.Known() {
		return v
	}
	items := v.Items
	if v.Kind != located.List {
		items = []located.Value{v}
	}
	var shared option.Parts
	if slices.ContainsFunc(items, func(item located.Value) bool { return item.Maybe || item.Open() != nil }) {
		shared = option.OtherStatements
	}
	var kept []located.Value
	for _, item := range items {
		switch {
		case item.Kind == located.Object && item.Open() == nil:
			kept = append(kept, s.statement(item))
		case item.Known() && !item.Maybe:
			kept = append(kept, item)
		default:
			continue
		}
		s.unknown = append(s.unknown, shared|unknownParts(item))
	}
	switch {
	case kept == nil:
		return located.NewList(madeUp)
	case v.Kind != located.List:
		return kept[0]
	}
	return located.NewList(v.At, kept...)
}

func unknownParts(statement located.Value) (parts option.Parts) {
	if !memberOf(statement, dialect.Action).Known() {
		parts |= option.Actions
	}
	if !memberOf(statement, dialect.Conditions).Known() {
		parts |= option.Conditions
	}
	return parts
}

// mayBeAbsent reports whether nothing at all is known of a member. A data source
// leaves out an empty list, and a template a NoValue.
func mayBeAbsent(v located.Value) bool {
	isThere := func(item located.Value) bool { return !item.Many && !item.Maybe && item.NameGap == nil }
	return v.Open() != nil && !slices.ContainsFunc(v.Items, isThere)
}

func (s *standIns) statement(v located.Value) located.Value {
	return changeMembers(v, func(name string, member located.Value) located.Value {
		plain, isNot := strings.CutPrefix(strings.ToLower(name), "not")
		opposite := memberOf(v, dialect.Member("not"+plain))
		if isNot {
			opposite = memberOf(v, dialect.Member(plain))
		}
		switch {
		case member.Known():
			return member
		case mayBeAbsent(member) && opposite.Kind != located.Absent && (isNot || !mayBeAbsent(opposite)):
			return located.Value{}
		case mayBeAbsent(member) && plain == "principal" && s.omitsPrincipal(v):
			return located.Value{}
		case plain == "effect" && s.wide:
			return madeUpText(dialect.Allow)
		case plain == "effect":
			return madeUpText(dialect.Deny)
		case plain == "condition":
			return s.conditions(member)
		case plain == "principal":
			return s.principal(member)
		case plain == "action":
			return s.value(member, asAction)
		case plain == "resource":
			return s.value(member, asResource)
		}
		return s.value(member, asAnything)
	})
}

// omitsPrincipal reports whether a statement goes without a principal that may be
// absent. If the policy may be of either kind, one version has it and one has not.
func (s *standIns) omitsPrincipal(statement located.Value) bool {
	hasResource := memberOf(statement, dialect.Resource).Kind != located.Absent ||
		memberOf(statement, dialect.NotResource).Kind != located.Absent
	return s.kind == verdict.IdentityPolicy || s.kind == "" && s.wide && hasResource
}

func (s *standIns) principal(v located.Value) located.Value {
	isOpen := v.Kind != located.List && v.Open() != nil
	switch {
	case isOpen && s.wide:
		return madeUpText("*")
	case isOpen:
		return madeUpObject("Service", madeUpText("stand-in.example.com"))
	case v.Kind != located.Object:
		return s.value(v, asCaller)
	}
	return changeMembers(v, func(key string, names located.Value) located.Value {
		return s.value(names, func(c *dialect.Checker, text []string) {
			c.Principals(&dialect.Callers{Keyed: map[string][]string{key: text}}, nil)
		})
	})
}

func (s *standIns) conditions(v located.Value) located.Value {
	hidesKeys := func(keys located.Value) bool {
		return !keys.Known() && (keys.Kind != located.Object || keys.Open() != nil)
	}
	isOpen := v.Kind != located.Object || v.Open() != nil || slices.ContainsFunc(v.Items, hidesKeys)
	if isOpen && s.wide {
		equals := s.dialect.OperatorName("StringEquals", dialect.Unqualified, false)
		return madeUpObject(equals, madeUpObject("stand-in:key", madeUpText("x")))
	}
	if v.Kind != located.Object {
		return located.Value{}
	}
	return changeMembers(v, func(operator string, keys located.Value) located.Value {
		if !keys.Known() && keys.Kind != located.Object {
			return located.Value{}
		}
		return s.value(keys, func(c *dialect.Checker, text []string) { c.Condition(operator, "key", text) })
	})
}

// value fills the gaps of a string, or of the strings inside v.
func (s *standIns) value(v located.Value, check textCheck) located.Value {
	switch {
	case v.Known():
		return v
	case v.Kind == located.Object:
		return changeMembers(v, func(_ string, member located.Value) located.Value { return s.value(member, check) })
	case v.Kind == located.List:
		var items []located.Value
		for _, item := range v.Items {
			if !item.Maybe {
				items = append(items, s.value(item, check).Bare())
			}
		}
		return located.NewList(v.At, items...)
	}
	texts := s.textsFor(v)
	accepted := slices.IndexFunc(texts, func(text string) bool {
		c := s.dialect.Checker(s.version, nil)
		c.Statement(0)
		check(&c, []string{text})
		return c.Faults == nil
	})
	return madeUpText(texts[max(accepted, 0)])
}

// textsFor returns a text of each type, after those that keep what is known of v.
//
// Stand-ins differ from one another, lest two be taken for duplicates. Those of the
// wide version differ from the narrow one's, so that no finding that quotes one is kept.
func (s *standIns) textsFor(v located.Value) []string {
	const digits = 100_000_000_000 // long enough for an account's number
	fill := func(filler string) string {
		if v.Kind == located.Unknown {
			return filler
		}
		return v.Fill(filler)
	}
	n := 2 * s.count
	s.count++
	if s.wide {
		number := fmt.Sprint(digits + n + 1)
		return []string{fill("*"), "*", fill(number), number, "false", "2031-01-01T00:00:00Z", "198.51.100.0/24"}
	}
	word, number := fmt.Sprint("standin", n), fmt.Sprint(digits+n)
	return []string{fill(word), fill(number), word, number, "true", "2030-01-01T00:00:00Z", "192.0.2.0/24"}
}
