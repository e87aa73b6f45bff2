package main

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/policydb"
)

// These limits bound what one tenant can cost the others.
const maxPolicySize, maxMemory = 16 << 10, 256 << 20

var quota = policydb.Quota{Policies: 100, Bytes: 1 << 20, Entities: 1000}

//go:embed guardrail.json
var guardrailText []byte

// access has an account for each tenant. It is safe for concurrent use.
type access struct {
	store   *policydb.Store
	tenants *policydb.Watcher
}

func newAccess(ctx context.Context, db *sql.DB, engine policydb.Engine, guardrail []byte) (*access, error) {
	store, err := policydb.New(db, engine, policydb.WithQuota(quota),
		policydb.WithParseOptions(verdict.WithDialect(verdict.AWS)),
		policydb.WithWriteOptions(verdict.WithMaxSize(maxPolicySize), verdict.WithMaxCost(verdict.RecommendedMaxCost)),
	)
	if err != nil {
		return nil, err
	}
	if err := store.Init(ctx); err != nil {
		return nil, err
	}
	if _, err := store.Write(ctx, policydb.Shared().PutPolicy("guardrail", guardrail)); err != nil {
		return nil, err
	}
	tenants, err := store.Watch(ctx, policydb.WithMaxStaleness(5*time.Minute), policydb.WithMaxMemory(maxMemory))
	return &access{store, tenants}, err
}

// signUp makes a tenant's account, unless it has one. Its staff may become its auditor.
func (a *access) signUp(ctx context.Context, tenant, admin, employee string) error {
	trust := &verdict.Policy{Version: "2012-10-17", Statements: []verdict.Statement{{
		Effect: verdict.Allow, Action: []string{"sts:AssumeRole"},
		Principal: &verdict.Principal{Keyed: map[string][]string{"AWS": {tenant + "/group/staff"}}},
	}}}
	_, err := a.store.Write(ctx, policydb.Account(tenant).IfRevision(0), policydb.PutAccount(&account.Account{
		Dialect: verdict.AWS, ID: tenant, Control: [][]string{{"shared/guardrail"}},
		Groups: map[string]account.Group{"staff": {}},
		Users:  map[string]account.User{admin: {}, employee: {Groups: []string{"staff"}}},
		Roles:  map[string]account.Role{"auditor": {Trust: trust}},
	}))
	if errors.Is(err, policydb.ErrConflict) {
		return nil
	}
	return err
}

// A person is someone who has been authenticated.
type person struct {
	tenant, name string
	admin        bool // may change the account of its tenant
}

// caller returns p, or one of its tenant's roles, for requests about the documents of owner.
// The documents' names do not say whose they are, so without the owner "*" would reach all.
func (a *access) caller(ctx context.Context, p person, role, owner string) (account.Caller, error) {
	view, err := a.tenants.View(ctx, policydb.Account(p.tenant)) // a query only at the tenant's first use
	caller := view.Directory.Caller("user/" + p.name)
	if err == nil && role != "" {
		var session account.Session
		session, err = view.Directory.Assume(caller, role, account.Terms{Expires: time.Now().Add(time.Minute)})
		caller = view.Directory.Resume(session, time.Now())
	}
	return caller.On(account.Resource{Owner: owner}), err
}

// A document is a resource of this service.
type document struct{ tenant, path string }

func (d document) request(action string) verdict.Request {
	keys := verdict.Context{"app:now": time.Now()}
	return verdict.Request{Action: action, Resource: d.tenant + "/" + d.path, Context: keys}
}

// change makes all the changes or none, and returns once they are in force in this copy.
// The others follow within a second.
func (a *access) change(ctx context.Context, by person, changes []policydb.Change) error {
	revision, err := a.store.Write(ctx, append(changes, policydb.By(by.name))...)
	if err != nil {
		return err
	}
	return a.tenants.Wait(ctx, revision)
}
