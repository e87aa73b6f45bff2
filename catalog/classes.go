package catalog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/wildcard"
)

// A candidate is an action that some allow may name.
type candidate struct {
	*vocab.Action
	service *vocab.Service
	class   *class // nil if no statement names it
}

// A class is the actions that the same statements name, so that they are judged once.
// Those are the statements of its group and of its parent.
type class struct {
	group  *group
	parent *class
}

// A group is the statements that have the same action element.
type group struct {
	element        *rule.Element
	allows, denies []*statement
}

func (c *class) statements() (allows, denies []*statement) {
	for ; c != nil; c = c.parent {
		allows, denies = append(allows, c.group.allows...), append(denies, c.group.denies...)
	}
	return allows, denies
}

// candidates returns the actions that start as an entry of an allow does, in the order
// of grants. That takes little work, however many wildcards the entries have.
func (c *Catalog) candidates(statements []inspect.Statement) (found []*candidate) {
	tried, seen := map[actionEntry]bool{}, map[*vocab.Action]bool{}
	for _, s := range statements {
		if s.Deny {
			continue
		}
		for _, entry := range entriesOf(s) {
			start := entry.start()
			if tried[start] {
				continue
			}
			tried[start] = true
			for service, action := range c.words().Matching(start.dialect, start.text) {
				if !seen[action] {
					seen[action], found = true, append(found, &candidate{Action: action, service: service})
				}
			}
		}
	}
	slices.SortStableFunc(found, func(a, b *candidate) int {
		return cmp.Or(cmp.Compare(a.service.Name, b.service.Name), cmp.Compare(a.Name, b.Name), cmp.Compare(b.Level, a.Level))
	})
	return found
}

// start returns the entry with a star for all that follows its first wildcard.
func (e actionEntry) start() actionEntry {
	glob := vocab.ActionGlob(e.dialect, e.text)
	e.text = glob.Text
	if i := strings.IndexAny(e.text, "*?"); i >= 0 {
		e.text = e.text[:i] + "*"
	}
	if glob.AnyCase {
		e.text = value.Lower(e.text)
	}
	return e
}

func groupsOf(statements []inspect.Statement) (groups []*group) {
	byElement := map[string]*group{}
	for i := range statements {
		s := &statement{&statements[i], limitsOf(&statements[i])}
		key := fmt.Append(nil, s.Action.Not)
		for _, name := range s.Action.Names {
			key = fmt.Appendf(key, " %d%q", name.View, name.Fields[0].Text)
		}
		g := byElement[string(key)]
		if g == nil {
			g = &group{element: &s.Action}
			byElement[string(key)], groups = g, append(groups, g)
		}
		if s.Deny {
			g.denies = append(g.denies, s)
		} else {
			g.allows = append(g.allows, s)
		}
	}
	return groups
}

// A classifier finds the candidates that an action element names.
type classifier struct {
	candidates []*candidate
	spellings  map[rule.View][]spelling // sorted
	namedBy    []*group                 // for each candidate, the last group with an entry that matched
	budget     *logic.Budget
}

// A spelling is the name of a candidate, as some entries see it.
type spelling struct {
	text      string
	candidate int
}

// classify sets the class of each candidate. If the budget runs out, they are void.
func classify(candidates []*candidate, groups []*group, budget *logic.Budget) {
	c := classifier{candidates, map[rule.View][]spelling{}, make([]*group, len(candidates)), budget}
	for _, g := range groups {
		children := map[*class]*class{}
		for _, named := range c.named(g) {
			if children[named.class] == nil {
				children[named.class] = &class{g, named.class}
				budget.Spend(logic.BuildCost)
			}
			named.class = children[named.class]
		}
		if budget.Spent() {
			return
		}
	}
}

func (c *classifier) named(g *group) (named []*candidate) {
	for _, name := range g.element.Names {
		pattern := name.Fields[0]
		for _, s := range c.startingWith(name.View, pattern.Runs()[0]) {
			if !c.budget.Spend(3 + len(pattern.Text)/4) {
				return nil
			}
			if c.namedBy[s.candidate] != g && wildcard.Match(pattern.Text, s.text) {
				c.namedBy[s.candidate], named = g, append(named, c.candidates[s.candidate])
			}
		}
	}
	if !g.element.Not {
		return named
	}
	c.budget.Spend(2 * len(c.candidates))
	named = named[:0]
	for i, other := range c.candidates {
		if c.namedBy[i] != g {
			named = append(named, other)
		}
	}
	return named
}

func (c *classifier) startingWith(view rule.View, start string) []spelling {
	all, ok := c.spellings[view]
	if !ok {
		for i, candidate := range c.candidates {
			all = append(all, spelling{view.Apply(candidate.Name), i})
		}
		slices.SortStableFunc(all, func(a, b spelling) int { return strings.Compare(a.text, b.text) })
		c.spellings[view] = all
	}
	from := func(text string) int {
		i, _ := slices.BinarySearchFunc(all, text, func(s spelling, text string) int { return strings.Compare(s.text, text) })
		return i
	}
	return all[from(start):from(start+"\xff")]
}
