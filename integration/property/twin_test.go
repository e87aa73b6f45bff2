// Package property holds the engine to a slow twin and to its properties, through the
// public API alone.
package property

// The twin is a second evaluator, written from the rules in docs/ and not from
// the engine. It has no index, compiles nothing ahead, and turns every pattern
// into a regular expression. It takes only policies that Compile accepts.

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
)

// A kleene is a three-valued truth, ordered so that AND is min and OR is max.
type kleene int

const (
	fails kleene = iota
	unsure
	holds
)

func (k kleene) not() kleene { return holds - k }

func known(b bool) kleene {
	if b {
		return holds
	}
	return fails
}

func someOf[T any](items []T, test func(T) kleene) kleene {
	result := fails
	for _, item := range items {
		result = max(result, test(item))
	}
	return result
}

func everyOf[T any](items []T, test func(T) kleene) kleene {
	return someOf(items, func(item T) kleene { return test(item).not() }).not()
}

// A twin holds policies against one request.
type twin struct {
	verdict.Request
	actionSets map[string][]string

	cloud     verdict.Dialect // of the policy in hand
	variables bool            // whether its version has them

	lenient bool // an unknown goes the caller's way, to learn whether it mattered

	// Layers changes how principals match.
	moreNames    []string
	hidePublic   bool
	nobodySpared bool
}

// A twinVerdict is what one set of policies says.
type twinVerdict struct {
	outcome verdict.Outcome
	decider twinPlace
	failed  bool // an unknown led to the denial

	applied map[twinPlace]verdict.Effect
	grants  twinReach // how the allows that applied reached the caller
}

// A twinPlace is a policy's name and a statement's number in it.
type twinPlace struct {
	policy    string
	statement int
}

func (v twinVerdict) allows() bool { return v.outcome == verdict.Allowed }
func (v twinVerdict) denies() bool { return v.outcome == verdict.ExplicitDeny }

func (w twin) judge(policies []*verdict.Policy) twinVerdict {
	return w.judgeAs("", policies)
}

func (w twin) judgeAs(layer verdict.Layer, policies []*verdict.Policy) twinVerdict {
	if w.Action == "" || w.Resource == "" {
		return twinVerdict{failed: true}
	}
	v := twinVerdict{applied: map[twinPlace]verdict.Effect{}}
	for _, p := range policies {
		if p.AttachedTo != nil && !slices.ContainsFunc(p.AttachedTo, func(name string) bool { return slices.Contains(w.Principal, name) }) {
			continue
		}
		w.cloud = twinClouds[p.Version]
		w.variables = w.cloud != verdict.Alibaba && p.Version != "2008-10-17"
		for i, s := range p.Statements {
			if s.Principal == nil {
				s.Principal = p.Principal
			}
			if layer == verdict.ResourceLayer && s.Effect == verdict.Allow && s.Principal == nil {
				continue
			}
			result, reach := w.statement(s)
			if w.lenient && result == unsure {
				result = known(s.Effect == verdict.Allow)
			}
			v.record(twinPlace{p.Name, i + 1}, s.Effect, result, reach)
		}
	}
	return v
}

var twinClouds = map[string]verdict.Dialect{
	"1": verdict.Alibaba, "2.0": verdict.Tencent, "3.0": verdict.Tencent, "3": verdict.JDCloud,
	"2012-10-17": verdict.AWS, "2008-10-17": verdict.AWS,
}

func (v *twinVerdict) record(place twinPlace, effect verdict.Effect, result kleene, reach twinReach) {
	switch {
	case effect == verdict.Deny && result != fails:
		v.applied[place] = effect
		if !v.denies() {
			v.outcome, v.decider, v.failed = verdict.ExplicitDeny, place, result == unsure
		}
	case result == holds:
		v.applied[place] = effect
		v.grants |= reach
		if v.outcome == verdict.ImplicitDeny {
			v.outcome, v.decider, v.failed = verdict.Allowed, place, false
		}
	case result == unsure && v.outcome == verdict.ImplicitDeny:
		v.failed = true
	}
}

func (w twin) statement(s verdict.Statement) (kleene, twinReach) {
	reach := reachesDirectly
	if s.Principal != nil {
		reach = w.principal(s.Principal)
	}
	if reach == 0 || s.NotPrincipal != nil && w.spares(s.NotPrincipal) {
		return fails, 0
	}
	result := twinElement(s.Action, s.NotAction, w.action)
	if result != fails {
		result = min(result, twinElement(s.Resource, s.NotResource, w.resource))
	}
	if result != fails {
		result = min(result, everyOf(s.Conditions, w.condition))
	}
	return result, reach
}

// twinElement judges an element that has a Not form. With neither, it holds.
func twinElement(entries, notEntries []string, match func(string) kleene) kleene {
	if entries != nil {
		return someOf(entries, match)
	}
	return someOf(notEntries, match).not()
}

func (w twin) action(entry string) kleene {
	if w.cloud == verdict.Tencent {
		entry = strings.ReplaceAll(entry, " ", "")
		if number, ok := strings.CutPrefix(entry, "permid/"); ok {
			return someOf(w.actionSets[number], w.action)
		}
		entry = strings.TrimPrefix(entry, "name/")
		return known(entry == "*:*" || globOf(entry, "*").matches(strings.TrimPrefix(w.Action, "name/")))
	}
	entry, action := asciiLower(entry), asciiLower(w.Action)
	if w.cloud == verdict.JDCloud {
		return known(entry == "*:*" || globOf(entry, "*").matches(action))
	}
	return known(globOf(entry, "*?").matches(action))
}

func asciiLower(text string) string {
	lower := []byte(text)
	for i, c := range lower {
		if 'A' <= c && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	return string(lower)
}
