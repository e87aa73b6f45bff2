package who

import (
	"maps"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// A managed policy may have thousands of actions, and thousands of callers. So each
// policy is searched once by itself, and that settles most of its callers.

// tryAlone finds an example for p, or drops its allows if it proves that they
// never count: wherever one fits the question, a deny of p overrules it.
func (s *searcher) tryAlone(p *policy) {
	if p.alone != nil || !p.allows || p.namesCallers {
		return
	}
	t := trial{names: firstOf(p.AttachedTo), evaluator: p.set}
	t.policies[dialect.IdentityLayer] = []*policy{p}
	found := s.search(t, nil)
	p.alone = &found
	if found.Examples == nil && found.Doubts == nil {
		p.allows, p.rules = false, slices.DeleteFunc(p.rules, func(r rule.Rule) bool { return !r.Deny })
	}
}

// borrow tries for a caller the examples that its policies have by themselves.
func (s *searcher) borrow(t trial, caller *compare.Caller) (compare.Findings, bool) {
	for _, p := range t.policies[dialect.IdentityLayer] {
		if p.alone == nil || p.alone.Examples == nil {
			continue
		}
		r := p.alone.Examples[0]
		r.Context = verdict.Context{}
		maps.Copy(r.Context, p.alone.Examples[0].Context)
		for key, values := range caller.Known {
			delete(r.Context, key.Name)
			if len(values) > 0 {
				r.Context[key.Name] = values[0]
			}
		}
		if _, _, allowed := s.replay(t, r); allowed {
			return compare.Findings{Examples: []verdict.Request{r}, Actions: p.alone.Actions}, true
		}
	}
	return compare.Findings{}, false
}
