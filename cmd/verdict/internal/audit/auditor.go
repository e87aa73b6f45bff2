package audit

import (
	"cmp"
	"slices"

	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/prove"
	"github.com/verdict/verdict/internal/value"
)

// An auditor has what the searches for all of an account's callers share.
type auditor struct {
	*model
	*judge
	goal    *Goal // nil: to be an administrator
	actions []*action

	users, roles, groups, attachable *pool
	denyingGroups                    *pool // those that may help, and have a deny

	trustingMany *pool                // the roles whose trust policies name more than single callers
	trustingAll  []*entity            // those of them that may take a caller whose own policies are silent
	byTrusted    map[string][]*entity // the roles that name a caller or a group, by its name in lower case
	byService    map[string]*pool

	known      map[string]bool  // every name of a user, a group or a role, in lower case
	spent      map[*entity]bool // see giveUp
	inventions map[[3]string]*entity
	trusts     map[*entity]*document
	versions   map[*entity][]*document
}

func newAuditor(account *export.Account, goal *Goal) (*auditor, error) {
	m, err := newModel(account)
	if err != nil {
		return nil, err
	}
	j := &judge{rules: map[ruleKey]*prove.Rule{}, proofs: map[string]*prove.Failure{}}
	j.everyAction = "*"
	if account.Names != "" {
		j.everyAction = "*:*" // a cloud has no action without a service
	}
	j.prover.Compile = account.Options
	a := &auditor{
		model: m, judge: j, goal: goal, known: map[string]bool{},
		byTrusted: map[string][]*entity{}, byService: map[string]*pool{}, spent: map[*entity]bool{},
		inventions: map[[3]string]*entity{}, trusts: map[*entity]*document{}, versions: map[*entity][]*document{},
	}
	for i := range m.cloud.Identities.Ways {
		way := &m.cloud.Identities.Ways[i]
		for _, name := range way.Actions {
			a.actions = append(a.actions, &action{way, name, slices.Contains(m.calls.Inline, name)})
		}
	}
	if name := m.calls.CreatePolicy; name != "" {
		a.actions = append(a.actions, &action{Way: &createPolicy, name: name})
	}
	a.indexCallers()
	a.indexGroupsAndPolicies()
	return a, nil
}

// reaches reports whether some rights are the goal's.
func (a *auditor) reaches(r *rights) answer {
	if r.goal != nil {
		return *r.goal
	}
	var found answer
	switch {
	case r.unknown != "":
	case a.goal == nil:
		found = a.isAdmin(r)
	case r == r.rights: // unchanged
		found.yes = a.goal.Callers[r.name]
	default:
		example := a.prove(ruleKey{false, a.goal.Action, a.goal.Resource}, r.judge, r.layers(nil))
		if example != nil && example.Request == nil {
			found.doubt = example.Doubt
		}
		// Whether a role can be assumed is up to its trust policy too.
		found.yes = example != nil && example.Request != nil && !a.cloud.Layers.AssumesRole(example.Request.Action)
	}
	r.goal = &found
	return found
}

// usable returns the actions of the ways that a caller may be allowed.
func (a *auditor) usable(r *rights) []*action {
	if r.usable != nil {
		return r.usable
	}
	r.usable = []*action{}
	for _, action := range a.actions {
		mayBeTrusted := action.Kind == dialect.AssumeRole && a.calls.TrustSuffices
		if mayBeTrusted || r.granted(action.name) != nil {
			r.usable = append(r.usable, action)
		}
	}
	return r.usable
}

// mayChange reports whether some caller that is held may do more than gain others.
func (a *auditor) mayChange(s *state) bool {
	changes := func(action *action) bool { return !change{kind: action.Kind}.gains() }
	return len(s.changes) > 0 ||
		slices.ContainsFunc(s.held, func(e *entity) bool { return slices.ContainsFunc(a.usable(s.rightsOf(e)), changes) })
}

// trusting returns the roles that a caller need not find through its own policies.
func (a *auditor) trusting(r *rights) [][]*entity {
	lists := [][]*entity{a.trustingAll}
	for _, name := range r.judge.Principal {
		lists = append(lists, a.byTrusted[value.Lower(name)])
	}
	return lists
}

func (a *auditor) indexCallers() {
	for _, e := range a.byName {
		for _, name := range slices.Concat(e.resources, e.self.Principal) {
			a.known[value.Lower(name)] = true
		}
	}
	var users, roles, trustingMany []*entity
	for _, e := range a.callers {
		if e.kind == dialect.UserEntity {
			users = append(users, e)
		} else if !e.isFixed {
			roles = append(roles, e)
			if a.indexTrust(e) {
				trustingMany = append(trustingMany, e)
			}
		}
	}
	for _, e := range a.callers {
		e.rank = a.rankCaller(e)
	}
	a.sortCallers(users, roles, trustingMany)
}

func (a *auditor) sortCallers(users, roles, trustingMany []*entity) {
	byRank := func(x, y *entity) int { return cmp.Compare(x.rank, y.rank) }
	slices.SortStableFunc(a.trustingAll, byRank)
	for _, list := range a.byTrusted {
		slices.SortStableFunc(list, byRank)
	}
	a.users, a.roles, a.trustingMany = newPool(users), newPool(roles), newPool(trustingMany)
	clear(a.byService)
}

// putFirst has the searches try the callers that are one step from the goal before the other active ones.
func (a *auditor) putFirst(isClose func(*entity) bool) {
	for _, e := range a.callers {
		if isClose(e) {
			e.rank = isNear
		}
	}
	a.sortCallers(a.users.all, a.roles.all, a.trustingMany.all)
}

// indexTrust files a role under the callers that it names, and reports whether it may trust others too.
func (a *auditor) indexTrust(role *entity) (trustsMany bool) {
	trustsAll := role.unknownTrust != ""
	var entries []entry
	if role.trust != nil {
		entries = entriesOf(role.trust.Policy)
	}
	for _, e := range entries {
		name := value.Lower(e.name)
		switch outsider := a.outsider(e); {
		case a.known[name]:
			a.byTrusted[name] = append(a.byTrusted[name], role)
		case outsider.Kind == Everyone, !e.isService && outsider.Kind == "" && !a.isRoot(e.name):
			trustsAll = true
		case outsider.Kind == "" && !e.isService:
			trustsMany = true
		}
	}
	if trustsAll && a.calls.TrustSuffices {
		a.trustingAll = append(a.trustingAll, role)
	}
	return trustsMany || trustsAll
}

func (a *auditor) rankCaller(e *entity) rank {
	r := a.start(e).rightsOf(e)
	reached := a.reaches(r)
	if reached.yes {
		return isGoal
	}
	isGranted := func(action *action) bool { return r.granted(action.name) != nil }
	isTrusted := a.calls.TrustSuffices && slices.ContainsFunc(a.trusting(r), func(list []*entity) bool { return list != nil })
	if e.unknown+reached.doubt != "" || isTrusted || slices.ContainsFunc(a.usable(r), isGranted) {
		return isActive
	}
	return isInert
}

func (a *auditor) indexGroupsAndPolicies() {
	var groups, denying, policies []*entity
	for _, key := range sortedKeys(a.policies) {
		p := a.policies[key]
		p.rank = a.rankPolicy(p)
		policies = append(policies, p)
	}
	for _, name := range sortedKeys(a.Groups) {
		group := a.byName["group/"+name]
		group.rank = isInert
		group.isTrusted = a.byTrusted[value.Lower(group.resources[0])] != nil
		if group.unknown != "" || group.isTrusted {
			group.rank = isActive
		}
		for _, p := range group.policies {
			group.rank = min(group.rank, a.rankPolicy(p))
		}
		groups = append(groups, group)
		if a.start(nil).denies(group) && group.unknown == "" && group.rank != isInert {
			denying = append(denying, group)
		}
	}
	a.groups, a.denyingGroups, a.attachable = newPool(groups), newPool(denying), newPool(policies)
}

func (a *auditor) rankPolicy(p *entity) rank {
	if p.text == nil || a.goal != nil {
		return isActive
	}
	allows := func(name string) bool { return p.text.on(name).resources != nil }
	helps := func(action *action) bool {
		return allows(action.name) || slices.ContainsFunc(action.With, func(c dialect.ServiceCall) bool { return allows(c.Action) })
	}
	switch {
	case p.text.allowsAll:
		return isGoal
	case p.text.isBroad || slices.ContainsFunc(a.actions, helps):
		return isActive
	}
	return isInert
}

func (a *auditor) isListed(kind dialect.Entity, name string) bool {
	pools := map[dialect.Entity]*pool{dialect.UserEntity: a.users, dialect.RoleEntity: a.roles, dialect.PolicyEntity: a.attachable}
	return a.byName[string(kind)+"/"+name] != nil || pools[kind].byTail[value.Lower(name)] != nil
}

// An outcome is what the search has found for one caller. With neither, it has no chain.
type outcome struct {
	chain *chain
	doubt string
}

// searchAll has an outcome for each caller that is not at the goal already.
func (a *auditor) searchAll(progress func(done, total int)) map[*entity]outcome {
	outcomes := map[*entity]outcome{}
	var rest []*search
	for _, e := range a.callers {
		x := &search{auditor: a, caller: e, left: maxAny, doubt: e.rights.goal.doubt}
		switch {
		case e.unknown != "":
			outcomes[e] = outcome{doubt: e.unknown}
		case e.rank == isActive:
			outcomes[e] = outcome{chain: x.shortest(1, 1)}
			if outcomes[e].chain == nil {
				rest = append(rest, x)
			}
		}
	}
	a.putFirst(func(e *entity) bool { return outcomes[e].chain != nil })
	for i, x := range rest {
		progress(len(a.callers)-len(rest)+i, len(a.callers))
		var found *chain
		if !a.spent[x.caller] {
			found = x.run()
		}
		outcomes[x.caller] = outcome{found, x.doubt}
	}
	return outcomes
}
