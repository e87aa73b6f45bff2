package verdict

import (
	"cmp"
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
// grow in step with the size of the policies, in which an action set counts once
// for each statement that names it.
func Compile(policies []*Policy, opts ...Option) (*Set, error) {
	o := option.ForCompile(opts)
	set, c := newSet(), newCompiler(policies)
	var problems Problems
	for i := 0; i < len(policies) && len(problems) <= maxProblems; i++ {
		if policies[i] == nil {
			problems = append(problems, Problem{
				Severity: SeverityError, Code: dialect.CodeEmpty, Message: fmt.Sprintf("policies[%d] is nil", i),
			})
			continue
		}
		p := policies[i]
		rules, faults := p.lower(dialect.ActionSets{ByID: o.ActionSets})
		if problems = append(problems, faults...); len(problems) > 0 {
			continue
		}
		set.addDialect(dialect.ByVersion(p.Version), false)
		c.add(p, rules)
	}
	if len(problems) > 0 {
		return nil, problems.capped()
	}
	if len(policies) > 0 {
		set.parts = []*part{{statements: c.statements, index: c.index.Build()}}
	}
	return set, nil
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
	for _, f := range faults[:min(len(faults), maxProblems+1)] {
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
	problem.Pointer = shortPointer(problem.Pointer)
	if len(f.Path) > 1 && strings.EqualFold(f.Path[0], string(dialect.Statements)) {
		i, _ := strconv.Atoi(f.Path[1])
		problem.Line, problem.Column = p.Statements[i].Line, p.Statements[i].Column
	}
	return problem
}

// A compiler gathers the statements of one part. What is written alike it
// compiles only once: tenants' policies are mostly alike, so this saves memory
// and keeps the shared pieces in the processor's cache.
type compiler struct {
	statements []statement
	index      *index.Builder
	arena

	elementMemo   memo[element]
	principalMemo memo[*element]
	conditionMemo memo[*condition]
}

// A writing is all that the meaning of a list of entries depends on, beside them.
type writing struct {
	version, member, key string
}

// A memo holds recently compiled pieces. Common ones come back soon, so it can
// forget the rest and stay small.
type memo[T element | *element | *condition] map[string]T

const memoSize = 2048

func (m memo[T]) get(w writing, entries []string, compile func() T) T {
	const end = 0xff // is not UTF-8, so no text holds it
	id := make([]byte, 0, 256)
	for _, texts := range [][]string{{w.version, w.member, w.key}, entries} {
		for _, text := range texts {
			id = append(append(id, text...), end)
		}
	}
	compiled, ok := m[string(id)]
	if !ok {
		if len(m) == memoSize {
			clear(m)
		}
		compiled = compile()
		m[string(id)] = compiled
	}
	return compiled
}

func newCompiler(policies []*Policy) *compiler {
	count := 0
	for _, p := range policies {
		if p != nil {
			count += len(p.Statements)
		}
	}
	return &compiler{
		statements: make([]statement, 0, count), index: index.NewBuilder(count),
		elementMemo: memo[element]{}, principalMemo: memo[*element]{}, conditionMemo: memo[*condition]{},
	}
}

// add compiles the rules of p.
func (c *compiler) add(p *Policy, rules []rule.Rule) {
	attached := c.policies.keep(attachedPolicy{name: c.cold.copy(p.Name)})
	if p.AttachedTo != nil {
		attached.names = c.list(&c.hot, p.AttachedTo)
		slices.Sort(attached.names)
	}
	shared := &everyone
	if p.Principal != nil {
		shared = c.principal(writing{version: p.Version}, p.Principal, rules[0].Principal)
	}
	for i := range rules {
		s := c.statement(p.Version, &p.Statements[i], &rules[i])
		s.policy, s.number, s.principal = attached, int32(i+1), cmp.Or(s.principal, shared)
		c.statements = append(c.statements, s)
	}
	c.index.Add(index.Policy{AttachedTo: attached.names, SharesPrincipal: p.Principal != nil, Rules: rules})
}

func (c *compiler) statement(version string, written *Statement, r *rule.Rule) statement {
	s := statement{deny: r.Deny, sid: c.cold.copy(written.Sid), line: int32(written.Line)}

	actions, resources := written.Action, written.Resource
	if r.Action.Not {
		actions = written.NotAction
	}
	if r.Resource.Not {
		resources = written.NotResource
	}
	s.action = c.elementMemo.get(writing{version: version, member: "action"}, actions,
		func() element { return c.compileActions(r.Action, actions) })
	s.resource = c.elementMemo.get(writing{version: version, member: "resource"}, resources,
		func() element { return c.compileElement(r.Resource, resources) })
	s.action.not, s.resource.not = r.Action.Not, r.Resource.Not

	if written.Principal != nil {
		s.principal = c.principal(writing{version: version}, written.Principal, r.Principal)
	} else if written.NotPrincipal != nil {
		s.principal = c.principal(writing{version: version, member: "not"}, written.NotPrincipal, r.Principal)
	}

	s.conditions = c.conditions.take(len(r.Conditions))
	for i, cond := range written.Conditions {
		s.conditions[i] = c.conditionMemo.get(writing{version: version, member: cond.Operator, key: cond.Key}, cond.Values,
			func() *condition { return c.compileCondition(&r.Conditions[i], cond) })
	}
	return s
}

func (c *compiler) principal(w writing, p *Principal, e *rule.Element) *element {
	entries := p.Names
	if p.Keyed != nil {
		for _, key := range slices.Sorted(maps.Keys(p.Keyed)) {
			w.key += key + strconv.Itoa(len(p.Keyed[key]))
			entries = append(entries, p.Keyed[key]...)
		}
	}
	return c.principalMemo.get(w, entries, func() *element { return c.elements.keep(c.compileElement(*e, entries)) })
}
