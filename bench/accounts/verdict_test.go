package accounts_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
)

const version = "2012-10-17"

func policyOf(number int) *verdict.Policy {
	p := &verdict.Policy{Version: version}
	for _, s := range statementsOf(number) {
		out := verdict.Statement{Effect: verdict.Allow, Action: []string{s.action}, Resource: []string{s.folder + "*"}}
		if s.deny {
			out.Effect = verdict.Deny
		}
		if s.ownerOnly {
			out.Conditions = []verdict.Condition{{Operator: "StringEquals", Key: "app:owner", Values: []string{"${aws:username}"}}}
		}
		p.Statements = append(p.Statements, out)
	}
	return p
}

var boundary = &verdict.Policy{Version: version, Statements: []verdict.Statement{
	{Effect: verdict.Allow, NotAction: []string{beyondBoundary}, Resource: []string{"*"}},
}}

// A service holds every account, and the policies that they share.
type service struct {
	shared   *account.Shared
	accounts map[string]*account.Directory
}

func newService(t testing.TB, accounts int) *service {
	policies := map[string]*verdict.Policy{"boundary": boundary}
	for i := range policyCount {
		policies[policyName(i)] = policyOf(i)
	}
	shared, err := account.Share(policies)
	require.NoError(t, err)

	a := account.Account{Dialect: verdict.AWS, Groups: map[string]account.Group{}, Users: map[string]account.User{}}
	for name, numbers := range groups {
		var group account.Group
		for _, number := range numbers {
			group.Policies = append(group.Policies, "shared/"+policyName(number))
		}
		a.Groups[name] = group
	}
	for i := range usersPerAccount {
		a.Users[userName(i)] = account.User{Groups: []string{"staff", "makers"}, Boundary: "shared/boundary"}
	}
	s := &service{shared, map[string]*account.Directory{}}
	for i := range accounts {
		a.ID = accountName(i)
		s.accounts[a.ID], err = account.Compile(&a, account.WithShared(shared))
		require.NoError(t, err)
	}
	return s
}

// byName finds the account and the caller for each decision.
func byName(t testing.TB, accounts int, requests []request) decider {
	s := newService(t, accounts)
	type call struct {
		account, caller string
		verdict.Request
	}
	calls := make([]call, len(requests))
	for i, r := range requests {
		context := verdict.Context{"app:owner": r.owner}
		calls[i] = call{r.account, "user/" + r.user, verdict.Request{Action: r.action, Resource: r.path, Context: context}}
	}
	return func(i int) bool {
		c := &calls[i]
		return s.accounts[c.account].With(s.shared).Caller(c.caller).Evaluate(c.Request).Allowed()
	}
}

// byLayers looks nothing up: each request comes with its user's layers, and with the names
// and keys that an account would supply.
func byLayers(t testing.TB, accounts int, requests []request) decider {
	compile := func(p *verdict.Policy) *verdict.Set {
		set, err := verdict.Compile([]*verdict.Policy{p})
		require.NoError(t, err)
		return set
	}
	limit, sets := compile(boundary), make([]*verdict.Set, policyCount)
	for i := range sets {
		sets[i] = compile(policyOf(i))
	}
	// Built in the order of the requests, they would lie in memory just as they are read.
	callers := map[[3]string]*prepared{}
	for i := range accounts {
		for j := range usersPerAccount {
			layers := verdict.Layers{Identity: verdict.Union(sets...), Boundary: limit, SameAccount: true}
			for _, owner := range []string{userName(j), stranger} {
				callers[[3]string{accountName(i), userName(j), owner}] = prepare(layers, accountName(i), userName(j), owner)
			}
		}
	}
	calls := make([]*prepared, len(requests))
	for i, r := range requests {
		calls[i] = callers[[3]string{r.account, r.user, r.owner}]
	}
	return func(i int) bool {
		c, r := calls[i], &requests[i]
		return c.layers.Evaluate(verdict.Request{Principal: c.names, Action: r.action, Resource: r.path, Context: c.context}).Allowed()
	}
}

// prepared is all of a request that does not depend on its action and its resource.
type prepared struct {
	layers  verdict.Layers
	names   []string
	context verdict.Context
}

func prepare(layers verdict.Layers, id, user, owner string) *prepared {
	name := id + "/user/" + user
	return &prepared{layers, []string{name, id + "/group/staff", id + "/group/makers"}, verdict.Context{
		"app:owner": owner, "aws:username": user, "aws:userid": user, "aws:PrincipalArn": name,
		"aws:PrincipalAccount": id, "aws:PrincipalType": "User", "aws:PrincipalIsAWSService": "false",
	}}
}
