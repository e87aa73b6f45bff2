package vocab

import (
	"iter"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/wildcard"
)

// Matching yields the actions that an action entry of a policy matches, by the
// rules of its dialect and in the order of the services. It unpacks only the
// services that the entry can reach.
func (c *Catalog) Matching(cloud, entry string) iter.Seq2[*Service, *Action] {
	g := ActionGlob(cloud, entry)
	return func(yield func(*Service, *Action) bool) {
		for _, name := range c.reachedBy(cloud, g.Text) {
			s := c.Service(cloud, name)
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

func (c *Catalog) reachedBy(cloud, pattern string) (names []string) {
	head := pattern
	if i := strings.IndexAny(pattern, "*?"); i >= 0 {
		head = pattern[:i]
	}
	if service, _, ok := strings.Cut(head, ":"); ok {
		return []string{service}
	}
	for _, name := range c.Services(cloud) {
		if value.HasPrefixFold(name, head) {
			names = append(names, name)
		}
	}
	return names
}

// A NameGlob is a pattern for the names of actions, which are ASCII.
type NameGlob struct {
	Text string
	dialect.ActionNames

	marked string // in lower case with AnyCase
}

// ActionGlob reads an action entry as a cloud's dialect does.
func ActionGlob(cloud, entry string) NameGlob {
	g := NameGlob{ActionNames: dialect.ActionNames{AnyCase: true, AnyOne: true}}
	if d := dialect.ByName(cloud); d != nil {
		g.ActionNames = d.Actions
	}
	g.Text = g.Bare(entry)
	g.marked = strings.ToValidUTF8(g.Text, "\uFFFD") // a stray byte must not be taken for a mark
	if g.AnyCase {
		g.marked = value.Lower(g.marked)
	}
	if g.AnyOne {
		g.marked = strings.ReplaceAll(g.marked, "?", rule.One)
	}
	g.marked = strings.ReplaceAll(g.marked, "*", rule.Star)
	return g
}

// Match reports whether g matches all of name.
func (g NameGlob) Match(name string) bool {
	if g.AnyCase {
		var space [128]byte
		return wildcard.Match(g.marked, scratch.String(value.AppendLower(space[:0], name)))
	}
	return wildcard.Match(g.marked, name)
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
