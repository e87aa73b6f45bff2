package account

import (
	"cmp"
	"slices"
	"strings"
	"unique"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/accountdoor"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/jsontree"
)

// An Option changes what [Compile] does.
type Option func(*options)

type options struct {
	shared  *Shared
	compile []verdict.Option
	known   accountdoor.Sets // may be nil
}

// WithShared supplies the policies that the account attaches as "shared/NAME".
func WithShared(s *Shared) Option {
	return func(o *options) { o.shared = s }
}

// WithCompileOptions passes options on to [verdict.Compile], for the account's own
// policies and for those of its sessions.
func WithCompileOptions(opts ...verdict.Option) Option {
	return func(o *options) { o.compile = append(o.compile, opts...) }
}

// Compile checks an account and compiles each of its policies once. A name that leads
// nowhere is an error, and so is a policy of another dialect, a trust policy that names no
// principal, and any other policy that names one. The error is [verdict.Problems].
//
// The directory keeps nothing that the caller could change afterwards.
func Compile(a *Account, opts ...Option) (*Directory, error) {
	var o options
	for _, opt := range opts {
		if opt != nil {
			opt(&o)
		}
	}
	return compile(cmp.Or(a, new(Account)), o)
}

func compile(a *Account, o options) (*Directory, error) {
	c := compiler{Account: a, shared: cmp.Or(o.shared, noShared)}
	if err := a.problems(c.shared); err != nil {
		return nil, err
	}
	c.documents.known = o.known
	c.documents.opts = append(slices.Clip(o.compile), verdict.WithParseOptions(verdict.WithDialect(a.Dialect)))
	c.compile()
	if c.documents.problems != nil {
		return nil, c.documents.problems
	}
	c.out.directory = Directory{c.out, c.shared}
	return &c.out.directory, nil
}

var noShared = new(Shared)

// problems returns what [Account.check] finds, as [verdict.Problems].
func (a *Account) problems(shared *Shared) error {
	var found documentCompiler
	for _, f := range a.check(shared) {
		found.fail(jsontree.PointerOf(f.path), f.code, f.message)
	}
	if found.problems != nil {
		return found.problems
	}
	return nil
}

// compiled is an account, but for the shared policies. What a decision reads comes first.
type compiled struct {
	directory Directory // that Compile returns, here so that one read from memory brings both
	callers   members
	lineage   lineage
	control   []*verdict.Set // each level's own policies

	naming
	roles       map[string]*role // by each of their names
	compileOpts []verdict.Option
	failure     *verdict.DecisionError // if not nil, the account is not known, and has no callers
}

// A member is a compiled user or role.
type member struct {
	name string // as in "user/al"
	rights
	identity
	role *role // nil for a user
}

// rights are a caller's policies. Its account's own are joined ahead. The shared ones are
// looked up in each decision, so that they can change.
type rights struct {
	own      *verdict.Set
	links    unique.Handle[inspect.Links] // mostly alike among accounts, so that they stay in the cache
	boundary policyRef
}

// A policyRef is one of the account's own policies, a shared one, or nothing.
type policyRef struct {
	own    *verdict.Set
	slot   uint32
	shared bool
}

func (r policyRef) in(s *Shared) *verdict.Set {
	if r.shared {
		return s.sets[r.slot]
	}
	return r.own
}

type role struct {
	entity              // without its policies, to name its sessions
	trust  *verdict.Set // empty if nobody may assume it
	names  []string     // as a resource, the usual one first
}

type compiler struct {
	*Account
	shared    *Shared
	documents documentCompiler
	out       *compiled

	policies     map[string]*verdict.Set
	groups       map[string]*group
	controlLinks inspect.Links
	joined       map[string]rights // by the groups and policies of a caller
}

type group struct {
	entity *entity
	refs   []policyRef
}

func (c *compiler) compile() {
	c.out = &compiled{
		naming:      newNaming(c.Account),
		roles:       map[string]*role{},
		compileOpts: c.documents.opts,
	}
	c.policies, c.groups, c.joined = map[string]*verdict.Set{}, map[string]*group{}, map[string]rights{}
	for _, name := range sortedKeys(c.Policies) {
		c.policies[name] = c.documents.compile(name, c.Policies[name], verdict.IdentityPolicy)
	}
	for i, policies := range c.Control {
		own, links := c.split(c.refs(policies), i+1)
		c.out.control = append(c.out.control, verdict.Union(own...))
		c.controlLinks += links
	}
	callers := make([]member, 0, len(c.Users)+len(c.Roles))
	entities := c.entities()
	for i := range entities {
		if e := &entities[i]; e.kind == groupKind {
			c.groups[e.name] = &group{e, c.held(e)}
		} else {
			callers = append(callers, c.member(e))
		}
	}
	slices.SortFunc(callers, func(a, b member) int { return strings.Compare(a.name, b.name) })
	c.out.callers = newMembers(callers)
}

func (c *compiler) member(e *entity) member {
	groups := make([]*entity, len(e.Groups))
	for i, name := range e.Groups {
		groups[i] = c.groups[name].entity
	}
	m := member{name: e.String(), rights: c.rights(e)}
	e.name = m.name[len(e.kind)+1:] // a variable then reads the bytes that the look-up has read
	m.identity = c.out.identify(e, groups, "")
	if e.Boundary != "" {
		m.boundary = c.ref(e.Boundary)
	}
	if e.kind != roleKind {
		return m
	}
	m.role = &role{entity: e.withoutPolicies(), trust: verdict.Union(), names: m.names}
	if e.trust != nil {
		m.role.trust = c.documents.compile(e.String()+"/trust", e.trust, verdict.ResourcePolicy)
	}
	lower := strings.ToLower(m.names[0])
	if c.out.cloud.Identities.LowerRoles && c.Names == CloudNames && lower != m.names[0] {
		m.role.names = append(slices.Clip(m.names), lower)
	}
	for _, name := range m.role.names {
		c.out.roles[name] = m.role
	}
	return m
}

// rights joins the policies of a caller and of its groups. Callers that have the same
// ones share the result.
func (c *compiler) rights(e *entity) rights {
	key := strings.Join(e.Groups, "?") + "*" + strings.Join(e.Policies, "?") // no name holds these marks
	if r, ok := c.joined[key]; ok && len(e.Inline) == 0 {
		return r
	}
	refs := c.held(e)
	for _, name := range e.Groups {
		refs = append(refs, c.groups[name].refs...)
	}
	own, links := c.split(refs, 0)
	r := rights{own: inspect.Identity(c.out.cloud, c.Names == OwnNames, own), links: unique.Make(links + c.controlLinks)}
	if len(e.Inline) == 0 {
		c.joined[key] = r
	}
	return r
}

// held returns the inline policies of e, and then those that are attached to it.
func (c *compiler) held(e *entity) (refs []policyRef) {
	for _, name := range sortedKeys(e.Inline) {
		refs = append(refs, policyRef{own: c.documents.compile(e.String()+"/"+name, e.Inline[name], verdict.IdentityPolicy)})
	}
	return append(refs, c.refs(e.Policies)...)
}

func (c *compiler) refs(policies []string) []policyRef {
	refs := make([]policyRef, len(policies))
	for i, name := range policies {
		refs[i] = c.ref(name)
	}
	return refs
}

func (c *compiler) ref(policy string) policyRef {
	name, isShared := strings.CutPrefix(policy, sharedPrefix)
	if !isShared {
		return policyRef{own: c.policies[name]}
	}
	slot := c.shared.slots[name]
	c.out.lineage.use(c.shared, slot)
	return policyRef{slot: slot, shared: true}
}

// split parts the account's own policies from the shared ones, and drops repeats.
func (c *compiler) split(refs []policyRef, level int) (own []*verdict.Set, links inspect.Links) {
	seen := make(map[policyRef]bool, len(refs))
	var linked []inspect.Link
	for _, ref := range refs {
		switch {
		case seen[ref]:
		case ref.shared:
			linked = append(linked, inspect.Link{Slot: ref.slot, Level: level})
		default:
			own = append(own, ref.own)
		}
		seen[ref] = true
	}
	return own, inspect.PackLinks(linked)
}
