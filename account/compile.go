package account

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/jsontree"
)

// An Option changes what [Compile] does.
type Option func(*options)

type options struct {
	shared  *Shared
	compile []verdict.Option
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
	c := compiler{Account: cmp.Or(a, new(Account)), shared: cmp.Or(o.shared, noShared)}
	for _, f := range c.check(c.shared) {
		c.documents.fail(pointerTo(f.path), f.code, f.message)
	}
	if c.documents.problems != nil {
		return nil, c.documents.problems
	}
	c.documents.opts = append(slices.Clip(o.compile), verdict.WithParseOptions(verdict.WithDialect(a.Dialect)))
	c.compile()
	if c.documents.problems != nil {
		return nil, c.documents.problems
	}
	return &Directory{c.out, c.shared}, nil
}

var noShared = new(Shared)

func pointerTo(path []string) (pointer string) {
	for _, token := range path {
		pointer = jsontree.Pointer(pointer, token)
	}
	return pointer
}

// compiled is an account, but for the shared policies.
type compiled struct {
	callers map[string]*member
	lineage lineage
	control []*verdict.Set // each level's own policies

	naming
	roles       map[string]*member // by each of their names
	compileOpts []verdict.Option
}

// A member is a compiled user or role.
type member struct {
	rights
	identity
	role *role // nil for a user
}

// rights are a caller's policies. Its account's own are joined ahead. The shared ones are
// looked up in each decision, so that they can change.
type rights struct {
	own      *verdict.Set
	links    []inspect.Link // of the identity layer, and of the control levels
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
}

type compiler struct {
	*Account
	shared    *Shared
	documents documentCompiler
	out       *compiled

	policies     map[string]*verdict.Set
	groups       map[string]*group
	controlLinks []inspect.Link
	joined       map[string]rights // by the groups and policies of a caller
}

type group struct {
	entity *entity
	refs   []policyRef
}

func (c *compiler) compile() {
	c.out = &compiled{
		callers:     make(map[string]*member, len(c.Users)+len(c.Roles)),
		naming:      newNaming(c.Account),
		roles:       map[string]*member{},
		compileOpts: c.documents.opts,
	}
	c.policies, c.groups, c.joined = map[string]*verdict.Set{}, map[string]*group{}, map[string]rights{}
	for _, name := range sortedKeys(c.Policies) {
		c.policies[name] = c.documents.compile(name, c.Policies[name], verdict.IdentityPolicy)
	}
	for i, policies := range c.Control {
		own, links := c.split(c.refs(policies), i+1)
		c.out.control = append(c.out.control, verdict.Union(own...))
		c.controlLinks = append(c.controlLinks, links...)
	}
	entities := c.entities()
	for i := range entities {
		if e := &entities[i]; e.kind == groupKind {
			c.groups[e.name] = &group{e, c.held(e)}
		} else {
			c.caller(e)
		}
	}
}

func (c *compiler) caller(e *entity) {
	groups := make([]*entity, len(e.Groups))
	for i, name := range e.Groups {
		groups[i] = c.groups[name].entity
	}
	m := &member{rights: c.rights(e), identity: c.out.identify(e, groups, "")}
	if e.Boundary != "" {
		m.boundary = c.ref(e.Boundary)
	}
	c.out.callers[e.String()] = m
	if e.kind != roleKind {
		return
	}
	m.role = &role{entity: e.withoutPolicies(), trust: verdict.Union()}
	if e.trust != nil {
		m.role.trust = c.documents.compile(e.String()+"/trust", e.trust, verdict.ResourcePolicy)
	}
	for _, name := range m.names {
		c.out.roles[name] = m
		if c.out.cloud.Identities.LowerRoles {
			c.out.roles[strings.ToLower(name)] = m
		}
	}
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
	r := rights{own: inspect.Identity(c.out.cloud, c.Names == OwnNames, own), links: append(links, c.controlLinks...)}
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
func (c *compiler) split(refs []policyRef, level int) (own []*verdict.Set, links []inspect.Link) {
	seen := make(map[policyRef]bool, len(refs))
	for _, ref := range refs {
		switch {
		case seen[ref]:
		case ref.shared:
			links = append(links, inspect.Link{Slot: ref.slot, Level: uint32(level)})
		default:
			own = append(own, ref.own)
		}
		seen[ref] = true
	}
	return own, links
}
