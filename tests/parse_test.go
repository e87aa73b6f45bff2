package tests

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

func TestParseKeepsWhatWasWritten(t *testing.T) {
	policy := mustParse(t, `{"statement": {
		"SID": "one", "effect": "DENY", "NotAction": "a:B", "Resource": ["x", "y"], "Principal": {"aws": "*"},
		"Condition": {"numericequals": {"n": [1.50, "2"]}, "Bool": {"b": true}}
	}, "Id": "id", "VERSION": "2012-10-17"}`, verdict.WithName("p"))
	assert.Equal(t, &verdict.Policy{Name: "p", Version: awsVersion, ID: "id", Statements: []verdict.Statement{{
		Sid: "one", Effect: verdict.Deny, NotAction: []string{"a:B"}, Resource: []string{"x", "y"},
		Principal: &verdict.Principal{Keyed: map[string][]string{"aws": {"*"}}},
		Conditions: []verdict.Condition{
			{Operator: "numericequals", Key: "n", Values: []string{"1.50", "2"}},
			{Operator: "Bool", Key: "b", Values: []string{"true"}},
		},
		Line: 1, Column: 15,
	}}}, policy)
	assert.Equal(t, verdict.AWS, policy.Dialect())
}

func TestParseReportsEveryProblemInOrder(t *testing.T) {
	_, err := verdict.Parse([]byte(`{"Version": "1", "Statement": [
{"Sid": "界界", "Effect": "Alow", "Action": ["a", 5, ""], "Resource": [],
 "Condition": {"IpAddress": {"a/b~": ["10.0.0.1", null, "ten"]}, "Bol": {"x": 1, "y": 2}}},
7,
{"Effect": "Deny", "Actions": "a", "Principal": {"RAM": [["x"]], "Group": "g"},}
]}`))
	var got []string
	for _, p := range problemsOf(t, err) {
		got = append(got, fmt.Sprintf("%d:%d %s %s", p.Line, p.Column, p.Code, p.Pointer))
		assert.Equal(t, verdict.SeverityError, p.Severity)
	}
	assert.Equal(t, []string{
		"2:25 unknown-effect /Statement/0/Effect",
		"2:49 wrong-type /Statement/0/Action/1",
		"2:52 empty-value /Statement/0/Action/2",
		"2:69 empty-value /Statement/0/Resource",
		"3:51 wrong-type /Statement/0/Condition/IpAddress/a~1b~0/1",
		"3:57 bad-value /Statement/0/Condition/IpAddress/a~1b~0/2",
		"3:66 unknown-operator /Statement/0/Condition/Bol",
		"4:1 wrong-type /Statement/1",
		"5:1 missing-member /Statement/2",
		"5:20 unknown-member /Statement/2/Actions",
		"5:58 wrong-type /Statement/2/Principal/RAM/0",
		"5:66 unknown-member /Statement/2/Principal/Group",
		"5:79 trailing-comma /Statement/2",
	}, got)
}

func TestMessagesSayWhatWouldBeAccepted(t *testing.T) {
	for text, want := range map[string]string{
		`{"Statement": []}`: `no "Version"; want "1" for Alibaba Cloud, "2.0" or "3.0" for Tencent Cloud, "3" for JD Cloud`,
		`{"Versions": "1"}`: `did you mean "Version"?`,
		`{"Version": 1}`:    `the version is a number, not a string`,
		`[]`:                `a policy is a list; want an object`,
		document(jdVersion, allowIf(`"NotStringEquals": {"k": "v"}`)):                                    `did you mean "StringNotEquals"?`,
		document(jdVersion, allowIf(`"IpAddressNot": {"k": "::1"}`)):                                     `did you mean "NotIpAddress"?`,
		document(jdVersion, allowIf(`"for_all_value:ip_equal_if_exist": {"k": "::1"}`)):                  `JD Cloud calls it "ForAllValues:IpAddressIfExists"`,
		document(tencentVersion, allowIf(`"StringLike": {"k": "v"}`)):                                    `Tencent Cloud calls it "string_like"`,
		document(alibabaVersion, allowIf(`"ForAnyValue:Null": {"k": true}`)):                             `write it alone`,
		document(tencentVersion, allowIf(`"string_equal": {"k": "${UIN}"}`)):                             `did you mean "uin"?`,
		document(tencentVersion, `{"effect": "allow", "action": "*", "principal": ["*"]}`):               `want "*" or an object with "qcs"`,
		document(awsVersion, `{"Effect": "Allow", "Action": "*", "Principal": "alice"}`):                 `want "*" or an object with "AWS"`,
		document(awsVersion, `{"Effect": "Allow", "Action": "*", "Principal": []}`):                      `names nobody`,
		document(alibabaVersion, `{"Effect": "\u001b[2J", "Action": "*", "Resource": "*"}`):              `"\x1b[2J"`,
		document(awsVersion, `{"Effect": "Deny", "Action": "*", "Principal": {"AWS": "1", "aws": "2"}}`): `repeated in another letter case`,
	} {
		_, err := verdict.Parse([]byte(text))
		assert.ErrorContains(t, err, want, text)
	}
}

func TestTheListOfProblemsIsCapped(t *testing.T) {
	for _, item := range []string{`7,`, `{},`, `{"x": 1},`} {
		_, err := verdict.Parse([]byte(document(alibabaVersion, strings.Repeat(item, 50000)+allowAll)))
		problems := problemsOf(t, err)
		require.Len(t, problems, 101)
		assert.Equal(t, "too-many-problems", problems[100].Code)
	}
}

func TestPinning(t *testing.T) {
	const named = `{"Effect": "Deny", "Action": "*", "Resource": "*", "Principal": "*"}`
	policyLevel := `{"version": "2.0", "principal": "*", "statement": ` + allowAll + `}`
	identity, resource := verdict.WithKind(verdict.IdentityPolicy), verdict.WithKind(verdict.ResourcePolicy)
	for _, tt := range []struct {
		text string
		pin  verdict.ParseOption
		code string
	}{
		{document(alibabaVersion, allowAll), verdict.WithDialect(verdict.Alibaba), ""},
		{document(jdVersion, allowAll), verdict.WithDialect(verdict.Alibaba), "wrong-dialect"},
		{document(jdVersion, allowAll), verdict.WithDialect(""), "wrong-dialect"},
		{`{"Statement": ` + allowAll + `}`, verdict.WithDialect(verdict.AWS), ""},
		{`{"Statement": ` + allowAll + `}`, verdict.WithDialect(verdict.Alibaba), "missing-member"},
		{document(awsVersion, allowAll), identity, ""},
		{document(awsVersion, allowAll+","+named), identity, "wrong-kind"},
		{document(awsVersion, strings.Replace(named, "Principal", "NotPrincipal", 1)), identity, "wrong-kind"},
		{policyLevel, identity, "wrong-kind"},
		{policyLevel, resource, ""},
		{document(awsVersion, named), resource, ""},
		{document(awsVersion, named+","+allowAll), resource, "wrong-kind"},
		{document(awsVersion, allowAll), verdict.WithKind(""), "wrong-kind"},
	} {
		policy, err := verdict.Parse([]byte(tt.text), tt.pin)
		if tt.code == "" {
			assert.NoError(t, err, tt.text)
			continue
		}
		assert.Nil(t, policy)
		assert.Equal(t, tt.code, problemsOf(t, err)[0].Code, tt.text)
	}
}

func TestRoundTripKeepsTheFormsOfAPrincipalApart(t *testing.T) {
	for _, principal := range []string{``, `"Principal":[],`, `"Principal":"*",`, `"Principal":["1","2"],`, `"Principal":{"RAM":"*"},`} {
		text := `{"Version":"1","Statement":[{"Effect":"Allow",` + principal + `"Action":"a","Resource":"r"}]}`
		out, err := json.Marshal(mustParse(t, text))
		require.NoError(t, err)
		assert.Equal(t, text, string(out))
	}
}

func TestMarshalGathersTheKeysOfAnOperator(t *testing.T) {
	out, err := json.Marshal(struct{ P verdict.Policy }{verdict.Policy{Version: awsVersion, Statements: []verdict.Statement{{
		Effect: verdict.Deny, Action: []string{"a"}, Resource: []string{"r"},
		Conditions: []verdict.Condition{
			{Operator: "stringlike", Key: "a", Values: []string{"1"}},
			{Operator: "Null", Key: "b"},
			{Operator: "STRINGLIKE", Key: "c", Values: []string{"2", "3"}},
		},
	}}}})
	require.NoError(t, err)
	assert.Contains(t, string(out), `"Condition":{"StringLike":{"a":"1","c":["2","3"]},"Null":{"b":[]}}`)
}

func TestUnmarshalIsStrictAndKeepsTheAttachment(t *testing.T) {
	policy := verdict.Policy{Name: "p", AttachedTo: []string{"alice"}}
	repeated := document(alibabaVersion, `{"Effect": "Deny", "Effect": "Allow", "Action": "*", "Resource": "*"}`)
	for _, text := range []string{repeated, `null`, `{}`} {
		assert.NotEmpty(t, problemsOf(t, json.Unmarshal([]byte(text), &policy)))
		assert.Empty(t, policy.Statements)
	}
	require.NoError(t, json.Unmarshal([]byte(document(alibabaVersion, allowAll)), &policy))
	assert.Equal(t, "p", policy.Name)
	assert.Equal(t, []string{"alice"}, policy.AttachedTo)
	assert.Len(t, policy.Statements, 1)
}

func TestAThingInTheWrongPlaceIsCalledWhatItIs(t *testing.T) {
	for text, want := range map[string]string{
		document(alibabaVersion, allowIf(`"acs:SourceIp": "10.0.0.0/8"`)):           `a condition key; put it under an operator, as in {"StringEquals": {"acs:SourceIp": ...}}`,
		document(tencentVersion, allowIf(`"qcs:ip": {"ip_equal": "10.0.0.0/8"}`)):   `a condition key; put it under an operator, as in {"string_equal": {"qcs:ip": ...}}`,
		document(awsVersion, allowIf(`"ForEachAndEvery:StringEquals": {"k": "v"}`)): "BASE",
		`{"name": "n", "policies": [], "cases": []}`:                                "a test suite, not a policy",
		`{"routes": []}`: "a routes file, not a policy",
	} {
		_, err := verdict.Parse([]byte(text))
		assert.ErrorContains(t, err, want)
	}
	account := `{"dialect": "aws", "id": "acme", "policies": {"p": {"Statement": []}}}`
	_, err := verdict.Parse([]byte(account), verdict.WithEnvelopes())
	assert.ErrorContains(t, err, "an account, not a policy")
}
