package dialect

import (
	"slices"

	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// A Checker finds the faults of one policy, and builds nothing else. Give it the
// policy's own members, and then each statement's, in the order of these methods. A
// nil list is an absent member.
type Checker struct {
	Faults []Fault

	d         *Dialect
	sets      *ActionSets
	variables variableReader
	at        place // of the statement in hand, or the policy

	sharedPrincipal, hasPrincipal bool
	allows                        bool
	keys                          seenKeys
}

// Checker returns a checker for a policy of one of d's versions. With nil sets, the
// policy may name any action set.
func (d *Dialect) Checker(version string, sets *ActionSets) Checker {
	return Checker{d: d, sets: sets, variables: d.variables[version], at: place{statement: -1, index: -1}}
}

// Policy checks the members beside the statements, and that there are some.
func (c *Checker) Policy(id string, principal *Callers, hasStatements bool, statements int) {
	if id != "" && c.exists(c.at.of(ID)) {
		c.isUTF8(c.at.of(ID), id)
	}
	if principal != nil && c.exists(c.at.of(Principal)) {
		c.sharedPrincipal = true
		c.callers(c.at.of(Principal), principal)
	}
	switch {
	case !hasStatements:
		c.fault(c.at, CodeMissingMember, "the policy has no %q; want one statement or a list of them", c.d.Spell(Statements))
	case statements == 0:
		c.emptyList(c.at.of(Statements))
	}
}

// Statement starts on statement i. It reports false if there are too many faults to go on.
func (c *Checker) Statement(i int) bool {
	c.at.statement, c.keys.count, c.keys.many = i, 0, nil
	return len(c.Faults) < maxFaults
}

// Sid checks a statement's name.
func (c *Checker) Sid(sid string) {
	if sid != "" && c.exists(c.at.of(Sid)) {
		c.isUTF8(c.at.of(Sid), sid)
	}
}

// Effect checks an effect, in any letter case.
func (c *Checker) Effect(written string) {
	effect, ok := Find([]string{Allow, Deny}, written)
	switch c.allows = effect == Allow; {
	case written == "":
		c.fault(c.at.of(Effect), CodeMissingMember, "the statement has no %q, or an empty one; want %q or %q",
			c.d.Spell(Effect), c.d.Spell(Allow), c.d.Spell(Deny))
	case !ok:
		c.fault(c.at.of(Effect), CodeUnknownEffect, "unknown effect %s; %s",
			words.Quote(written), words.Advise(written, c.d.SpellAll(Allow, Deny)))
	}
}

// Actions checks Action and NotAction.
func (c *Checker) Actions(entries, notEntries []string) {
	at, entries := c.either(Action, NotAction, entries, notEntries)
	for i, entry := range entries {
		if c.isEntry(&at, i, entry) && c.d.checkAction != nil {
			c.report(at.item(i), CodeBadAction, entry, c.d.checkAction(entry, c.sets))
		}
	}
}

// Resources checks Resource and NotResource. Beside a principal, most clouds let a
// statement have neither.
func (c *Checker) Resources(entries, notEntries []string) {
	if entries == nil && notEntries == nil && c.hasPrincipal && !c.d.ResourceRequired {
		return
	}
	at, entries := c.either(Resource, NotResource, entries, notEntries)
	for i, entry := range entries {
		if c.isEntry(&at, i, entry) && c.d.checkResource != nil {
			c.report(at.item(i), CodeBadResource, entry, c.d.checkResource(entry, c.variables))
		}
	}
}

// either returns the one of two members that a statement must have.
func (c *Checker) either(member, notMember Member, entries, notEntries []string) (place, []string) {
	switch {
	case entries == nil && notEntries == nil:
		wanted := slices.DeleteFunc([]Member{member, notMember}, func(m Member) bool {
			return !slices.Contains(c.d.StatementMembers, m)
		})
		c.fault(c.at, CodeMissingMember, "the statement has no %s; want a string or a list of strings",
			words.Or(words.QuoteAll(c.d.SpellAll(wanted...))))
		return c.at, nil
	case notEntries == nil || !c.exists(c.at.of(notMember)):
	case entries == nil:
		member, entries = notMember, notEntries
	default:
		c.conflict(member, notMember)
	}
	if len(entries) == 0 {
		c.emptyList(c.at.of(member))
	}
	return c.at.of(member), entries
}

// isEntry refuses an entry of a list that could not be a name or a pattern.
func (c *Checker) isEntry(list *place, i int, entry string) bool {
	if entry == "" {
		c.fault(list.item(i), CodeEmpty, "%s has an empty string; want a name or a pattern", c.quoteName(*list))
		return false
	}
	return value.IsUTF8(entry) || c.isUTF8(list.item(i), entry)
}

func (c *Checker) emptyList(at place) {
	c.fault(at, CodeEmpty, "%s is an empty list; want at least one entry", c.quoteName(at))
}

func (c *Checker) conflict(member, other Member) {
	c.fault(c.at.of(other).name(), CodeConflictingMember, "the statement has both %q and %q; want one of them",
		c.d.Spell(member), c.d.Spell(other))
}

// exists refuses a member that the dialect does not have.
func (c *Checker) exists(at place) bool {
	known := c.d.StatementMembers
	if at.statement < 0 {
		known = c.d.PolicyMembers
	}
	if !slices.Contains(known, at.member) {
		c.fault(at.name(), CodeUnknownMember, "%s", c.d.UnknownMember(string(at.member), known))
		return false
	}
	return true
}

// isUTF8 refuses text that no document could hold. In a pattern, its bytes
// could pass for marks.
func (c *Checker) isUTF8(at place, text string) bool {
	if !value.IsUTF8(text) {
		c.fault(at, CodeNotUTF8, "%s is not UTF-8", words.Quote(text))
		return false
	}
	return true
}
