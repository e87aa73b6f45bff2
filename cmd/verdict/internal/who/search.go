package who

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// work is the budget for one search; about a second.
const work = 25_000_000

// A searcher answers one question for many callers.
type searcher struct {
	Question
	asked        []*policy // the question as a policy, in each dialect
	starts       []string  // of its action
	askedActions map[verdict.Dialect][]string

	// wellFormed learns each policy before a search that uses it. It plays no part if
	// the question is itself about a name that it would leave out.
	wellFormed  *compare.WellFormed
	oddQuestion bool

	compiled int
	actions  map[[2]string][]string // see realActions
	memo     memo
}

// newSearcher takes the name of a caller if all are a cloud's, and of one account.
func newSearcher(q Question, dialects []verdict.Dialect, caller string) (*searcher, error) {
	s := &searcher{
		Question: q, starts: []string{""}, askedActions: map[verdict.Dialect][]string{},
		actions: map[[2]string][]string{},
	}
	s.wellFormed = &compare.WellFormed{Actions: q.Catalog.Actions, PlainIdentities: true, Caller: caller}
	var starts []string
	for _, d := range dialects {
		s.askedActions[d] = q.Catalog.Actions(d, q.Action)
		asked, err := s.compile(inspect.Allow(dialect.ByName(string(d)), q.Action, q.Resource))
		if err != nil {
			return nil, fmt.Errorf("the action or the resource is not a pattern that a policy could have: %s",
				firstMessage(err))
		}
		if asked.rules == nil {
			return nil, errors.New("the action is an empty action set")
		}
		s.asked = append(s.asked, asked)
		for _, name := range asked.rules[0].Action.Names {
			starts = append(starts, start(name))
		}
	}
	s.starts = starts
	s.oddQuestion = slices.ContainsFunc(s.asked, func(p *policy) bool {
		t := trial{evaluator: p.set}
		t.policies[dialect.IdentityLayer] = []*policy{p}
		return s.search(t, nil).Examples == nil
	})
	return s, nil
}

// notes warns if the catalogue has the action's service, but no action that fits. A slip
// there would leave out most of those who can.
func (s *searcher) notes() (notes []string) {
	for d, actions := range s.askedActions {
		if len(actions) > 0 {
			return nil
		}
		service, _, _ := strings.Cut(strings.TrimPrefix(s.Action, rule.Label), ":")
		if slices.Contains(s.Catalog.Services(d), strings.ToLower(service)) {
			notes = []string{"no action in the catalogue matches " + words.Quote(s.Action)}
		}
	}
	return notes
}

func firstMessage(err error) string {
	var problems verdict.Problems
	if errors.As(err, &problems) && len(problems) > 0 {
		return problems[0].Message
	}
	return err.Error()
}

// A trial is one caller, and the policies that judge its requests.
type trial struct {
	names []string

	// fact returns the values that a key has in every request of the caller, if
	// they are known. It may be nil.
	fact func(key rule.Key) (values []string, known bool)

	policies  [dialect.LayerCount][]*policy
	cases     []compare.Case    // nil: the policies are one plain set
	evaluator verdict.Evaluator // of the same policies, in the same way

	// shared is set if the trial is about all calls, and has no resource layer. Its
	// result then holds for any caller with the same relevant policies and facts.
	shared bool
}

// try returns an example, or the reason why it could neither find one nor rule it
// out, or neither.
func (s *searcher) try(t trial) (example *Example, doubt string) {
	for _, p := range t.policies[dialect.IdentityLayer] {
		s.tryAlone(p)
	}
	mayAllow := func(p *policy) bool { return p.allows }
	granting := slices.Concat(t.policies[dialect.IdentityLayer], t.policies[dialect.ResourceLayer])
	if !slices.ContainsFunc(granting, mayAllow) {
		return nil, ""
	}
	found := s.searchOnce(t)
	if len(found.Examples) == 0 {
		if len(found.Doubts) > 0 {
			doubt = found.Doubts[0].Cause.String()
		}
		return nil, doubt
	}

	var spellings []*compare.Spelling
	for _, p := range slices.Concat(s.asked, t.all()) {
		spellings = append(spellings, &p.spelling)
	}
	for _, r := range []verdict.Request{found.Respell(found.Examples[0], spellings...), found.Examples[0]} {
		if request, decision, ok := s.replay(t, r); ok {
			return &Example{Request: request, Decision: decision, Conditions: t.conditions(request, decision)}, ""
		}
	}
	return nil, "the example that was found is not allowed"
}

// searchOnce searches, unless an earlier caller or a policy by itself settles it.
func (s *searcher) searchOnce(t trial) compare.Findings {
	if !t.shared {
		caller, _ := t.caller(new(memo))
		return s.search(t, caller)
	}
	caller, node := t.caller(&s.memo)
	if node.found == nil {
		found, ok := s.borrow(t, caller)
		if !ok {
			found = s.search(t, caller)
		}
		node.found = &found
	}
	return *node.found
}

func (t *trial) all() []*policy { return slices.Concat(t.policies[:]...) }

func (s *searcher) search(t trial, caller *compare.Caller) compare.Findings {
	var asked, statements []compare.Statement
	var actions []string
	for layer, policies := range t.policies {
		for _, p := range policies {
			actions = append(actions, p.actions...)
			for _, r := range p.rules {
				statements = append(statements, compare.Statement{Rule: r, Layer: dialect.Layer(layer)})
			}
		}
	}
	for _, p := range s.asked {
		asked = append(asked, compare.Statement{Rule: p.rules[0], Catalog: &shortList{s, p.Dialect(), actions}})
	}
	o := compare.Options{
		Layers: t.cases, Caller: caller, Lifelike: true, Work: work, Examples: 1,
		Confirm: func(_ compare.Direction, r verdict.Request) bool {
			_, _, ok := s.replay(t, r)
			return ok
		},
	}
	if !s.oddQuestion {
		o.WellFormed = s.wellFormed
	}
	return compare.Find(asked, statements, o)
}

// replay reports whether the request fits the question, and is allowed.
func (s *searcher) replay(t trial, r verdict.Request) (verdict.Request, verdict.Decision, bool) {
	r.Principal = t.names
	decision := t.evaluator.Evaluate(r)
	fits := slices.ContainsFunc(s.asked, func(p *policy) bool { return p.set.Evaluate(r).Allowed() })
	return r, decision, fits && decision.Allowed()
}

// conditions returns those of the deciding statement, and of the statements in
// the other layers that allow the request.
func (t *trial) conditions(r verdict.Request, decision verdict.Decision) []Condition {
	conditions := []Condition{}
	for _, policies := range t.policies {
		says := decision
		if !slices.ContainsFunc(policies, func(p *policy) bool { return p.Name == decision.Policy }) {
			says = union(policies).Evaluate(r)
		}
		for _, p := range policies {
			for _, c := range p.conditions(says) {
				if !slices.ContainsFunc(conditions, func(known Condition) bool { return reflect.DeepEqual(known, c) }) {
					conditions = append(conditions, c)
				}
			}
		}
	}
	return conditions
}
