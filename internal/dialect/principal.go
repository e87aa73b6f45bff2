package dialect

import (
	"errors"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// Callers is a principal element as strings. Exactly one field should be set.
type Callers struct {
	Names     []string
	Keyed     map[string][]string
	EmptyList bool
}

// AppendKeys appends the keys of the keyed form to an empty list, in order.
func (p *Callers) AppendKeys(keys []string) []string {
	for key := range p.Keyed {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

// MostKeys is the number of keys that a principal element can have.
const MostKeys = 4

// Principals checks Principal and NotPrincipal.
func (c *Checker) Principals(principal, notPrincipal *Callers) {
	c.hasPrincipal = c.sharedPrincipal || principal != nil
	switch {
	case notPrincipal != nil && c.exists(c.at.of(NotPrincipal)):
		if principal != nil {
			c.conflict(Principal, NotPrincipal)
		} else if c.allows {
			c.fault(c.at.of(NotPrincipal).name(), CodeConflictingMember,
				"%q cannot stand in an allow; use it with %q, or name the callers under %q", NotPrincipal, Deny, Principal)
		}
		c.hasPrincipal = true
		c.callers(c.at.of(NotPrincipal), notPrincipal)
	case principal != nil:
		if c.sharedPrincipal {
			c.fault(c.at.of(Principal).name(), CodeConflictingMember,
				"%q stands in both the policy and the statement; want it at one level", c.d.Spell(Principal))
		}
		c.callers(c.at.of(Principal), principal)
	}
}

func (c *Checker) callers(at place, p *Callers) {
	switch {
	case p.Names != nil && p.Keyed != nil, p.EmptyList && (p.Names != nil || p.Keyed != nil):
		c.fault(at, CodeBadPrincipal, "%s has more than one form; set one of Names, Keyed and EmptyList", c.quoteName(at))
	case p.EmptyList && c.d.EmptyPrincipalList:
	case len(p.Keyed) > 0:
		c.keyedCallers(at, p)
	case len(p.Names) == 0:
		c.fault(at, CodeEmpty, "%s names nobody; want %s", c.quoteName(at), c.d.PrincipalForms())
	case len(p.Names) > 1 && !c.d.BareList:
		c.fault(at, CodeWrongType, "%s is a list; want %s", c.quoteName(at), c.d.PrincipalForms())
	default:
		c.callerNames(at, "", p.Names)
	}
}

func (c *Checker) keyedCallers(at place, p *Callers) {
	seen := make([]string, 0, MostKeys)
	for _, written := range p.AppendKeys(make([]string, 0, MostKeys)) {
		at := at.under(written)
		key, ok := Find(c.d.PrincipalKeys, written)
		switch {
		case !ok:
			c.fault(at.name(), CodeUnknownMember, "unknown kind of principal %s; %s",
				words.Quote(written), words.Advise(written, c.d.PrincipalKeys))
			continue
		case slices.Contains(seen, key):
			c.fault(at.name(), CodeRepeatedMember, "%s is repeated in another letter case; want one list", words.Quote(written))
		}
		if seen = append(seen, key); len(p.Keyed[written]) == 0 {
			c.emptyList(at)
		}
		c.callerNames(at, key, p.Keyed[written])
	}
}

var errPrincipalWildcard = errors.New(`has a wildcard, which would be read as plain text; want a whole name, or "*" alone for everyone`)

func (c *Checker) callerNames(at place, key string, entries []string) {
	for i, entry := range entries {
		switch {
		case !c.isEntry(&at, i, entry):
		case key == "" && entry != "*" && !c.d.BareNames:
			c.fault(at.item(i), CodeBadPrincipal, "%s is %s; want %s", c.quoteName(at), words.Quote(entry), c.d.PrincipalForms())
		case c.d.PrincipalPatterns, entry == "*" && slices.Contains(c.d.everyoneKeys, key):
		case strings.Contains(entry, "*"):
			c.report(at.item(i), CodeBadPrincipal, entry, errPrincipalWildcard)
		}
	}
}

// PrincipalForms describes what a principal element may be.
func (d *Dialect) PrincipalForms() string {
	bare := `"*"`
	if d.BareNames {
		bare = `"*", a name, a list of names,`
	}
	return bare + " or an object with " + words.Or(words.QuoteAll(d.PrincipalKeys))
}

// An entryReader lowers one entry of a principal element. The key is in its
// canonical spelling, and empty for the bare form.
type entryReader func(l *Lowerer, key, entry string)

// Callers lowers Principal, or with not, NotPrincipal.
func (l *Lowerer) Callers(p *Callers, not bool) rule.Element {
	l.reset()
	read := l.d.principal
	if l.element.Not = not; not {
		read = l.d.spared
	}
	if p.EmptyList {
		l.element.Everyone = rule.Direct
	}
	for _, entry := range p.Names {
		read(l, "", entry)
	}
	for _, written := range p.AppendKeys(make([]string, 0, MostKeys)) {
		key, _ := Find(l.d.PrincipalKeys, written)
		for _, entry := range p.Keyed[written] {
			read(l, key, entry)
		}
	}
	return l.element
}

// reach adds whole-name patterns that reach a caller in one way.
func (l *Lowerer) reach(via rule.Via, patterns ...string) {
	for _, text := range patterns {
		l.add(rule.Name{Fields: l.whole(rule.Pattern{Text: text}), Via: via})
	}
}
