package who

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// InAccount judges each user and role of an export by its own policies, those of
// its groups and its boundary. To assume a role of the account, that role's trust
// policy counts too, and so do the outsiders whom it names. A policy that cannot be read
// makes its callers unknown.
func InAccount(export *iac.Account, parse []verdict.ParseOption, q Question) (Answer, error) {
	callers := slices.Concat(export.Users, export.Roles)
	if len(callers) == 0 {
		return Answer{}, errNoCallers
	}
	s, err := newSearcher(q, []verdict.Dialect{verdict.AWS}, callers[0].ARN)
	if err != nil {
		return Answer{}, err
	}
	a := account{searcher: s, parse: parse, read: map[*iac.Policy]readPolicy{}}
	a.anything, err = s.compile(inspect.Allow(aws, "*", "*"))
	if err != nil {
		return Answer{}, err
	}
	for _, e := range slices.Concat(callers, export.Groups) {
		s.wellFormed.LearnResource(e.ARN)
	}
	answer := Answer{Callers: a.readTrusts(export.Roles), Judged: len(callers), Notes: s.notes()}
	for i, e := range callers {
		q.progress(i, len(callers))
		answer.add(a.judge(e))
	}
	a.addOutsiders(&answer, callers)
	a.addGaps(&answer, export, callers[0].ARN)
	slices.SortStableFunc(answer.Callers, func(a, b Caller) int { return strings.Compare(a.Name, b.Name) })
	return answer, nil
}

var errNoCallers = errors.New("the export has no user and no role to judge; make it without --filter")

// aws is the only cloud that exports an account.
var aws = dialect.ByName(string(verdict.AWS))

type account struct {
	*searcher
	trusts
	parse    []verdict.ParseOption
	read     map[*iac.Policy]readPolicy
	anything *policy // stands in for a policy that is not known
}

type readPolicy struct {
	*policy
	unknown string // why it is nil
}

// load reads a policy once. Before it is compiled, edit may change it.
func (a *account) load(source *iac.Policy, edit func(*verdict.Policy)) readPolicy {
	if p, known := a.read[source]; known {
		return p
	}
	var p readPolicy
	parsed, err := source.Parse(a.parse...)
	if err == nil {
		if edit != nil {
			edit(parsed)
		}
		p.policy, err = a.compile(parsed)
	}
	if err != nil {
		p.unknown = cmp.Or(source.Unknown(), "a policy cannot be read: "+firstMessage(err))
	}
	a.read[source] = p
	return p
}

func (a *account) judge(e *iac.Entity) Caller {
	t := trial{names: []string{e.ARN}, fact: factsOf(e)}
	groupOf := map[string]string{} // by the name of a policy
	var unknownIdentity, unknownBoundary string
	for _, holder := range append([]*iac.Entity{e}, e.Groups...) {
		for _, source := range slices.Concat(holder.Inline, holder.Attached) {
			p := a.load(source, nil)
			if p.policy == nil {
				unknownIdentity = cmp.Or(unknownIdentity, p.unknown)
			} else if _, seen := groupOf[p.Name]; !seen {
				t.policies[dialect.IdentityLayer] = append(t.policies[dialect.IdentityLayer], p.policy)
				groupOf[p.Name] = ""
				if holder != e {
					groupOf[p.Name] = holder.Name
				}
			}
		}
	}
	if e.Boundary != nil {
		if p := a.load(e.Boundary, nil); p.policy != nil {
			t.policies[dialect.BoundaryLayer] = []*policy{p.policy}
		} else {
			unknownBoundary = p.unknown
		}
	}

	example, doubt := a.tryWithTrusts(t)
	if example != nil {
		if example.Decision.Layer == verdict.IdentityLayer {
			example.Group = groupOf[example.Decision.Policy]
		}
		return Caller{e.ARN, cmp.Or(unknownBoundary, unknownIdentity), example}
	}
	if unknownIdentity != "" && doubt == "" {
		t.policies[dialect.IdentityLayer] = append(t.policies[dialect.IdentityLayer], a.anything)
		example, doubt = a.tryWithTrusts(t)
		if example != nil {
			doubt = unknownIdentity
		}
	}
	return Caller{Name: e.ARN, Unknown: doubt}
}

// inLayers judges the policies of t in one account, for the calls of the last
// kind that are of no earlier one.
func (t trial) inLayers(calls ...dialect.SpecialCall) trial {
	layers := verdict.Layers{Identity: union(t.policies[dialect.IdentityLayer]), SameAccount: true}
	setting := inspect.Setting{
		Order: &aws.Layers, Open: []dialect.Layer{dialect.IdentityLayer}, Vias: rule.Direct | rule.Role | rule.Account,
	}
	if policies := t.policies[dialect.BoundaryLayer]; policies != nil {
		layers.Boundary, setting.Open = union(policies), append(setting.Open, dialect.BoundaryLayer)
	}
	if policies := t.policies[dialect.ResourceLayer]; policies != nil {
		layers.Resource, setting.Open = union(policies), append(setting.Open, dialect.ResourceLayer)
	}
	t.evaluator, t.cases = layers, make([]compare.Case, len(calls))
	last := len(calls) - 1
	for i, call := range calls[:last] {
		t.cases[i].SpecialCall = call
	}
	t.cases[last] = compare.NewCase(calls[last], setting)
	return t
}

// factsOf returns the keys that AWS fills in from the caller itself. The tags of a
// role are not among them, since a session may bring its own.
func factsOf(e *iac.Entity) func(rule.Key) ([]string, bool) {
	isUser := e.Trust == nil
	account, hasAccount := aws.Resources.Field(e.ARN, dialect.AccountField)
	return func(key rule.Key) ([]string, bool) {
		is := func(m dialect.Meaning) bool { return value.EqualFold(key.Name, aws.Keys[m]) }
		switch {
		case is(dialect.CallerName):
			return []string{e.ARN}, true
		case is(dialect.CallerAccount):
			return []string{account}, hasAccount
		case !isUser:
			return nil, is(dialect.UserName)
		case is(dialect.UserName):
			return []string{e.Name}, true
		case is(dialect.UserID):
			return []string{e.ID}, e.ID != ""
		case value.HasPrefixFold(key.Name, aws.Keys[dialect.CallerTag]):
			tag := key.Name[len(aws.Keys[dialect.CallerTag]):]
			for _, name := range slices.Sorted(maps.Keys(e.Tags)) {
				if value.Lower(name) == tag {
					return []string{e.Tags[name]}, true
				}
			}
			return nil, true
		}
		return nil, false
	}
}
