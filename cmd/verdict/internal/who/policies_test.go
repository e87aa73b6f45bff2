package who_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/who"
)

// listed returns the callers of an answer, none of whom may be in doubt.
func listed(t *testing.T, policies []*verdict.Policy, q who.Question) (names []string, answer who.Answer) {
	answer, err := who.InPolicies(policies, q)
	require.NoError(t, err)
	for _, c := range answer.Callers {
		require.Empty(t, c.Unknown, "%s in %s", c.Name, text(policies))
		names = append(names, c.Name)
	}
	return names, answer
}

func text(policies []*verdict.Policy) string {
	data, _ := json.Marshal(policies)
	return string(data)
}

func can(e verdict.Evaluator, names, actions []string) bool {
	for _, action := range actions {
		for _, resource := range []string{"b/tmp/a", "b/a"} {
			for _, context := range []verdict.Context{nil, {mfa: true}, {mfa: false}} {
				if e.Evaluate(verdict.Request{Principal: names, Action: action, Resource: resource, Context: context}).Allowed() {
					return true
				}
			}
		}
	}
	return false
}

func TestAFolderAgreesWithBruteForce(t *testing.T) {
	g := generator{Rand: rand.New(rand.NewPCG(1, 0)), actions: []string{"*", "d:Put", "d:P*", "d:Get"}, resources: []string{"*", "b/*", "b/tmp/*", "c"}}
	callers := []string{"a", "b", "c"}
	for range 100 {
		var policies []*verdict.Policy
		for _, attachedTo := range [][]string{nil, {"a"}, {"a", "b"}, {"b", "c"}, {"c"}, {}}[g.IntN(2):] {
			p := g.policy()
			p.Name, p.AttachedTo, p.Version = fmt.Sprint(len(policies)), attachedTo, g.pick("1", "2012-10-17")
			policies = append(policies, p)
		}
		names, answer := listed(t, policies, who.Question{Action: "d:P*", Resource: "b/*"})
		set, actions := compile(t, policies...), []string{"d:Put", "d:Post"}
		require.Equal(t, can(set, nil, actions), answer.Everyone, text(policies))
		for _, name := range callers {
			require.Equal(t, can(set, []string{name}, actions), slices.Contains(names, name), "%s in %s", name, text(policies))
		}
	}
}

func TestAResourcePolicyAgreesWithBruteForce(t *testing.T) {
	g := generator{Rand: rand.New(rand.NewPCG(1, 0))}
	for _, cloud := range []struct {
		version, key string
		entries      []string
	}{
		{"2012-10-17", "AWS", []string{"*", "111122223333", iam + "user/u", iam + "role/r"}},
		{"2.0", "qcs", []string{"*", "qcs::cam::anyone:anyone", "qcs::cam::uin/1:root", "qcs::cam::uin/1:uin/2"}},
		{"1", "RAM", []string{"acs:ram::1:root", "acs:ram::1:user/u", "acs:ram::2:root"}},
		{"3", "JDCloud", []string{"*", "1", "jrn:iam::1:user/u"}},
	} {
		identity := compile(t, &verdict.Policy{Version: cloud.version, Statements: []verdict.Statement{
			{Effect: verdict.Allow, Action: []string{"*"}, Resource: []string{"*"}},
		}})
		for range 30 {
			p, named := &verdict.Policy{Name: "p", Version: cloud.version}, []string{}
			for range 1 + g.IntN(3) {
				entry := g.pick(cloud.entries...)
				named, p.Statements = append(named, entry), append(p.Statements, verdict.Statement{
					Effect: verdict.Effect(g.pick("Allow", "Allow", "Deny")), Principal: &verdict.Principal{Keyed: map[string][]string{cloud.key: {entry}}},
					Action: []string{g.pick("*", "sts:AssumeRole", "sts:Other")}, Resource: []string{g.pick("*", "b/tmp/*", "c")},
				})
			}
			actions, policies := []string{g.pick("sts:AssumeRole", "sts:Other")}, []*verdict.Policy{p}
			names, answer := listed(t, policies, who.Question{Action: actions[0], Resource: "b/*"})
			alone := verdict.Layers{Resource: compile(t, p), SameAccount: true}
			agreed := verdict.Layers{Resource: alone.Resource, Identity: identity}
			assert.Equal(t, can(alone, nil, actions) || can(agreed, []string{"x"}, actions), answer.Everyone, text(policies))
			for _, name := range slices.DeleteFunc(named, func(entry string) bool { return entry == "*" || strings.Contains(entry, "anyone") }) {
				want := can(alone, []string{name}, actions) || can(agreed, []string{name}, actions)
				assert.Equal(t, want, slices.Contains(names, name), "%s in %s", name, text(policies))
			}
		}
	}
}
