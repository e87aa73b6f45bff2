package decide_test

import (
	"encoding/json"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/playground/engine/decide"
	"github.com/verdict/verdict/verdicttest"
)

const (
	allowAll   = `{"Effect": "Allow", "Action": "*", "Resource": "*"}`
	allowOther = `{"Effect": "Allow", "Action": "ec2:*", "Resource": "*"}`
	denyAll    = `{"Effect": "Deny", "Action": "*", "Resource": "*"}`
	allowAnn   = `{"Effect": "Allow", "Principal": {"AWS": "arn:aws:iam::111122223333:user/ann"}, "Action": "*", "Resource": "*"}`
)

func aws(layer verdict.Layer, statements ...string) decide.Policy {
	return decide.Policy{Layer: layer, Text: `{"Version": "2012-10-17", "Statement": [` + strings.Join(statements, ",") + `]}`}
}

func allowIf(condition string) decide.Policy {
	return aws("identity", `{"Effect": "Allow", "Action": "*", "Resource": "*", "Condition": `+condition+`}`)
}

var read = decide.Request{Principal: []string{"", "arn:aws:iam::111122223333:user/ann"}, Action: "s3:GetObject", Resource: "arn:aws:s3:::a/b"}

func TestThePageAndItsSuiteDecideAlike(t *testing.T) {
	type policies = []decide.Policy
	for name, c := range map[string]struct {
		policies policies
		context  [][2]string
		across   bool
		want     verdict.Outcome
	}{
		"a deny in an earlier tab":    {policies: policies{aws("identity", denyAll), aws("identity", allowAll)}, want: verdict.ExplicitDeny},
		"a resource policy alone":     {policies: policies{aws("resource", allowAnn)}, want: verdict.Allowed},
		"the same across accounts":    {policies: policies{aws("resource", allowAnn)}, across: true},
		"accounts without layers":     {policies: policies{aws("identity", allowAll)}, across: true, want: verdict.Allowed},
		"a boundary limits":           {policies: policies{aws("identity", allowAll), aws("boundary", allowOther)}},
		"a session limits":            {policies: policies{aws("identity", allowAll), aws("session", allowOther)}},
		"both ceilings must allow":    {policies: policies{aws("identity", allowAll), aws("boundary", allowAll), aws("session", allowOther)}},
		"each control tab is a level": {policies: policies{aws("identity", allowAll), aws("control", allowAll), aws("control", allowOther)}},
		"a repeated key": {
			policies: policies{allowIf(`{"ForAllValues:StringEquals": {"k": ["b", "c"]}}`)},
			context:  [][2]string{{"k", "a"}, {"k", "b"}, {"k", "c"}, {"", "a blank row"}},
		},
		"a number keeps its text": {
			policies: policies{allowIf(`{"StringEquals": {"k": 1.50}}`)}, context: [][2]string{{"k", "1.50"}}, want: verdict.Allowed,
		},
		"an envelope": {
			policies: policies{{Layer: "identity", Text: `{"PolicyVersion": {"Document": ` + aws("", allowAll).Text + `}}`}}, want: verdict.Allowed,
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := read
			r.Context, r.CrossAccount = c.context, c.across
			q := decide.Question{Policies: c.policies, Request: r, Cases: []decide.Request{r, {Action: "unfinished"}}}
			a, err := decide.Decide(q)
			require.NoError(t, err)
			require.NotNil(t, a.Explanation, a.Errors)
			assert.Equal(t, c.want, a.Explanation.Decision.Outcome)
			assert.Equal(t, []verdict.Outcome{c.want, verdict.ImplicitDeny}, a.Outcomes)

			suite, err := decide.Suite(q)
			require.NoError(t, err)
			assert.Equal(t, 1, strings.Count(suite, `"expect"`), suite)
			assert.Contains(t, suite, `"expect": "`+c.want.String()+`"`)
			verdicttest.RunFS(t, fstest.MapFS{"suite.json": {Data: []byte(suite)}})
		})
	}
}

func TestNothingIsDecidedWhileAnyPartIsWrong(t *testing.T) {
	sound := aws("identity", allowAll)
	for name, q := range map[string]decide.Question{
		"a policy":        {Policies: []decide.Policy{aws("boundary", "{}"), sound}},
		"an empty tab":    {Policies: []decide.Policy{sound, {Layer: "session"}}},
		"a layer":         {Policies: []decide.Policy{sound, aws("other", denyAll)}},
		"the action sets": {Policies: []decide.Policy{sound}, ActionSets: `{"x": []}`},
	} {
		q.Request, q.Cases = read, []decide.Request{read}
		a, err := decide.Decide(q)
		require.NoError(t, err)
		assert.Nil(t, a.Explanation, name)
		assert.Empty(t, a.Outcomes, name)
		_, err = decide.Suite(q)
		assert.Error(t, err, name)
	}
}

func TestALongExplanationKeepsTheDecidingStatement(t *testing.T) {
	policy := aws("identity", strings.Repeat(allowOther+",", 59)+allowAll)
	a, err := decide.Decide(decide.Question{Policies: []decide.Policy{policy}, Request: read})
	require.NoError(t, err)
	assert.Len(t, a.Explanation.Statements, 50)
	assert.Equal(t, 10, a.Unexplained)
	assert.Equal(t, 60, a.Explanation.Statements[0].Statement)
}

func TestBlankLinesAndRowsAreNoPartOfARequest(t *testing.T) {
	r := decide.Request{Principal: []string{"", ""}, Action: "s3:GetObject", Resource: "*", Context: [][2]string{{"", "a"}}}
	suite, err := decide.Suite(decide.Question{Policies: []decide.Policy{aws("identity", allowAll)}, Request: r})
	require.NoError(t, err)
	assert.NotContains(t, suite, `"principal"`)
	assert.NotContains(t, suite, `"context"`)
}

func TestASuiteOrAnAccountIsNotTakenForAPolicy(t *testing.T) {
	policy := aws("", allowAll).Text
	for _, text := range []string{
		`{"policies": [` + policy + `], "cases": []}`,
		`{"policies": [` + policy + `], "rules": [{"never": {"action": "*"}}]}`,
		`{"account": {"policies": {"all": ` + policy + `}}, "cases": []}`,
		strings.TrimSuffix(policy, "}") + `, "rules": []}`,
	} {
		q := decide.Question{Policies: []decide.Policy{{Layer: "identity", Text: text}}, Request: read}
		a, err := decide.Decide(q)
		require.NoError(t, err)
		assert.NotEmpty(t, a.Errors[0], text)
		assert.Nil(t, a.Explanation, text)
		_, err = decide.Suite(q)
		assert.Error(t, err, text)
	}
}

func TestNoOptionOrFlagIsNamed(t *testing.T) {
	across := read
	across.CrossAccount = true
	needsSet := `{"version": "2.0", "statement": {"effect": "allow", "action": "permid/7", "resource": "*"}}`
	for want, policy := range map[string]decide.Policy{
		"the request crosses accounts, so": aws("resource", allowAnn),
		"give its actions under":           {Layer: "identity", Text: needsSet},
	} {
		a, err := decide.Decide(decide.Question{Policies: []decide.Policy{policy}, Request: across})
		require.NoError(t, err)
		shown, err := json.Marshal(a)
		require.NoError(t, err)
		assert.Contains(t, string(shown), want)
		assert.NotRegexp(t, `SameAccount|With[A-Z]|--[a-z]`, string(shown))
	}
}
