package prove

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// A Catalog knows which actions are real. That of package catalog is one.
type Catalog interface {
	Actions(d verdict.Dialect, pattern string) []string
	Forms(d verdict.Dialect, action string) []string
	CheckSpelling(d verdict.Dialect, pattern string) error
}

// A cachedCatalog looks each pattern up once, however many policies have it.
type cachedCatalog struct {
	Catalog
	actions map[lookup][]string
}

type lookup struct {
	dialect verdict.Dialect
	pattern string
}

func (p *Prover) catalog() *cachedCatalog {
	if p.cached == nil {
		p.cached = &cachedCatalog{p.Catalog, map[lookup][]string{}}
	}
	return p.cached
}

func (c *cachedCatalog) Actions(d verdict.Dialect, pattern string) []string {
	actions, known := c.actions[lookup{d, pattern}]
	if !known {
		actions = c.Catalog.Actions(d, pattern)
		c.actions[lookup{d, pattern}] = actions
	}
	return actions
}

// canLookUp reports whether the work lasts for the patterns that name no one service. Each takes
// a pass over the whole catalogue, which the search does not count.
func canLookUp(statements []statement, work int) bool {
	const free, workOfPass = 8, 50_000
	wide := map[string]bool{}
	for _, s := range statements {
		for _, name := range s.Action.Names {
			text := name.Fields[0].Text
			if start := startOf(name); start != text && !strings.Contains(start, ":") {
				wide[text] = true
			}
		}
	}
	return len(wide) <= free+work/workOfPass
}

// realActions finds the actions that could stand in an example of one rule.
type realActions struct {
	catalog *cachedCatalog
	reading *reading
	fitting map[string]bool
	best    map[string][]string // by the pattern of a policy
}

// perPattern is how many real actions are tried for one pattern of a policy.
const perPattern = 6

func (a *realActions) dialect() verdict.Dialect { return verdict.Dialect(a.reading.dialect.Name) }

// among returns the most telling actions that fit both the rule and a pattern.
func (a *realActions) among(pattern string) []string {
	if a.fitting == nil {
		a.fitting, a.best = map[string]bool{}, map[string][]string{}
		for _, name := range a.reading.region.Rule.Action.Names {
			for _, action := range a.catalog.Actions(a.dialect(), name.Fields[0].String()) {
				a.fitting[action] = true
			}
		}
	}
	best, known := a.best[pattern]
	if !known {
		actions := slices.Clone(a.catalog.Actions(a.dialect(), pattern))
		actions = slices.DeleteFunc(actions, func(action string) bool { return !a.fitting[action] })
		// Where the rule is about every action, its resource tells the service.
		service, _ := a.reading.dialect.Resources.Field(a.reading.Resource[0], dialect.ServiceField)
		isOthers := func(action string) bool { return !strings.HasPrefix(action, service+":") }
		if own := slices.DeleteFunc(slices.Clone(actions), isOthers); len(own) > 0 {
			actions = own
		}
		best = compare.MostTelling(actions, perPattern)
		a.best[pattern] = best
	}
	return best
}

// A shortList is the catalogue of one search. A whole one would cost more than the proof.
type shortList struct {
	*realActions
	statements []compare.Statement
}

// Actions takes them from the statements that can break the rule: the allows of a never,
// and the denies of an always.
func (l *shortList) Actions(string) (actions []string) {
	const enough = 4 * perPattern
	for _, s := range l.statements {
		names := s.Rule.Action.Names
		if s.Rule.Action.Not {
			names = []rule.Name{rule.Whole(rule.Anything())}
		}
		for i := 0; s.Rule.Deny == l.reading.Always && i < len(names) && len(actions) < enough; i++ {
			actions = append(actions, l.among(names[i].Fields[0].String())...)
		}
	}
	if l.reading.Always {
		const manyActions = 400 // the policies may leave out any of them
		all := l.catalog.Actions(l.dialect(), l.reading.Action[0])
		actions = slices.Concat(actions, l.among("*"), all[:min(len(all), manyActions)])
	}
	return actions
}

func (l *shortList) Forms(action string) []string { return l.catalog.Forms(l.dialect(), action) }
