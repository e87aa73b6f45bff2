package verdict

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/verdict/verdict/internal/arena"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/program"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// Compile checks policies as strictly as [Parse] does, reads their patterns and
// values once, and indexes their statements. The policies may be of any mix of
// dialects. The error, if there is one, is [Problems], and the set is then nil.
//
// The set keeps nothing that the caller could change afterwards. Time and memory
// grow in step with the size of the policies and of the action sets that they name.
func Compile(policies []*Policy, opts ...Option) (*Set, error) {
	o := option.ForCompile(opts)
	c := compiler{sets: dialect.ActionSets{ByID: o.ActionSets}}
	var problems Problems
	var size program.Size
	for i := 0; i < len(policies) && len(problems) <= maxProblems; i++ {
		if policies[i] == nil {
			problems = append(problems, Problem{
				Severity: SeverityError, Code: dialect.CodeEmpty, Message: fmt.Sprintf("policies[%d] is nil", i),
			})
			continue
		}
		found := policies[i].problems(&c.sets)
		if found == nil && o.Parse != nil {
			found = policies[i].problemsUnder(o.Parse)
		}
		problems = append(problems, found...)
		policies[i].addSize(&size)
	}
	if len(problems) > 0 {
		return nil, problems.capped()
	}

	set := newSet()
	if len(policies) > 0 {
		c.start(size)
		for _, p := range policies {
			d := dialect.ByVersion(p.Version)
			set.addDialect(d, false)
			c.policy(p, d)
		}
		set.programs = []*program.Program{c.Build()}
	}
	return set, nil
}

func (p *Policy) addSize(size *program.Size) {
	size.Policies++
	size.Statements += len(p.Statements)
	for i := range p.Statements {
		if size.Elements++; i == 0 || !slices.Equal(p.Statements[i].Action, p.Statements[i-1].Action) {
			size.Elements++
		}
		size.Conditions += len(p.Statements[i].Conditions)
	}
}

// A compiler has the dialect lower each part of a statement, and the builder pack it.
// What is written alike is compiled only once: tenants' policies are mostly alike, so
// this saves time and memory, and keeps the shared parts in the processor's cache.
type compiler struct {
	program.Builder
	sets dialect.ActionSets

	versions []string
	lowerers []*dialect.Lowerer // one for each version
	current  int

	list                           []*program.Condition // of the statement in hand
	key                            []byte               // of the part in hand
	actions, resources, principals arena.Memo[program.Element]
	conditions                     arena.Memo[program.Condition]
	actionSets                     map[string]*program.Element
}

func (c *compiler) start(size program.Size) {
	c.key = make([]byte, 0, 128)
	c.Expect(size)
	c.actions.Expect(size.Statements)
	c.resources.Expect(size.Statements)
	c.principals.Expect(size.Statements)
	c.conditions.Expect(size.Conditions)
}

func (c *compiler) policy(p *Policy, d *dialect.Dialect) {
	if c.current = slices.Index(c.versions, p.Version); c.current < 0 {
		c.current = len(c.versions)
		c.versions, c.lowerers = append(c.versions, p.Version), append(c.lowerers, d.Lowerer(p.Version))
	}
	policy := c.Policy(p.Name, d.Name, p.AttachedTo, len(p.Statements), p.Principal != nil)
	shared := c.principal(p.Principal, nil)
	for i := range p.Statements {
		s := &p.Statements[i]
		c.list = c.list[:0]
		for j := range s.Conditions {
			c.list = append(c.list, c.condition(&s.Conditions[j]))
		}
		c.Add(&program.Statement{
			Policy: policy, Number: int32(i + 1), Line: int32(s.Line), Sid: s.Sid,
			Deny:       value.EqualFold(string(s.Effect), string(Deny)),
			Principal:  cmp.Or(shared, c.principal(s.Principal, s.NotPrincipal)),
			Action:     c.action(either(s.Action, s.NotAction)),
			Resource:   c.resource(either(s.Resource, s.NotResource)),
			Conditions: c.list,
		})
	}
}

func either(entries, notEntries []string) (_ []string, not bool) {
	if notEntries != nil {
		return notEntries, true
	}
	return entries, false
}

// startKey starts the text by which a memo knows a part: all that its meaning depends on.
// What the part has written goes last, so that one copy serves explanations too.
func (c *compiler) startKey(not bool) (length int) {
	mark := byte(2 * c.current)
	if not {
		mark++
	}
	c.key = append(c.key[:0], mark)
	return len(c.key)
}

func (c *compiler) addToKey(texts ...string) string {
	c.key = program.AppendWritten(c.key, texts...)
	return scratch.String(c.key)
}

func (c *compiler) action(entries []string, not bool) *program.Element {
	start := c.startKey(not)
	return c.actions.Get(c.addToKey(entries...), &c.Cold, func(key string) *program.Element {
		e, ids := c.lowerers[c.current].Actions(entries)
		e.Not = not
		element := c.Actions(e, program.Written(key[start:]))
		if len(ids) > 0 {
			element.Include(c.actionSetsOf(ids))
		}
		return element
	})
}

// actionSetsOf compiles each set once, however many statements name it.
func (c *compiler) actionSetsOf(ids []string) (sets []*program.Element) {
	if c.actionSets == nil {
		c.actionSets = map[string]*program.Element{}
	}
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		if c.actionSets[id] == nil {
			e, _ := c.lowerers[c.current].Actions(c.sets.ByID[id])
			c.actionSets[id] = c.Actions(e, program.Written(program.AppendWritten(nil, c.sets.ByID[id]...)))
		}
		sets = append(sets, c.actionSets[id])
	}
	return sets
}

func (c *compiler) resource(entries []string, not bool) *program.Element {
	start := c.startKey(not)
	return c.resources.Get(c.addToKey(entries...), &c.Cold, func(key string) *program.Element {
		e := c.lowerers[c.current].Resources(entries)
		e.Not = not
		return c.Element(e, program.Written(key[start:]))
	})
}

func (c *compiler) principal(principal, notPrincipal *Principal) *program.Element {
	p, not := cmp.Or(principal, notPrincipal), notPrincipal != nil
	if p == nil {
		return nil
	}
	c.startKey(not)
	kinds := p.callers().AppendKeys(make([]string, 0, dialect.MostKeys))
	c.key = append(c.key, byte(len(kinds)))
	for _, kind := range kinds {
		c.addToKey(kind, strconv.Itoa(len(p.Keyed[kind])))
	}
	start := len(c.key)
	for _, kind := range kinds {
		c.addToKey(p.Keyed[kind]...)
	}
	return c.principals.Get(c.addToKey(p.Names...), &c.Cold, func(key string) *program.Element {
		return c.Element(c.lowerers[c.current].Callers(p.callers(), not), program.Written(key[start:]))
	})
}

func (c *compiler) condition(written *Condition) *program.Condition {
	start := c.startKey(false)
	c.addToKey(written.Operator, written.Key)
	return c.conditions.Get(c.addToKey(written.Values...), &c.Cold, func(key string) *program.Condition {
		lowered := c.lowerers[c.current].Condition(written.Operator, written.Key, written.Values)
		return c.Condition(lowered, program.Written(key[start:]))
	})
}
