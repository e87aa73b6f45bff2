package verdict

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// Compile checks policies as strictly as [Parse] does, reads their patterns and
// values once, and indexes their statements. The policies may be of any mix of
// dialects. The error, if there is one, is [Problems], and the set is then nil.
//
// The set keeps nothing that the caller could change afterwards. Time and memory
// grow in step with the size of the policies.
func Compile(policies []*Policy, opts ...Option) (*Set, error) {
	var o option.Compile
	for _, opt := range opts {
		if opt != nil {
			opt(&o)
		}
	}
	lowered := make([]loweredPolicy, len(policies))
	var problems Problems
	for i, p := range policies {
		if p == nil {
			problems = append(problems, Problem{
				Severity: SeverityError, Code: dialect.CodeEmpty, Message: fmt.Sprintf("policies[%d] is nil", i),
			})
			continue
		}
		own := p.clone()
		rules, faults := own.lower(dialect.ActionSets{ByID: o.ActionSets, Optional: o.AnyActionSet})
		lowered[i] = loweredPolicy{own, rules}
		if problems = append(problems, faults...); len(problems) > maxProblems {
			break
		}
	}
	if len(problems) > 0 {
		return nil, problems.capped()
	}

	set := new(Set)
	for i, p := range lowered {
		set.addDialect(dialect.ByVersion(p.Version), false)
		for j := 0; o.OnRule != nil && j < len(p.rules); j++ {
			o.OnRule(i, j, p.rules[j])
		}
	}
	if len(lowered) > 0 {
		set.parts = []*part{{statements: compileStatements(lowered), index: indexStatements(lowered)}}
	}
	return set, nil
}

type loweredPolicy struct {
	*Policy
	rules []rule.Rule
}

// lower checks a policy whose text is not at hand, and returns its rules.
func (p *Policy) lower(sets dialect.ActionSets) ([]rule.Rule, Problems) {
	d := dialect.ByVersion(p.Version)
	if d == nil {
		return nil, Problems{p.problem(dialect.Fault{
			Path: []string{string(dialect.Version)}, Code: dialect.CodeUnknownVersion,
			Message: dialect.UnknownVersion("unknown version " + words.Quote(p.Version)),
		})}
	}
	rules, faults := d.Lower(p.source(), sets)
	var problems Problems
	for _, f := range faults {
		problems = append(problems, p.problem(f))
	}
	return rules, problems
}

// problem places f by its pointer, and at the start of its statement.
func (p *Policy) problem(f dialect.Fault) Problem {
	problem := Problem{File: p.Name, Severity: SeverityError, Code: f.Code, Message: f.Message}
	for _, token := range f.Path {
		problem.Pointer = jsontree.Pointer(problem.Pointer, token)
	}
	if len(f.Path) > 1 && strings.EqualFold(f.Path[0], string(dialect.Statements)) {
		i, _ := strconv.Atoi(f.Path[1])
		problem.Line, problem.Column = p.Statements[i].Line, p.Statements[i].Column
	}
	return problem
}

// A compiler compiles what is written alike only once. Tenants' policies are
// mostly alike, so this saves memory and keeps the shared parts in the cache.
type compiler struct {
	elements   map[writing]*element
	conditions map[writing]*condition
}

// A writing identifies a piece of a policy by all that its meaning depends on.
type writing struct {
	version, member, key, entries string
	not                           bool
}

// separator is not UTF-8, so no entry holds it.
const separator = "\xff"

func compileStatements(policies []loweredPolicy) []statement {
	count := 0
	for _, p := range policies {
		count += len(p.rules)
	}
	c := compiler{map[writing]*element{}, map[writing]*condition{}}
	statements := make([]statement, 0, count)
	for _, p := range policies {
		slices.Sort(p.AttachedTo)
		attached := &attachedPolicy{name: p.Name, names: p.AttachedTo}
		unnamed := &everyone
		if p.Principal != nil {
			unnamed = c.principal(p.Version, p.Principal, p.rules[0].Principal)
		}
		for i := range p.rules {
			s := c.statement(p.Version, &p.Statements[i], &p.rules[i], unnamed)
			s.policy, s.number = attached, int32(i+1)
			statements = append(statements, s)
		}
	}
	return statements
}

// statement compiles r. Its principal is unnamed unless it has one of its own.
func (c *compiler) statement(version string, written *Statement, r *rule.Rule, unnamed *element) statement {
	actions := slices.Concat(written.Action, written.NotAction)
	resources := slices.Concat(written.Resource, written.NotResource)
	s := statement{
		action:    *c.element(writing{version: version, member: "action"}, r.Action, actions, compileActions),
		resource:  *c.element(writing{version: version, member: "resource"}, r.Resource, resources, compileElement),
		principal: unnamed, deny: r.Deny, sid: written.Sid, line: int32(written.Line),
	}
	for _, p := range []*Principal{written.Principal, written.NotPrincipal} {
		if p != nil {
			s.principal = c.principal(version, p, r.Principal)
		}
	}
	s.conditions = slices.Grow(s.conditions, len(r.Conditions))
	for i, cond := range written.Conditions {
		// The count tells no values from one empty value.
		w := writing{version, cond.Operator, cond.Key, strings.Join(cond.Values, separator), len(cond.Values) == 0}
		if c.conditions[w] == nil {
			c.conditions[w] = compileCondition(r.Conditions[i], cond)
		}
		s.conditions = append(s.conditions, c.conditions[w])
	}
	return s
}

func (c *compiler) principal(version string, p *Principal, e *rule.Element) *element {
	w, entries := writing{version: version, member: "principal"}, p.Names
	for _, key := range slices.Sorted(maps.Keys(p.Keyed)) {
		w.key += key + strconv.Itoa(len(p.Keyed[key]))
		entries = append(entries, p.Keyed[key]...)
	}
	return c.element(w, *e, entries, compileElement)
}

func (c *compiler) element(w writing, e rule.Element, entries []string, compile func(rule.Element, []string) element) *element {
	w.entries, w.not = strings.Join(entries, separator), e.Not
	compiled := c.elements[w]
	if compiled == nil {
		compiled = new(element)
		*compiled = compile(e, entries)
		c.elements[w] = compiled
	}
	return compiled
}

func indexStatements(policies []loweredPolicy) index.Index {
	indexed := make([]index.Policy, len(policies))
	for i, p := range policies {
		indexed[i] = index.Policy{AttachedTo: p.AttachedTo, SharesPrincipal: p.Principal != nil, Rules: p.rules}
	}
	return index.OfPolicies(indexed)
}
