package main

import (
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/verdict/verdict"
)

// These limits bound what one tenant can cost the others.
const (
	maxPolicySize = 16 << 10
	maxPolicies   = 100
)

var errTooManyPolicies = fmt.Errorf("a tenant may have %d policies", maxPolicies)

//go:embed guardrail.json
var guardrailText []byte

// access decides for all tenants. It is safe for concurrent use.
type access struct {
	guardrail []*verdict.Set     // the control layer: a ceiling on every tenant
	tenants   map[string]*tenant // fixed at the start
}

func newAccess(guardrail []byte, tenants ...string) (*access, error) {
	policy, err := verdict.Parse(guardrail, verdict.WithName("guardrail"), verdict.WithDialect(verdict.AWS))
	if err != nil {
		return nil, err
	}
	ceiling, err := verdict.Compile([]*verdict.Policy{policy})
	if err != nil {
		return nil, err
	}
	a := &access{guardrail: []*verdict.Set{ceiling}, tenants: map[string]*tenant{}}
	for _, id := range tenants {
		a.tenants[id] = &tenant{id: id, policies: map[string]*verdict.Policy{}}
	}
	return a, nil
}

// A caller is someone who has been authenticated.
type caller struct {
	tenant, user string
	groups       []string
	admin        bool // may change the policies of its tenant
}

// names start with the tenant, because two tenants may both have a group "staff".
func (c caller) names() []string {
	names := []string{c.tenant + "/user/" + c.user}
	for _, group := range c.groups {
		names = append(names, c.tenant+"/group/"+group)
	}
	return names
}

// A document is a resource of this service.
type document struct{ tenant, path string }

// decide asks only the policies of the tenant that owns doc. It takes no lock.
func (a *access) decide(c caller, action string, doc document) verdict.Decision {
	owner := a.tenants[doc.tenant]
	if owner == nil {
		return verdict.Decision{}
	}
	layers := verdict.Layers{Identity: owner.set.Load(), Control: a.guardrail, SameAccount: true}
	return layers.Evaluate(verdict.Request{
		Principal: c.names(),
		Action:    action,
		Resource:  doc.tenant + "/" + doc.path,
		Context:   verdict.Context{"app:tenant": c.tenant, "app:user": c.user, "app:now": time.Now()},
	})
}

type tenant struct {
	id  string
	set atomic.Pointer[verdict.Set] // nil before the first upload, which allows nothing

	writing  sync.Mutex
	policies map[string]*verdict.Policy
}

// upload adds or replaces a policy, and attaches it to users and groups of this
// tenant, such as "group/staff". If it fails, nothing changes.
func (t *tenant) upload(name string, text []byte, attachTo []string) error {
	policy, err := verdict.Parse(text,
		verdict.WithName(name),
		verdict.WithDialect(verdict.AWS),
		verdict.WithKind(verdict.IdentityPolicy),
		verdict.WithMaxSize(maxPolicySize),
	)
	if err != nil {
		return err
	}
	policy.AttachedTo = []string{} // nil would attach it to everyone
	for _, who := range attachTo {
		policy.AttachedTo = append(policy.AttachedTo, t.id+"/"+who)
	}
	return t.change(func(policies map[string]*verdict.Policy) { policies[name] = policy })
}

func (t *tenant) remove(name string) error {
	return t.change(func(policies map[string]*verdict.Policy) { delete(policies, name) })
}

// change compiles this tenant's edited policies, and puts them in force at once.
func (t *tenant) change(edit func(map[string]*verdict.Policy)) error {
	t.writing.Lock()
	defer t.writing.Unlock()

	next := maps.Clone(t.policies)
	edit(next)
	if len(next) > maxPolicies {
		return errTooManyPolicies
	}
	var inOrder []*verdict.Policy
	for _, name := range slices.Sorted(maps.Keys(next)) {
		inOrder = append(inOrder, next[name])
	}
	set, err := verdict.Compile(inOrder)
	if err != nil {
		return err
	}
	t.policies = next
	t.set.Store(set)
	return nil
}
