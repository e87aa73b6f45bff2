package compare

import (
	"slices"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

// A Region is the requests that a rule surely applies to, less those of other regions.
type Region struct {
	Rule   rule.Rule // an allow
	Except []Region
}

// A Claim says that some requests are all allowed, or that none of them is.
type Claim struct {
	About   Region
	Within  []Region   // the requests are in each of these too
	Single  []rule.Key // and have at most one value for each of these keys
	Allowed bool

	Levels  int     // of the control layer; one without a statement allows nothing
	Catalog Catalog // for examples; it may be nil
}

// Refute looks for a request of which the claim is false. With no example and no doubt,
// the claim is proved. Confirm is called with [Gained].
func Refute(claim Claim, statements []Statement, o Options) Findings {
	return looselyFirst(o, func(o Options) Findings { return refute(claim, statements, o) })
}

func refute(claim Claim, statements []Statement, o Options) Findings {
	regions := slices.Concat([]Region{claim.About}, claim.Within)
	own := appendRules(nil, regions)
	own[0].Catalog = claim.Catalog
	c, tooLarge := newComparison(slices.Concat(own, statements), o)
	if tooLarge != nil {
		return Findings{Doubts: tooLarge}
	}
	v := c.newVersion(len(own), len(c.changes))
	v.passEachLevel(claim.Levels)
	given := []logic.Formula{v.allowed().NotIf(claim.Allowed)}

	next := 0 // in own
	var inRegion func(Region) logic.Formula
	inRegion = func(r Region) logic.Formula {
		parts := []logic.Formula{c.newVersion(next, next+1).side(inspect.Plain).allows}
		next++
		for _, except := range r.Except {
			parts = append(parts, inRegion(except).Not())
		}
		return c.And(parts...)
	}
	for _, r := range regions {
		given = append(given, inRegion(r))
	}
	for _, key := range claim.Single {
		given = append(given, c.severalValues(key).Not())
	}
	if c.budget.Spent() {
		return Findings{Doubts: []Doubt{{0, OutOfWork}}}
	}
	q := question{c.changes[0], c.And(given...), logic.True}
	if found, ok := c.realExample(q); ok {
		return found
	}
	return c.settle(Gained, []question{q})
}

// realExample tries the catalogue's actions, and stops at the first that has an example.
func (c *comparison) realExample(q question) (Findings, bool) {
	questions := []question{q}
	c.budget.Left = c.Work / 2
	candidates := c.candidates(questions)
	if candidates == nil {
		return Findings{}, false
	}
	for _, alike := range c.classes(candidates) {
		alike.example, _ = c.answerFor(Gained, questions, alike.actions[0].name, logic.True)
		if alike.example != nil {
			examples := c.illustrate(Gained, questions, []class{alike})
			return Findings{Examples: examples, Actions: []string{examples[0].Action}}, true
		}
	}
	return Findings{}, false
}

// appendRules lists each region's rule before those of its exceptions.
func appendRules(statements []Statement, regions []Region) []Statement {
	for _, r := range regions {
		statements = appendRules(append(statements, Statement{Rule: r.Rule}), r.Except)
	}
	return statements
}

// passEachLevel makes the control layer allow only what each of its levels does.
func (v *version) passEachLevel(levels int) {
	if levels < 2 {
		return
	}
	for _, t := range v.tables {
		for _, signal := range t.Signals {
			if signal.Layer == dialect.ControlLayer && !signal.Deny {
				s := v.side(signal.Reading)
				s.allows = v.allowsAtEachLevel(s, levels)
			}
		}
	}
}

func (v *version) allowsAtEachLevel(s *side, levels int) logic.Formula {
	byLevel := make([][]change, levels)
	for _, c := range s.statements {
		i := v.statements[c.statement].Level - 1
		byLevel[i] = append(byLevel[i], c)
	}
	allows := make([]logic.Formula, levels)
	for i, changes := range byLevel {
		allows[i] = v.anyApplies(changes, false)
	}
	return v.And(allows...)
}
