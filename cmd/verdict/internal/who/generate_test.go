package who_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	exports "github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
)

const (
	iam     = "arn:aws:iam::111122223333:"
	buckets = "arn:aws:s3:::"
	mfa     = "aws:MultiFactorAuthPresent"
)

// An entity is a user, a group or a role, with the members of an export.
type entity struct {
	UserName, GroupName, RoleName                   string `json:",omitempty"`
	Arn                                             string
	UserPolicyList, GroupPolicyList, RolePolicyList []inline `json:",omitempty"`
	AttachedManagedPolicies                         []struct{ PolicyArn string }
	PermissionsBoundary                             *struct{ PermissionsBoundaryArn string }
	GroupList                                       []string
	AssumeRolePolicyDocument                        *verdict.Policy `json:",omitempty"`

	policies []*verdict.Policy // all that count for it, for brute force
	boundary *verdict.Policy
}

type inline struct {
	PolicyName     string
	PolicyDocument *verdict.Policy
}

type managed struct {
	Arn               string
	PolicyVersionList []policyVersion
}

type policyVersion struct {
	IsDefaultVersion bool
	Document         *verdict.Policy
}

type export struct {
	UserDetailList, GroupDetailList, RoleDetailList []*entity
	Policies                                        []managed
}

type generator struct {
	*rand.Rand
	export
	actions, resources []string
}

func (g *generator) pick(from ...string) string { return from[g.IntN(len(from))] }

func (g *generator) policy() *verdict.Policy {
	p := &verdict.Policy{Version: "2012-10-17"}
	for range 1 + g.IntN(3) {
		s := verdict.Statement{Effect: verdict.Allow, Action: []string{g.pick(g.actions...)}, Resource: []string{g.pick(g.resources...)}}
		if g.IntN(4) == 0 {
			s.Effect = verdict.Deny
		}
		switch g.IntN(12) {
		case 0:
			s.Action, s.NotAction = nil, s.Action
		case 1:
			s.Resource, s.NotResource = nil, s.Resource
		case 2, 3:
			s.Conditions = []verdict.Condition{{Operator: g.pick("Bool", "BoolIfExists"), Key: mfa, Values: []string{g.pick("true", "false")}}}
		}
		p.Statements = append(p.Statements, s)
	}
	return p
}

// equip gives e policies, and returns the inline ones.
func (g *generator) equip(e *entity) (own []inline) {
	for i := range g.IntN(2) {
		own = append(own, inline{fmt.Sprint("p", i), g.policy()})
		e.policies = append(e.policies, own[i].PolicyDocument)
	}
	for range g.IntN(3) {
		m := g.Policies[g.IntN(len(g.Policies))]
		e.AttachedManagedPolicies = append(e.AttachedManagedPolicies, struct{ PolicyArn string }{m.Arn})
		e.policies = append(e.policies, m.PolicyVersionList[1].Document)
	}
	if m := g.Policies[g.IntN(len(g.Policies))]; e.GroupName == "" && g.IntN(4) == 0 {
		e.PermissionsBoundary, e.boundary = &struct{ PermissionsBoundaryArn string }{m.Arn}, m.PolicyVersionList[1].Document
	}
	return own
}

// generate makes an account in which a fifth of the callers are roles. Its groups
// and managed policies grow with it, so that few callers are alike.
func generate(seed uint64, callers int, actions, resources []string) *export {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0)), actions: actions, resources: resources}
	for i := range 2 + callers/10 {
		g.Policies = append(g.Policies, managed{fmt.Sprint(iam, "policy/m", i), []policyVersion{{false, g.policy()}, {true, g.policy()}}})
	}
	for i := range 2 + callers/20 {
		group := &entity{GroupName: fmt.Sprint("g", i), Arn: fmt.Sprint(iam, "group/g", i)}
		group.GroupPolicyList = g.equip(group)
		g.GroupDetailList = append(g.GroupDetailList, group)
	}
	roles := callers / 5
	for i := range callers - roles {
		user := &entity{UserName: fmt.Sprint("u", i), Arn: fmt.Sprint(iam, "user/u", i)}
		user.UserPolicyList = g.equip(user)
		for range g.IntN(3) {
			group := g.GroupDetailList[g.IntN(len(g.GroupDetailList))]
			user.GroupList, user.policies = append(user.GroupList, group.GroupName), append(user.policies, group.policies...)
		}
		g.UserDetailList = append(g.UserDetailList, user)
	}
	for i := range roles {
		role := &entity{RoleName: fmt.Sprint("r", i), Arn: fmt.Sprint(iam, "role/r", i)}
		role.RolePolicyList = g.equip(role)
		role.AssumeRolePolicyDocument = &verdict.Policy{Version: "2012-10-17"}
		for _, effect := range []verdict.Effect{verdict.Allow, verdict.Allow, verdict.Deny}[:1+g.IntN(3)] {
			trusted := g.pick(iam+"root", "999999999999", fmt.Sprint(iam, "user/u", g.IntN(callers-roles)), fmt.Sprint(iam, "role/r", g.IntN(roles)))
			role.AssumeRolePolicyDocument.Statements = append(role.AssumeRolePolicyDocument.Statements, verdict.Statement{
				Effect: effect, Action: []string{"sts:AssumeRole"}, Principal: &verdict.Principal{Keyed: map[string][]string{"AWS": {trusted}}},
			})
		}
		g.RoleDetailList = append(g.RoleDetailList, role)
	}
	return &g.export
}

func (e *export) text(tb testing.TB) []byte {
	text, err := json.MarshalIndent(e, "", " ")
	require.NoError(tb, err)
	return text
}

func read(tb testing.TB, text []byte) *exports.Account {
	f, err := iac.Load("account.json", bytes.NewReader(text), nil)
	require.NoError(tb, err)
	account, err := exports.ReadAWS(f, exports.Options{})
	require.NoError(tb, err)
	require.NoError(tb, account.Compile(nil))
	return account
}

func compile(tb testing.TB, policies ...*verdict.Policy) *verdict.Set {
	set, err := verdict.Compile(policies)
	require.NoError(tb, err)
	return set
}
