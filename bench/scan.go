package main

import (
	"net/netip"
	"strings"
	"time"
)

// A scanText is a literal or a prefix. The zero scanText matches everything.
type scanText struct {
	text    string
	literal bool
}

func newScanText(patterns []string) scanText {
	if patterns == nil {
		return scanText{}
	}
	text, prefix := strings.CutSuffix(only(patterns), "*")
	return scanText{text, !prefix}
}

func (t scanText) matches(text string) bool {
	if t.literal {
		return text == t.text
	}
	return t.text == "" || strings.HasPrefix(text, t.text)
}

type scanRule struct {
	principal, path, team scanText
	actions               []scanText
	block                 netip.Prefix
	before                time.Time
	deny, tagged          bool
}

func newScanRule(s statement) scanRule {
	rule := scanRule{
		principal: newScanText(s.principals), path: newScanText(s.paths), team: newScanText(s.teams),
		actions: repeat(len(s.actions), func(i int) scanText { return newScanText(s.actions[i : i+1]) }),
		before:  s.before, deny: s.deny, tagged: s.tagged,
	}
	if s.blocks != nil {
		rule.block = only(s.blocks)
	}
	return rule
}

func (s *scanRule) matches(r *request) bool {
	if !s.principal.matches(r.principal) || !s.path.matches(r.path) || !s.team.matches(r.team) || s.tagged && !r.fitsTags() {
		return false
	}
	for _, action := range s.actions {
		if action.matches(r.action) {
			return (!s.block.IsValid() || s.block.Contains(r.address)) && (s.before.IsZero() || r.time.Before(s.before))
		}
	}
	return false
}

func prepareScan(w *workload) loader {
	return func() (decider, error) {
		statements := w.statements()
		rules := repeat(len(statements), func(i int) scanRule { return newScanRule(statements[i]) })
		return func(i int) (answer, error) {
			result, r := missed, &w.requests[i]
			for j := range rules {
				if !rules[j].matches(r) {
					continue
				}
				if rules[j].deny {
					return overridden, nil
				}
				result = allowed
			}
			return result, nil
		}, nil
	}
}

// prepareFloor looks up the action among the policies' actions, and the
// principal among their principals. Where they name none, it looks up the path
// in a map of up to one path for each statement.
func prepareFloor(w *workload) loader {
	byPrincipal := w.hasTenants()
	keys := convert(w, func(r *request) [2]string {
		if byPrincipal {
			return [2]string{r.action, r.principal}
		}
		return [2]string{r.action, r.path}
	})
	return func() (decider, error) {
		actions, others := map[string]bool{}, map[string]bool{}
		for i, s := range w.statements() {
			for _, action := range s.actions {
				actions[action] = true
			}
			if byPrincipal {
				others[only(s.principals)] = true
			} else {
				others[w.requests[i%len(w.requests)].path] = true
			}
		}
		return func(i int) (answer, error) { return allowedIf(actions[keys[i][0]] == others[keys[i][1]]), nil }, nil
	}
}

// prepareRange passes once over the map of each request's context, as any engine must
// whose keys ignore case.
func prepareRange(w *workload) loader {
	requests := convert(w, w.form.typedRequest)
	return func() (decider, error) {
		return func(i int) (answer, error) {
			length := 0
			for key := range requests[i].Context {
				length += len(key)
			}
			return allowedIf(length > 0), nil
		}, nil
	}
}
