package main

import (
	"context"
	"database/sql"
	_ "embed"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydb"
)

// These limits bound what one tenant can cost the others.
const (
	maxPolicySize = 16 << 10
	maxPolicies   = 100
	maxSetBytes   = 1 << 20
	maxMemory     = 256 << 20
)

//go:embed guardrail.json
var guardrailText []byte

// access decides for all tenants. It is safe for concurrent use.
type access struct {
	guardrail []*verdict.Set // the control layer: a ceiling on every tenant
	store     *policydb.Store
	tenants   *policydb.Watcher // a set for each tenant
}

func newAccess(ctx context.Context, db *sql.DB, engine policydb.Engine, guardrail []byte) (*access, error) {
	policy, err := verdict.Parse(guardrail, verdict.WithName("guardrail"), verdict.WithDialect(verdict.AWS))
	if err != nil {
		return nil, err
	}
	ceiling, err := verdict.Compile([]*verdict.Policy{policy})
	if err != nil {
		return nil, err
	}
	store, err := policydb.New(db, engine,
		policydb.WithParseOptions(verdict.WithDialect(verdict.AWS), verdict.WithKind(verdict.IdentityPolicy)),
		policydb.WithWriteOptions(verdict.WithMaxSize(maxPolicySize), verdict.WithMaxCost(verdict.RecommendedMaxCost)),
		policydb.WithQuota(policydb.Quota{Policies: maxPolicies, Bytes: maxSetBytes}),
	)
	if err != nil {
		return nil, err
	}
	if err := store.Init(ctx); err != nil {
		return nil, err
	}
	tenants, err := store.Watch(ctx, policydb.WithMaxStaleness(5*time.Minute), policydb.WithMaxMemory(maxMemory))
	if err != nil {
		return nil, err
	}
	return &access{guardrail: []*verdict.Set{ceiling}, store: store, tenants: tenants}, nil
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

// layers holds the policies of one tenant and no other. After the tenant's first use it
// takes no lock and makes no query. A tenant without policies has an empty set, which
// allows nothing.
func (a *access) layers(tenant string) verdict.Layers {
	return verdict.Layers{Identity: a.tenants.Set(tenant), Control: a.guardrail, SameAccount: true}
}

// decide asks the policies of the tenant that owns doc.
func (a *access) decide(c caller, action string, doc document) verdict.Decision {
	return a.layers(doc.tenant).Evaluate(c.request(action, doc))
}

func (c caller) request(action string, doc document) verdict.Request {
	return verdict.Request{
		Principal: c.names(),
		Action:    action,
		Resource:  doc.tenant + "/" + doc.path,
		Context:   verdict.Context{"app:tenant": c.tenant, "app:user": c.user, "app:now": time.Now()},
	}
}

// upload adds or replaces a policy, and attaches it to users and groups of its
// tenant, such as "group/staff". If the policy is refused, nothing changes.
func (a *access) upload(ctx context.Context, tenant, name string, text []byte, attachTo []string) error {
	policy := policydb.Policy{Name: name, Text: text}
	for _, who := range attachTo {
		policy.AttachedTo = append(policy.AttachedTo, tenant+"/"+who)
	}
	return a.change(ctx, policydb.Put(tenant, policy))
}

func (a *access) remove(ctx context.Context, tenant, name string) error {
	return a.change(ctx, policydb.Delete(tenant, name))
}

// change returns once the changes are in force in this copy. The others follow
// within a second.
func (a *access) change(ctx context.Context, changes ...policydb.Change) error {
	revision, err := a.store.Write(ctx, changes...)
	if err != nil {
		return err
	}
	return a.tenants.Wait(ctx, revision)
}
