package compare

import (
	"slices"

	"github.com/verdict/verdict/internal/compare/logic"
)

// solveOrdered finds the interval that is left to each reader that must read the
// value, and guesses texts within it.
func (t valueTheory) solveOrdered(literals []logic.Formula) (guesses []string, conflict []logic.Formula) {
	var done []reader
	for _, f := range literals {
		r := t.Meaning(f).reader
		if f.Negated() || slices.Contains(done, r) {
			continue
		}
		done = append(done, r)
		from, to, conflict := t.interval(f, literals)
		if conflict != nil {
			return nil, conflict
		}
		guesses = append(guesses, r.guesses(from, to)...)
	}
	for _, guess := range guesses {
		t.budget.Spend(logic.BuildCost + len(guess))
	}
	return guesses, nil
}

// interval returns the tightest limits on a value for which read holds.
func (t valueTheory) interval(read logic.Formula, literals []logic.Formula) (from, to *limit, conflict []logic.Formula) {
	r := t.Meaning(read).reader
	var lower, upper logic.Formula
	for _, f := range literals {
		switch a := t.Meaning(f); {
		case !f.Negated() && r.excludes(a.reader):
			return nil, nil, []logic.Formula{read, f}
		case !r.within(a.reader):
		case a.kind == reads && f.Negated():
			return nil, nil, []logic.Formula{read, f}
		case a.kind == reads:
		case f.Negated() && (from == nil || a.limit.compare(from) > 0):
			from, lower = &a.limit, f
		case !f.Negated() && (to == nil || a.limit.compare(to) < 0):
			to, upper = &a.limit, f
		}
	}
	if from != nil && to != nil && from.compare(to) >= 0 {
		return nil, nil, []logic.Formula{read, lower, upper}
	}
	return from, to, nil
}
