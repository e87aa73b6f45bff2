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
func byLayers(t testing.TB, _ int, requests []request) decider {
	compile := func(p *verdict.Policy) *verdict.Set {
		set, err := verdict.Compile([]*verdict.Policy{p})
		require.NoError(t, err)
		return set
	}
	limit, sets := compile(boundary), make([]*verdict.Set, policyCount)
	for i := range sets {
		sets[i] = compile(policyOf(i))
	}
	type call struct {
		layers *verdict.Layers
		verdict.Request
	}
	calls, layers := make([]call, len(requests)), map[string]*verdict.Layers{}
	for i, r := range requests {
		name := r.account + "/user/" + r.user
		if layers[name] == nil {
			layers[name] = &verdict.Layers{Identity: verdict.Union(sets...), Boundary: limit, SameAccount: true}
		}
		calls[i] = call{layers[name], verdict.Request{
			Principal: []string{name, r.account + "/group/staff", r.account + "/group/makers"},
			Action:    r.action, Resource: r.path,
			Context: verdict.Context{
				"app:owner": r.owner, "aws:username": r.user, "aws:userid": r.user, "aws:PrincipalArn": name,
				"aws:PrincipalAccount": r.account, "aws:PrincipalType": "User", "aws:PrincipalIsAWSService": "false",
			},
		}}
	}
	return func(i int) bool { return calls[i].layers.Evaluate(calls[i].Request).Allowed() }
}
