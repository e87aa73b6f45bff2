package vocab

import (
	"iter"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// Matching yields the actions that an action entry of a policy matches, by the
// rules of its dialect and in the order of the services. It unpacks only the
// services that the entry can reach.
func (c *Catalog) Matching(dialect, entry string) iter.Seq2[*Service, *Action] {
	g := ActionGlob(dialect, entry)
	return func(yield func(*Service, *Action) bool) {
		for _, name := range c.reachedBy(dialect, g.Text) {
			s := c.Service(dialect, name)
			if s == nil {
				continue
			}
			for _, a := range s.Matching(g) {
				if !yield(s, a) {
					return
				}
			}
		}
	}
}

func (c *Catalog) reachedBy(dialect, pattern string) (names []string) {
	head := pattern
	if i := strings.IndexAny(pattern, "*?"); i >= 0 {
		head = pattern[:i]
	}
	if service, _, ok := strings.Cut(head, ":"); ok {
		return []string{service}
	}
	for _, name := range c.Services(dialect) {
		if value.HasPrefixFold(name, head) {
			names = append(names, name)
		}
	}
	return names
}

// A NameGlob is a pattern for the names of actions, which are ASCII.
type NameGlob struct {
	Text    string
	AnyCase bool
	AnyOne  bool // ? is a wildcard
}

// ActionGlob reads an action entry as its dialect does.
func ActionGlob(dialect, entry string) NameGlob {
	if dialect == "tencent" {
		return NameGlob{Text: strings.TrimPrefix(strings.ReplaceAll(entry, " ", ""), rule.Label)}
	}
	return NameGlob{Text: entry, AnyCase: true, AnyOne: dialect != "jdcloud"}
}

// Match reports whether g matches all of name.
func (g NameGlob) Match(name string) bool {
	p, n := 0, 0
	afterStar, retryAt := -1, 0
	for n < len(name) {
		switch {
		case p < len(g.Text) && g.Text[p] == '*':
			p++
			afterStar, retryAt = p, n
		case p < len(g.Text) && g.accepts(g.Text[p], name[n]):
			p, n = p+1, n+1
		case afterStar < 0:
			return false
		default:
			retryAt++
			p, n = afterStar, retryAt
		}
	}
	return strings.TrimLeft(g.Text[p:], "*") == ""
}

func (g NameGlob) accepts(pattern, c byte) bool {
	return pattern == c || g.AnyOne && pattern == '?' || g.AnyCase && value.LowerByte(pattern) == value.LowerByte(c)
}

// Matching returns the actions of s that g matches.
func (s *Service) Matching(g NameGlob) (actions []*Action) {
	head := g.Text
	if i := strings.IndexAny(head, "*?"); i >= 0 {
		head = head[:i]
	}
	first, _ := slices.BinarySearchFunc(s.Actions, head, func(a Action, head string) int { return compareFold(a.Name, head) })
	for i := first; i < len(s.Actions) && value.HasPrefixFold(s.Actions[i].Name, head); i++ {
		if g.Match(s.Actions[i].Name) {
			actions = append(actions, &s.Actions[i])
		}
	}
	return actions
}

// Key finds the key of s that name is an instance of, in any letter case, or returns nil.
func (s *Service) Key(name string) *Key {
	var found *Key
	for i, k := range s.Keys {
		switch open := strings.IndexAny(k.Name, "$*"); {
		case compareFold(k.Name, name) == 0:
			return &s.Keys[i]
		case open >= 0 && found == nil && value.HasPrefixFold(name, k.Name[:open]) && FormOf(value.Lower(k.Name)).Meets(Form(value.Lower(name))):
			found = &s.Keys[i]
		}
	}
	return found
}
