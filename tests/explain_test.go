package tests

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

func TestExplainLeadsWithTheNearestAllow(t *testing.T) {
	set := setOf(t, alibabaVersion, `{"Effect": "Deny", "NotAction": "docs:*", "Resource": "*"},
		{"Effect": "Allow", "Action": "docs:Write", "Resource": "docs/*"},
		`+allowIf(`"IpAddress": {"acs:SourceIp": "42.120.66.0/24"}, "Bool": {"acs:MFAPresent": "true"}`))
	assert.Equal(t, `implicit_deny
  allow statement 3 (line 3) does not apply:
    the action and resource match, but acs:SourceIp 10.1.2.3 is not in 42.120.66.0/24; acs:MFAPresent is not in the request
  allow statement 2 (line 2) does not apply:
    the resource matches, but action docs:Read does not match docs:Write
  deny statement 1 (line 1) does not apply:
    the resource matches, but action docs:Read is excepted by docs:*`,
		set.Explain(askWith(verdict.Context{"acs:SourceIp": "10.1.2.3"})).String())
}

func TestReasons(t *testing.T) {
	for _, tt := range []struct {
		condition string
		value     any
		want      string
	}{
		{`"NumericLessThan": {"k": 5}`, 7, "k 7 is not less than 5"},
		{`"DateGreaterThanEquals": {"k": "2031-01-01T00:00Z"}`, "2030-01-01T00:00Z", "k 2030-01-01T00:00Z is before 2031-01-01T00:00Z"},
		{`"NotIpAddress": {"k": "::/0"}`, "::1", "k ::1 is in ::/0"},
		{`"StringNotLike": {"k": "a*"}`, "a b", `k "a b" is ruled out by a*`},
		{`"ForAllValues:StringEquals": {"k": "a"}`, []string{"a", "b"}, "one of k a, b does not match a"},
		{`"Null": {"k": true}`, "", `k "" fails Null true`},
		{`"Bool": {"K": true}`, true, "K is not in the request (letter case matters: it has k)"},
		{`"Bool": {"k": true}`, "\x1b[2J\n", `k "\x1b[2J\n" cannot be read as a Boolean`},
	} {
		checks := setOf(t, alibabaVersion, allowIf(tt.condition)).Explain(askWith(verdict.Context{"k": tt.value})).Statements[0].Checks
		assert.Equal(t, tt.want, checks[2].Reason)
	}
}

func TestReasonsNameAMissingVariable(t *testing.T) {
	set := setOf(t, awsVersion, `{"Effect": "Allow", "Action": "*", "Resource": "docs/${app:User}",
		"Condition": {"StringEquals": {"k": "${app:Team}"}}}`)
	checks := set.Explain(askWith(verdict.Context{"k": "a"})).Statements[0].Checks
	assert.Equal(t, "resource docs/1 does not match docs/${app:User} (app:User is not in the request)", checks[1].Reason)
	assert.Equal(t, "k a does not match ${app:Team} (app:Team is not in the request)", checks[2].Reason)
}

func TestExplanationAsJSON(t *testing.T) {
	out, err := json.Marshal(setOf(t, alibabaVersion, denyIf(`"Bool": {"k": true}`)).Explain(askWith(verdict.Context{"k": 1})))
	require.NoError(t, err)
	assert.JSONEq(t, `{
		"decision": {"outcome": "explicit_deny", "statement": 1, "line": 1, "error": "k cannot be read as a Boolean",
			"cause": "unreadable_value", "key": "k"},
		"statements": [{"statement": 1, "line": 1, "effect": "Deny", "applied": true, "checks": [
			{"element": "action", "result": "match", "want": ["*"], "got": ["docs:Read"]},
			{"element": "resource", "result": "match", "want": ["*"], "got": ["docs/1"]},
			{"element": "condition", "operator": "Bool", "key": "k", "result": "unknown", "want": ["true"], "got": ["1"],
			 "reason": "k 1 cannot be read as a Boolean"}
		]}]}`, string(out))
}

func TestALongExplanationIsCutShortOnlyAsText(t *testing.T) {
	e := setOf(t, alibabaVersion, strings.Repeat(allowAll+",", 29)+denyAll).Explain(askWith(nil))
	require.Len(t, e.Statements, 30)
	assert.Equal(t, 30, e.Statements[0].Statement, "the deciding statement leads")
	assert.True(t, strings.HasSuffix(e.String(), "and 20 more"))
}

func TestADenyThatAppliesForAMissingKeyNamesIt(t *testing.T) {
	for statement, want := range map[string]string{
		denyIf(`"NotIpAddress": {"aws:SourceIp": "10.0.0.0/8"}`):             "aws:SourceIp is not in the request, and NotIpAddress holds without it",
		denyIf(`"StringNotEquals": {"k": "${app:Team}"}`):                    "app:Team is not in the request",
		`{"Effect": "Deny", "Action": "*", "NotResource": "docs/${app:Me}"}`: "app:Me is not in the request",
	} {
		e := setOf(t, awsVersion, statement).Explain(askWith(verdict.Context{"k": "a"}))
		assert.Equal(t, "deny statement 1 (line 1) applies:\n  "+want, e.Statements[0].String())
	}
}

func TestExplainForCallerSaysNothingOfOthers(t *testing.T) {
	attach := func(statements string, names ...string) *verdict.Policy {
		p := mustParse(t, document(alibabaVersion, statements))
		p.AttachedTo = names
		return p
	}
	set := mustCompile(t,
		attach(`{"Effect": "Allow", "Action": "secret:*", "Resource": "*"}`, "secret-bob"),
		attach(`{"Effect": "Allow", "Action": "docs:Write", "Resource": "*"}`, "alice", "secret-carol"),
		attach(allowTo(`"secret-dan"`)+","+allowTo(`["alice", "secret-eve"]`)))
	for _, e := range []verdict.Explanation{
		set.ExplainForCaller(signed), verdict.Layers{Resource: set, SameAccount: true}.ExplainForCaller(signed),
	} {
		assert.True(t, e.Decision.Allowed())
		assert.Len(t, e.Statements, 2)
		out, err := json.Marshal(e)
		require.NoError(t, err)
		assert.NotContains(t, string(out), "secret")
	}
	assert.Len(t, set.Explain(signed).Statements, 4)
}
