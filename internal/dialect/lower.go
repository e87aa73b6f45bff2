package dialect

import (
	"slices"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// A Policy is a document as strings, in which nothing has been checked. Nil is
// an absent member.
type Policy struct {
	Version, ID string
	Principal   *Callers
	Statements  []Statement
}

// A Statement is part of a [Policy].
type Statement struct {
	Sid, Effect             string
	Principal, NotPrincipal *Callers
	Action, NotAction       []string
	Resource, NotResource   []string
	Conditions              []Condition
}

// ActionSets are the named lists of actions that a policy may refer to.
type ActionSets struct {
	ByID     map[string][]string
	Optional bool // a set that is not there is empty, not a fault

	named map[string]bool // by the statement at hand
}

// take returns the entries of a set, but only once for each statement, so that
// repeating a short name cannot multiply a long list.
func (s ActionSets) take(id string) (entries []string, ok bool) {
	if entries, ok = s.ByID[id]; !ok || s.named[id] {
		return nil, ok
	}
	s.named[id] = true
	return entries, true
}

// Lower checks p, which must have one of d's versions, and returns a rule for
// each statement. The rules are of no use if there are faults.
func (d *Dialect) Lower(p Policy, sets ActionSets) ([]rule.Rule, []Fault) {
	if len(sets.ByID) > 0 {
		sets.named = map[string]bool{}
	}
	l := lowering{Dialect: d, sets: sets, variable: d.variables[p.Version]}
	top := place{statement: -1, index: -1}
	if p.ID != "" && l.exists(top.at(ID)) {
		l.isUTF8(top.at(ID), p.ID)
	}
	var shared *rule.Element
	if p.Principal != nil && l.exists(top.at(Principal)) {
		shared = l.callers(top.at(Principal), p.Principal, d.principal)
	}
	switch {
	case p.Statements == nil:
		l.fault(top, CodeMissingMember, "the policy has no %q; want one statement or a list of them", d.Spell(Statements))
	case len(p.Statements) == 0:
		l.emptyList(top.at(Statements), d.Spell(Statements))
	}
	rules := make([]rule.Rule, len(p.Statements))
	for i := 0; i < len(rules) && len(l.faults) < maxFaults; i++ {
		rules[i] = l.statement(place{statement: i, index: -1}, &p.Statements[i], shared)
	}
	return rules, l.faults
}

// A lowering is the work on one policy.
type lowering struct {
	*Dialect
	sets     ActionSets
	variable variableReader
	faults   []Fault
}

func (l *lowering) statement(at place, s *Statement, shared *rule.Element) rule.Rule {
	if s.Sid != "" && l.exists(at.at(Sid)) {
		l.isUTF8(at.at(Sid), s.Sid)
	}
	r := rule.Rule{Deny: l.denies(at, s.Effect)}
	r.Principal = l.principals(at, s, shared)

	clear(l.sets.named)
	r.Action = l.element(at, either{Action, NotAction, s.Action, s.NotAction}, CodeBadAction,
		func(entry string) ([]rule.Name, error) { return l.action(entry, l.sets) })

	if s.Resource == nil && s.NotResource == nil && r.Principal != nil && !l.ResourceRequired {
		r.Resource.Names = whole(rule.Anything())
	} else {
		r.Resource = l.element(at, either{Resource, NotResource, s.Resource, s.NotResource}, CodeBadResource,
			func(entry string) ([]rule.Name, error) { return l.resource(entry, l.variable.read) })
	}

	r.Conditions = l.conditions(at.at(Conditions), s.Conditions)
	return r
}

func (l *lowering) denies(at place, written string) bool {
	effect, ok := Find([]string{Allow, Deny}, written)
	switch {
	case written == "":
		l.fault(at.at(Effect), CodeMissingMember, "the statement has no %q, or an empty one; want %q or %q",
			l.Spell(Effect), l.Spell(Allow), l.Spell(Deny))
	case !ok:
		l.fault(at.at(Effect), CodeUnknownEffect, "unknown effect %s; %s",
			words.Quote(written), words.Advise(written, l.SpellAll(Allow, Deny)))
	}
	return effect == Deny
}

// either is a pair of members of which a statement must have exactly one.
type either struct {
	member, notMember   Member
	entries, notEntries []string
}

func (l *lowering) element(at place, e either, code string, lower func(string) ([]rule.Name, error)) rule.Element {
	member, entries := e.member, e.entries
	switch {
	case e.entries == nil && e.notEntries == nil:
		wanted := slices.DeleteFunc([]Member{e.member, e.notMember}, func(m Member) bool {
			return !slices.Contains(l.StatementMembers, m)
		})
		l.fault(at, CodeMissingMember, "the statement has no %s; want a string or a list of strings",
			words.Or(words.QuoteAll(l.SpellAll(wanted...))))
		return rule.Element{}
	case e.notEntries == nil || !l.exists(at.at(e.notMember)):
	case e.entries == nil:
		member, entries = e.notMember, e.notEntries
	default:
		l.conflict(at, e.member, e.notMember)
	}
	element := rule.Element{Not: member == e.notMember}
	l.eachEntry(at.at(member), l.Spell(member), entries, func(at place, entry string) {
		names, err := lower(entry)
		l.report(at, code, entry, err)
		if element.Names == nil {
			element.Names = names
		} else {
			element.Names = append(element.Names, names...)
		}
	})
	return element
}

// eachEntry visits the sound entries of a list, and refuses the others.
func (l *lowering) eachEntry(at place, list string, entries []string, visit func(place, string)) {
	if len(entries) == 0 {
		l.emptyList(at, list)
	}
	for i, entry := range entries {
		if entry == "" {
			l.fault(at.item(i), CodeEmpty, "%s has an empty string; want a name or a pattern", words.Quote(list))
		} else if l.isUTF8(at.item(i), entry) {
			visit(at.item(i), entry)
		}
	}
}

func (l *lowering) emptyList(at place, list string) {
	l.fault(at, CodeEmpty, "%s is an empty list; want at least one entry", words.Quote(list))
}

func (l *lowering) conflict(at place, member, other Member) {
	l.fault(at.at(other).name(), CodeConflictingMember, "the statement has both %q and %q; want one of them",
		l.Spell(member), l.Spell(other))
}

// exists refuses a member that the dialect does not have.
func (l *lowering) exists(at place) bool {
	known := l.StatementMembers
	if at.statement < 0 {
		known = l.PolicyMembers
	}
	if !slices.Contains(known, at.member) {
		l.fault(at.name(), CodeUnknownMember, "%s", l.UnknownMember(string(at.member), known))
		return false
	}
	return true
}

// isUTF8 refuses text that no document could hold. In a pattern, its bytes
// could pass for marks.
func (l *lowering) isUTF8(at place, text string) bool {
	if !utf8.ValidString(text) {
		l.fault(at, CodeNotUTF8, "%s is not UTF-8", words.Quote(text))
		return false
	}
	return true
}
