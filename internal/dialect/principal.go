package dialect

import (
	"errors"
	"maps"
	"slices"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// Callers is a principal element as strings. Exactly one field should be set.
type Callers struct {
	Names     []string
	Keyed     map[string][]string
	EmptyList bool
}

// An entryReader adds one entry to a principal element. The key is in its
// canonical spelling, and empty for the bare form.
type entryReader func(key, entry string, into *rule.Element) error

var errPrincipalWildcard = errors.New(`has a wildcard, which would be read as plain text; want a whole name, or "*" alone for everyone`)

func (l *lowering) principals(at place, s *Statement, shared *rule.Element) *rule.Element {
	switch {
	case s.NotPrincipal != nil && l.exists(at.at(NotPrincipal)):
		if s.Principal != nil {
			l.conflict(at, Principal, NotPrincipal)
		} else if effect, _ := Find([]string{Allow}, s.Effect); effect == Allow {
			l.fault(at.at(NotPrincipal).name(), CodeConflictingMember,
				"%q cannot stand in an allow; use it with %q, or name the callers under %q", NotPrincipal, Deny, Principal)
		}
		element := l.callers(at.at(NotPrincipal), s.NotPrincipal, l.spared)
		element.Not = true
		return element
	case s.Principal == nil:
		return shared
	case shared != nil:
		l.fault(at.at(Principal).name(), CodeConflictingMember,
			"%q stands in both the policy and the statement; want it at one level", l.Spell(Principal))
	}
	return l.callers(at.at(Principal), s.Principal, l.principal)
}

func (l *lowering) callers(at place, c *Callers, read entryReader) *rule.Element {
	element := new(rule.Element)
	member := l.Spell(at.member)
	switch {
	case c.Names != nil && c.Keyed != nil, c.EmptyList && (c.Names != nil || c.Keyed != nil):
		l.fault(at, CodeBadPrincipal, "%q has more than one form; set one of Names, Keyed and EmptyList", member)
	case c.EmptyList && l.EmptyPrincipalList:
		element.Everyone = rule.Direct
	case len(c.Keyed) > 0:
		l.keyedCallers(at, c.Keyed, read, element)
	case len(c.Names) == 0:
		l.fault(at, CodeEmpty, "%q names nobody; want %s", member, l.PrincipalForms())
	case len(c.Names) > 1 && !l.BareList:
		l.fault(at, CodeWrongType, "%q is a list; want %s", member, l.PrincipalForms())
	default:
		l.eachEntry(at, member, c.Names, func(at place, entry string) {
			if entry != "*" && !l.BareNames {
				l.fault(at, CodeBadPrincipal, "%q is %s; want %s", member, words.Quote(entry), l.PrincipalForms())
				return
			}
			l.report(at, CodeBadPrincipal, entry, read("", entry, element))
		})
	}
	return element
}

func (l *lowering) keyedCallers(at place, keyed map[string][]string, read entryReader, into *rule.Element) {
	var seen []string
	for _, written := range slices.Sorted(maps.Keys(keyed)) {
		at := at.under(written)
		key, ok := Find(l.PrincipalKeys, written)
		switch {
		case !ok:
			l.fault(at.name(), CodeUnknownMember, "unknown kind of principal %s; %s",
				words.Quote(written), words.Advise(written, l.PrincipalKeys))
			continue
		case slices.Contains(seen, key):
			l.fault(at.name(), CodeRepeatedMember, "%s is repeated in another letter case; want one list", words.Quote(written))
		}
		seen = append(seen, key)
		l.eachEntry(at, written, keyed[written], func(at place, entry string) {
			l.report(at, CodeBadPrincipal, entry, read(key, entry, into))
		})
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

// reach adds whole-name patterns that reach a caller in one way.
func reach(into *rule.Element, via rule.Via, patterns ...string) {
	for _, text := range patterns {
		into.Names = append(into.Names, rule.Name{Fields: []rule.Pattern{{Text: text}}, Via: via})
	}
}
