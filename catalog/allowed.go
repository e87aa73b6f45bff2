package catalog

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/rule"
)

// Allowed answers "what may this caller do here?". It returns, sorted, the actions
// of the catalogue that e allows when they are put in r, whose own Action is
// ignored. Each is decided by e, so the answer never says more than e does.
//
// If c has services of your own, and r.Resource is neither "*" nor a cloud's name
// (arn:, acs:, qcs: or jrn:), only your own actions are tried.
//
// For a [*verdict.Set] or a [verdict.Layers], only the actions that the caller's
// allows name are tried. Any other evaluator is asked about those of all four clouds.
func (c *Catalog) Allowed(e verdict.Evaluator, r verdict.Request) []string {
	if e == nil {
		return nil
	}
	ownOnly := len(c.words().Own()) > 0 && !isCloudName(r.Resource)
	allowed := map[string]bool{}
	for _, p := range patternsToTry(e, r) {
		for service, action := range c.words().Matching(p.dialect, p.text) {
			if _, tried := allowed[action.Name]; !tried && (service.Own || !ownOnly) {
				r.Action = action.Name
				allowed[action.Name] = e.Evaluate(r).Allowed()
			}
		}
	}
	maps.DeleteFunc(allowed, func(_ string, ok bool) bool { return !ok })
	return slices.Sorted(maps.Keys(allowed))
}

func isCloudName(resource string) bool {
	scheme, _, _ := strings.Cut(resource, ":")
	return slices.Contains([]string{"*", "arn", "acs", "qcs", "jrn"}, scheme)
}

// An actionPattern is an entry of an action element, as a policy would write it.
type actionPattern struct{ dialect, text string }

// patternsToTry returns patterns that match every action which e may allow for r.
func patternsToTry(e verdict.Evaluator, r verdict.Request) []actionPattern {
	patterns := map[actionPattern]bool{}
	sets, known := grantingSets(e)
	if !known {
		for _, name := range dialect.Names() {
			patterns[actionPattern{name, "*"}] = true
		}
	}
	for _, set := range sets {
		inside, ok := door.Open(set)
		if !ok {
			continue
		}
		for _, s := range inside.Candidates(door.Question{Principal: r.Principal, Resource: r.Resource, OpenContext: true}) {
			if !s.Deny {
				for p := range patternsOf(inside, s.Statement) {
					patterns[p] = true
				}
			}
		}
	}
	return slices.Collect(maps.Keys(patterns))
}

// grantingSets returns the sets of e whose allows give access; the others only limit it.
func grantingSets(e verdict.Evaluator) (sets []*verdict.Set, known bool) {
	switch e := e.(type) {
	case *verdict.Set:
		return []*verdict.Set{e}, true
	case verdict.Layers:
		return []*verdict.Set{e.Identity, e.Resource}, true
	}
	return nil, false
}

// patternsOf yields patterns that match every action of s, and with NotAction more.
func patternsOf(set door.Set, s door.Statement) iter.Seq[actionPattern] {
	names := s.Action.Names
	if s.Action.Not {
		names = []rule.Name{rule.Whole(rule.Anything())}
	}
	return func(yield func(actionPattern) bool) {
		dialects := dialect.All()
		if first, mixed := set.Dialect(); !mixed {
			dialects = []*dialect.Dialect{first}
		}
		for _, d := range dialects {
			for _, name := range names {
				if !yield(actionPattern{d.Name, name.Fields[0].String()}) {
					return
				}
			}
		}
	}
}
