package accounts_test

import (
	"fmt"
	"iter"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"github.com/cedar-policy/cedar-go"
	"github.com/stretchr/testify/require"
)

// The rows are held once for all domains, and the cheap tests come before the search of roles.
const casbinModel = `[request_definition]
r = sub, dom, act, obj, owner
[policy_definition]
p = sub, act, obj, who, eft
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow)) && !some(where (p.eft == deny))
[matchers]
m = r.act == p.act && keyMatch(r.obj, p.obj) && (p.who == "any" || r.owner == r.sub) && g(r.sub, p.sub, r.dom)
`

// byCasbin writes the boundary as a deny, and puts the denies first, where Casbin can stop.
func byCasbin(t testing.TB, accounts int, requests []request) decider {
	denies, allows := [][]string{{"bounded", beyondBoundary, "*", "any", "deny"}}, [][]string{}
	for policy := range policyCount {
		for _, s := range statementsOf(policy) {
			row := []string{policyName(policy), s.action, s.folder + "*", "any", "allow"}
			if s.ownerOnly {
				row[3] = "owner"
			}
			if s.deny {
				row[4] = "deny"
				denies = append(denies, row)
			} else {
				allows = append(allows, row)
			}
		}
	}
	var links [][]string
	for i := range accounts {
		for group, policies := range groups {
			for _, policy := range policies {
				links = append(links, []string{group, policyName(policy), accountName(i)})
			}
		}
		for user := range usersPerAccount {
			for _, role := range []string{"staff", "makers", "bounded"} {
				links = append(links, []string{userName(user), role, accountName(i)})
			}
		}
	}
	m, err := model.NewModelFromString(casbinModel)
	require.NoError(t, err)
	enforcer, err := casbin.NewEnforcer(m)
	require.NoError(t, err)
	_, err = enforcer.AddPolicies(append(denies, allows...))
	require.NoError(t, err)
	_, err = enforcer.AddGroupingPolicies(links)
	require.NoError(t, err)

	calls := make([][]any, len(requests))
	for i, r := range requests {
		calls[i] = []any{r.user, r.account, r.action, r.path, r.owner}
	}
	return func(i int) bool {
		allowed, err := enforcer.Enforce(calls[i]...)
		if err != nil {
			t.Fatal(err)
		}
		return allowed
	}
}

// A cedarList is quicker to walk than a [cedar.PolicySet], which is a map.
type cedarList iter.Seq2[cedar.PolicyID, *cedar.Policy]

func (l cedarList) All() iter.Seq2[cedar.PolicyID, *cedar.Policy] {
	return iter.Seq2[cedar.PolicyID, *cedar.Policy](l)
}

// cedarPolicies tests the action first, and searches the entities last.
func cedarPolicies(t testing.TB) cedarList {
	var text strings.Builder
	write := func(effect, action, tests, holder string) {
		fmt.Fprintf(&text, "%s (principal, action == Action::%q, resource) when { %sprincipal in Policy::%q };\n",
			effect, action, tests, holder)
	}
	write("forbid", beyondBoundary, "", "boundary")
	for policy := range policyCount {
		for _, s := range statementsOf(policy) {
			effect, tests := "permit", fmt.Sprintf("context.path like %q && ", s.folder+"*")
			if s.deny {
				effect = "forbid"
			}
			if s.ownerOnly {
				tests += "context.owner == principal && "
			}
			write(effect, s.action, tests, policyName(policy))
		}
	}
	policies, err := cedar.NewPolicyListFromBytes("accounts.cedar", []byte(text.String()))
	require.NoError(t, err)
	return func(yield func(cedar.PolicyID, *cedar.Policy) bool) {
		for _, p := range policies {
			if !yield("policy", p) {
				return
			}
		}
	}
}

// byCedar gives each user all its ancestors as parents, so that "in" takes one look-up.
func byCedar(t testing.TB, accounts int, requests []request) decider {
	uid := func(kind cedar.EntityType, name string) cedar.EntityUID {
		return cedar.NewEntityUID(kind, cedar.String(name))
	}
	entities := cedar.EntityMap{}
	for i := range accounts {
		ancestors := []cedar.EntityUID{uid("Policy", "boundary")}
		for group, policies := range groups {
			ancestors = append(ancestors, uid("Group", accountName(i)+"/"+group))
			for _, policy := range policies {
				ancestors = append(ancestors, uid("Policy", policyName(policy)))
			}
		}
		parents := cedar.NewEntityUIDSet(ancestors...)
		for user := range usersPerAccount {
			id := uid("User", accountName(i)+"/"+userName(user))
			entities[id] = cedar.Entity{UID: id, Parents: parents}
		}
	}
	calls := make([]cedar.Request, len(requests))
	for i, r := range requests {
		calls[i] = cedar.Request{
			Principal: uid("User", r.account+"/"+r.user), Action: uid("Action", r.action), Resource: uid("Object", r.path),
			Context: cedar.NewRecord(cedar.RecordMap{"path": cedar.String(r.path), "owner": uid("User", r.account+"/"+r.owner)}),
		}
	}
	policies := cedarPolicies(t)
	return func(i int) bool {
		decision, why := cedar.Authorize(policies, entities, calls[i])
		if len(why.Errors) > 0 {
			t.Fatal(why.Errors)
		}
		return decision == cedar.Allow
	}
}
