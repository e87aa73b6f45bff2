package audit

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/snapshot"
)

// An entity is something that a call can be about: a user, a group, a role or a policy.
type entity struct {
	kind      dialect.Entity
	name      string   // as in "user/al"
	resources []string // what a request calls it; the first is the usual name
	unknown   string   // why its rights, or its text, are not known
	isFixed   bool     // only the cloud changes it
	isTrusted bool     // it is a group that some trust policy names
	rank      rank

	policies []*entity // of a user, a group or a role
	groups   []*entity
	boundary *entity
	self     snapshot.Snapshot // a caller's names and keys, and its layers as they are
	tags     map[string]string
	rights   *rights // before any change

	trust        *document // of a role; nil if it trusts nobody, or with unknownTrust
	unknownTrust string

	text     *document // of a policy
	isInline bool
	managed  *export.Managed
}

// A rank puts the entities that promise most first, so that a search need not look at the rest.
type rank uint8

const (
	isGoal   rank = iota // an administrator, or what gives every right
	isNear               // a caller that is one step from the goal
	isActive             // it may lead on
	isInert              // it leads nowhere unless it is changed
)

// A model is an account as a search sees it.
type model struct {
	*export.Account
	cloud *dialect.Dialect
	calls *dialect.WayCalls

	callers  []*entity // in order of name
	byName   map[string]*entity
	policies map[string]*entity // by the name that attaches them
	control  []*verdict.Set

	everything    *document
	administrator *entity // the cloud's own policy
	newInline     *entity // one that a caller writes
	documents     int
	err           error // the first that a compilation gave
}

func newModel(a *export.Account) (*model, error) {
	m := &model{Account: a, cloud: a.Cloud(), byName: map[string]*entity{}, policies: map[string]*entity{}}
	m.calls = &m.cloud.Identities.Calls
	m.everything = m.compile("everything", inspect.Allow(m.cloud, "*", "*"))
	m.newInline = &entity{kind: dialect.PolicyEntity, name: "policy/(a new inline one)", text: m.everything, isInline: true}
	for _, key := range slices.Concat(sortedKeys(a.Managed), sortedKeys(a.Policies), sortedKeys(a.Shared)) {
		m.addPolicy(key)
	}
	if m.administrator == nil {
		m.administrator = m.newPolicy(&export.Managed{Name: m.calls.Administrator, System: true})
		m.administrator.text = m.everything
	}
	for _, name := range sortedKeys(a.Groups) {
		m.addGroup(name, a.Groups[name])
	}
	for _, name := range a.Directory.Callers() {
		m.addCaller(name)
	}
	return m, m.err
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// resource returns what requests call a group or a policy.
func (m *model) resource(kind dialect.Entity, form dialect.CallerForm, owner, name string) string {
	if m.Names != account.CloudNames || form == "" {
		return owner + "/" + string(kind) + "/" + name
	}
	parts := m.cloud.Resources.Split(form.Name(owner, name))
	if m.Partition != "" {
		parts[m.cloud.Resources.Index(dialect.PartitionField)] = m.Partition
	}
	return strings.Join(parts, ":")
}

func (m *model) newPolicy(about *export.Managed) *entity {
	owner := m.ID
	if about.System {
		owner = cmp.Or(m.calls.SystemOwner, owner)
	}
	resource := cmp.Or(about.Resource, m.resource(dialect.PolicyEntity, m.cloud.Identities.Policy, owner, about.Name))
	return &entity{
		kind: dialect.PolicyEntity, name: "policy/" + about.Name, resources: []string{resource},
		unknown: about.Unknown, isFixed: about.System, managed: about,
	}
}

func (m *model) addPolicy(key string) {
	if m.policies[key] != nil {
		return
	}
	about := cmp.Or(m.Managed[key], &export.Managed{Name: key, System: m.Shared[key] != nil})
	p := m.newPolicy(about)
	if source := m.Policy(key); source != nil {
		p.text = m.compile(about.Name, source)
	}
	if about.System && about.Name == m.calls.Administrator && p.text != nil && p.text.allowsAll {
		m.administrator = p
	}
	m.policies[key] = p
}

func (m *model) newHolder(name string, attached []string, inline map[string]*verdict.Policy) *entity {
	kind, _, _ := strings.Cut(name, "/")
	e := &entity{kind: dialect.Entity(kind), name: name}
	for _, policy := range sortedKeys(inline) {
		text := m.compile(name+"/"+policy, inline[policy])
		e.policies = append(e.policies, &entity{kind: dialect.PolicyEntity, name: "policy/" + policy, text: text, isInline: true})
	}
	for _, key := range attached {
		e.policies = append(e.policies, m.policies[key])
	}
	m.byName[name] = e
	return e
}

func (m *model) addGroup(name string, g account.Group) {
	e := m.newHolder("group/"+name, g.Policies, g.Inline)
	e.unknown = m.Missing(e.name, export.Policies)
	called := name
	if m.cloud.Identities.ByNumber && m.Names == account.CloudNames {
		called = cmp.Or(g.ID, name)
	}
	e.resources = []string{cmp.Or(m.GroupNames[name], m.resource(e.kind, m.cloud.Identities.Group, m.ID, called))}
}

func (m *model) addCaller(caller string) {
	name, isUser := strings.CutPrefix(caller, "user/")
	u := m.Users[name]
	role := m.Roles[strings.TrimPrefix(caller, "role/")]
	if !isUser {
		u = account.User{Policies: role.Policies, Inline: role.Inline, Boundary: role.Boundary, Tags: role.Tags}
	}
	e := m.newHolder(caller, u.Policies, u.Inline)
	e.boundary, e.tags = m.policies[u.Boundary], u.Tags
	e.unknown, e.unknownTrust, e.isFixed = m.Unknown(caller), m.Missing(caller, export.Trust), m.Linked[caller]
	for _, group := range u.Groups {
		e.groups = append(e.groups, m.byName["group/"+group])
	}
	if !isUser && role.Trust != nil {
		e.trust = m.compile(caller+"/trust", role.Trust)
	}
	m.identify(e, m.Directory.Caller(caller))
	if e.self.Layers != nil {
		m.control = e.self.Layers.Control
	}
	m.callers = append(m.callers, e)
}

// identify gives e the names and the keys of a caller.
func (m *model) identify(e *entity, c account.Caller) {
	now, err := snapshot.Of(c)
	if err != nil {
		m.err = cmp.Or(m.err, err)
		return
	}
	e.self = snapshot.Snapshot{Layers: now.Layers, Principal: now.Principal, Context: now.Context, KeyPrefix: now.KeyPrefix}
	own := now.Principal[0]
	e.resources = []string{own}
	if e.kind == dialect.RoleEntity {
		e.resources = slices.Clone(now.Principal)
	}
	if lower := strings.ToLower(own); e.kind == dialect.RoleEntity && m.cloud.Identities.LowerRoles && lower != own {
		e.resources = append(e.resources, lower)
	}
	if e.kind == dialect.UserEntity && m.Names == account.CloudNames {
		for _, start := range m.cloud.Identities.OtherPaths[e.kind] {
			e.resources = append(e.resources, strings.Replace(own, ":user/", ":"+start, 1))
		}
	}
	e.resources = slices.Compact(e.resources)
}

// invent returns an entity that the account does not have, or nil if the name cannot be one's.
func (m *model) invent(kind dialect.Entity, name string) *entity {
	if kind == dialect.PolicyEntity {
		p := m.newPolicy(&export.Managed{Name: name})
		p.text = m.everything
		return p
	}
	alone := account.Account{Dialect: m.Dialect, ID: m.ID, Names: m.Names, AppID: m.AppID, Partition: m.Partition}
	if kind == dialect.UserEntity {
		alone.Users = map[string]account.User{name: {}}
	} else {
		alone.Roles = map[string]account.Role{name: {ID: name}}
	}
	directory, err := account.Compile(&alone)
	if err != nil {
		return nil
	}
	e := &entity{kind: kind, name: string(kind) + "/" + name, rank: isInert}
	m.identify(e, directory.Caller(e.name))
	return e
}
