package verdict

import (
	"fmt"
	"math"
	"strconv"

	"github.com/verdict/verdict/internal/cost"
	"github.com/verdict/verdict/internal/dialect"
)

// RecommendedMaxCost is the limit to give [WithMaxCost] for policies from strangers. Over
// 99% of real policies pass it, and under it a decision takes at most about 1,000 times
// as long as a typical one.
const RecommendedMaxCost = 25_000

// Cost bounds the work that p can add to one decision on a request of up to 1 KB, in
// steps of a few nanoseconds. It counts every statement at its worst, so most decisions
// take far less; docs/embedding.md has the prices. The costs of the policies that judge
// a request add up.
//
// An action set counts as one action. A policy that is not valid has the greatest cost.
func (p *Policy) Cost() int {
	if p == nil || p.problems(nil) != nil {
		return math.MaxInt32
	}
	total, _ := p.cost(dialect.ByVersion(p.Version))
	return total
}

// cost also returns the index of the dearest statement. The policy must be sound.
func (p *Policy) cost(d *dialect.Dialect) (total, dearest int) {
	lowerer := d.Lowerer(p.Version)
	principal := func(p *Principal, not bool) int64 {
		if p == nil {
			return 0
		}
		return cost.Principal(lowerer.Callers(p.callers(), not))
	}
	shared := principal(p.Principal, false)
	var sum, most int64
	var again int64 // one statement may be tested twice, to say why it ended unknown
	for i := range p.Statements {
		s := &p.Statements[i]
		actions, _ := either(s.Action, s.NotAction)
		resources, _ := either(s.Resource, s.NotResource)
		tests := cost.Resources(lowerer.Resources(resources))
		for _, c := range s.Conditions {
			tests += cost.Condition(lowerer.Condition(c.Operator, c.Key, c.Values))
		}
		steps := cost.Statement + tests + cost.Actions(lowerer.Actions(actions)) +
			shared + principal(s.Principal, false) + principal(s.NotPrincipal, true)
		if steps > most {
			most, dearest = steps, i
		}
		sum, again = sum+steps, max(again, tests)
	}
	return int(min(sum+again, math.MaxInt32)), dearest
}

// checkCost refuses a sound policy that costs more than limit, at its dearest statement.
func (p *Policy) checkCost(d *dialect.Dialect, limit int) []dialect.Fault {
	total, dearest := p.cost(d)
	if total <= limit {
		return nil
	}
	return []dialect.Fault{{
		Path: []string{d.Spell(dialect.Statements), strconv.Itoa(dearest)}, Code: "too-costly",
		Message: fmt.Sprintf("a decision by this policy can take %d steps, and the limit is %d; this is its dearest "+
			"statement; use fewer conditions, principals, variables and patterns with several stars", total, limit),
	}}
}
