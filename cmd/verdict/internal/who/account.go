package who

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	accounts "github.com/verdict/verdict/account"
	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/value"
)

// InAccount judges each user and role of an account by its own policies, those of
// its groups and its boundary. To assume a role of the account, that role's trust
// policy counts too, and so do the outsiders whom it names. What the account lacks
// makes the callers that it could touch unknown.
func InAccount(source *export.Account, q Question) (Answer, error) {
	a, err := newAccount(source, q)
	if err != nil {
		return Answer{}, err
	}
	answer := Answer{Callers: a.readTrusts(), Judged: len(a.callers), Notes: slices.Concat(a.notes(), source.Notes)}
	for i, name := range a.callers {
		q.progress(i, len(a.callers))
		answer.add(a.judge(name))
	}
	a.addOutsiders(&answer)
	a.addGaps(&answer)
	if q.Chains && a.err == nil {
		a.err = a.addChains(&answer)
	}
	slices.SortStableFunc(answer.Callers, func(a, b Caller) int { return strings.Compare(a.Name, b.Name) })
	return answer, a.err
}

type account struct {
	*searcher
	trusts
	source  *export.Account
	cloud   *dialect.Dialect
	order   *dialect.Layers
	callers []string // as in "user/al"

	read     map[*verdict.Policy]*policy
	anything *policy // stands in for a policy that is not known
	err      error   // the first that a compilation gave
}

func newAccount(source *export.Account, q Question) (*account, error) {
	a := &account{source: source, cloud: source.Cloud(), callers: source.Directory.Callers(), read: map[*verdict.Policy]*policy{}}
	a.order = a.cloud.Order(source.Names == accounts.OwnNames)
	home := ""
	if len(a.callers) > 0 {
		home = a.namesOf(a.callers[0])[0]
	}
	var err error
	a.searcher, err = newSearcher(q, []verdict.Dialect{source.Dialect}, home)
	if err != nil {
		return nil, err
	}
	for _, caller := range a.callers {
		a.wellFormed.LearnResource(a.namesOf(caller)[0])
	}
	for _, name := range source.GroupNames {
		a.wellFormed.LearnResource(name)
	}
	a.anything, err = a.compile(inspect.Allow(a.cloud, "*", "*"))
	return a, err
}

func (a *account) namesOf(caller string) []string { return a.source.Directory.Caller(caller).Names() }

// title returns what an answer calls a caller.
func (a *account) title(caller string) string {
	if a.source.ByARN {
		return a.namesOf(caller)[0]
	}
	return caller
}

// load compiles a policy once. Decisions call it by name, unless it has one of its own.
func (a *account) load(name string, source *verdict.Policy) *policy {
	if a.read[source] == nil {
		named := *source
		named.Name = cmp.Or(source.Name, name)
		p, err := a.compile(&named)
		a.read[source], a.err = cmp.Or(p, a.anything), cmp.Or(a.err, err)
	}
	return a.read[source]
}

func (a *account) attached(names ...string) (policies []*policy) {
	for _, name := range names {
		policies = append(policies, a.load(name, a.source.Policy(name)))
	}
	return policies
}

// held returns the inline policies of a holder, and then those that are attached to it.
func (a *account) held(holder string, inline map[string]*verdict.Policy, attached []string) (policies []*policy) {
	for _, name := range slices.Sorted(maps.Keys(inline)) {
		policies = append(policies, a.load(holder+"/"+name, inline[name]))
	}
	return append(policies, a.attached(attached...)...)
}

// trialOf also returns the group that gives each policy, by the policy's name.
func (a *account) trialOf(caller string) (t trial, groupOf map[string]string) {
	name, isUser := strings.CutPrefix(caller, "user/")
	u := a.source.Users[name]
	if role := a.source.Roles[strings.TrimPrefix(caller, "role/")]; !isUser {
		u = accounts.User{Policies: role.Policies, Inline: role.Inline, Boundary: role.Boundary}
	}
	now, err := snapshot.Of(a.source.Directory.Caller(caller))
	a.err = cmp.Or(a.err, err)
	t, groupOf = trial{names: now.Principal, fact: a.factsOf(now, isUser)}, map[string]string{}
	add := func(group string, policies []*policy) {
		for _, p := range policies {
			if _, seen := groupOf[p.Name]; !seen {
				groupOf[p.Name] = group
			}
			if !slices.Contains(t.policies[dialect.IdentityLayer], p) {
				t.policies[dialect.IdentityLayer] = append(t.policies[dialect.IdentityLayer], p)
			}
		}
	}
	add("", a.held(caller, u.Inline, u.Policies))
	for _, group := range u.Groups {
		add(group, a.held("group/"+group, a.source.Groups[group].Inline, a.source.Groups[group].Policies))
	}
	if u.Boundary != "" {
		t.policies[dialect.BoundaryLayer] = a.attached(u.Boundary)
	}
	// The search takes all levels for one, which allows more. The evaluator keeps them apart.
	t.policies[dialect.ControlLayer] = a.attached(slices.Concat(a.source.Control...)...)
	return t, groupOf
}

func (a *account) judge(caller string) Caller {
	t, groupOf := a.trialOf(caller)
	example, doubt := a.tryWithTrusts(t)
	if example != nil {
		if example.Decision.Layer == verdict.IdentityLayer {
			example.Group = groupOf[example.Decision.Policy]
		}
		return Caller{Name: a.title(caller), Unknown: a.source.Unknown(caller), Example: example}
	}
	if missing := a.source.MissingPolicies(caller); missing != "" && doubt == "" {
		t.policies[dialect.IdentityLayer] = append(t.policies[dialect.IdentityLayer], a.anything)
		example, doubt = a.tryWithTrusts(t)
		if example != nil {
			doubt = missing
		}
	}
	return Caller{Name: a.title(caller), Unknown: doubt}
}

// inLayers judges the policies of t in one account, for the calls of the last
// kind that are of no earlier one.
func (a *account) inLayers(t trial, calls ...dialect.SpecialCall) trial {
	identity := []*verdict.Set{union(t.policies[dialect.IdentityLayer])}
	layers := verdict.Layers{
		Identity: inspect.Identity(a.cloud, a.source.Names == accounts.OwnNames, identity), SameAccount: true,
	}
	setting := inspect.Setting{
		Order: a.order, Open: []dialect.Layer{dialect.IdentityLayer},
		Vias: rule.Direct | rule.Role | rule.Account | rule.Delegated | rule.Public,
	}
	if policies := t.policies[dialect.BoundaryLayer]; policies != nil {
		layers.Boundary, setting.Open = union(policies), append(setting.Open, dialect.BoundaryLayer)
	}
	if policies := t.policies[dialect.ResourceLayer]; policies != nil {
		layers.Resource, setting.Open = union(policies), append(setting.Open, dialect.ResourceLayer)
	}
	for _, level := range a.source.Control {
		layers.Control = append(layers.Control, union(a.attached(level...)))
	}
	if layers.Control != nil {
		setting.Open = append(setting.Open, dialect.ControlLayer)
	}
	t.evaluator, t.cases = layers, make([]compare.Case, len(calls))
	if layers.Resource == nil {
		t.evaluator = ownSide{layers, a.order}
	}
	last := len(calls) - 1
	for i, call := range calls[:last] {
		t.cases[i].SpecialCall = call
	}
	t.cases[last] = compare.NewCase(calls[last], setting)
	return t
}

// factsOf returns the keys that the account fills in from the caller itself. A role's id and
// tags are not among them where a session brings its own.
func (a *account) factsOf(now snapshot.Snapshot, isUser bool) func(rule.Key) ([]string, bool) {
	hasSessions := !isUser && a.cloud.Identities.SessionKey != ""
	return func(key rule.Key) ([]string, bool) {
		isOfSession := value.EqualFold(key.Name, a.cloud.Keys[dialect.UserID]) || value.HasPrefixFold(key.Name, now.KeyPrefix)
		if !now.Fixes(key.Name) || hasSessions && isOfSession {
			return nil, false
		}
		for name, fixed := range now.Context {
			if text, ok := fixed.(string); ok && value.EqualFold(name, key.Name) {
				return []string{text}, true
			}
		}
		return nil, true
	}
}
