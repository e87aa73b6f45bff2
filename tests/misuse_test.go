package tests

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

// Two literals stand side by side, so that they could also make a variable between them.
func TestLiteralTextMatchesOnlyItself(t *testing.T) {
	texts := []string{"", "a", "界", "*", "?", "$", "{", "}", "what?", "whats", "$a", "a$", "{uin}", "${uin}", "${name}", "${*}", "7"}
	context := verdict.Context{"uin": "7", "name": "7", "qcs:uin": "7", "JDCloud:name": "7"}
	for version, operators := range map[string][]string{
		alibabaVersion: {"StringLike", "StringEquals"}, jdVersion: {"StringLike", "StringEquals"},
		tencentVersion: {"string_like", "string_equal"}, "2008-10-17": {"StringLike"},
		awsVersion: {"StringLike", "StringEquals"},
	} {
		for _, first := range texts {
			for _, second := range texts {
				a, errA := verdict.Literal(version, first)
				b, errB := verdict.Literal(version, second)
				if errA != nil || errB != nil {
					require.NotEqual(t, awsVersion, version, "it can spell any text")
					continue
				}
				pattern, text := []string{"docs/" + a + b}, "docs/"+first+second
				policy := &verdict.Policy{Version: version, Statements: []verdict.Statement{
					{Effect: verdict.Allow, Action: []string{"resource"}, Resource: pattern},
				}}
				for _, operator := range operators {
					policy.Statements = append(policy.Statements, verdict.Statement{
						Effect: verdict.Allow, Action: []string{operator}, Resource: []string{"*"},
						Conditions: []verdict.Condition{{Operator: operator, Key: "k", Values: pattern}},
					})
				}
				set := mustCompile(t, policy)
				for _, asked := range []string{text, "docs/" + first + "7", "docs/7" + second, "docs/7", "docs/whats"} {
					for _, action := range append([]string{"resource"}, operators...) {
						context["k"] = asked
						got := set.Evaluate(verdict.Request{Action: action, Resource: asked, Context: context}).Allowed()
						require.Equal(t, asked == text, got, "version %s, %s %q on %q", version, action, pattern, asked)
					}
				}
			}
		}
	}
}

func TestLiteralRefusesOnlyWhatADialectCannotSpell(t *testing.T) {
	_, err := verdict.Literal(awsVersion, "arn:*")
	assert.ErrorContains(t, err, "match other names")
	for _, test := range []struct{ version, text, refusal string }{
		{alibabaVersion, "what?", `version "1" of Alibaba Cloud cannot spell the "?" of "what?" as plain text`},
		{alibabaVersion, "${a}$", ""},
		{tencentVersion, "what? $5", ""},
		{tencentVersion, "${uin}", `cannot spell the "$"`},
		{"2008-10-17", "a*", `cannot spell the "*"`},
		{awsVersion, "\xff", "is not UTF-8"},

		// As a whole resource, each of these would match other names too.
		{awsVersion, "arn:aws", "match other names"},
		{tencentVersion, "qcs::cos:::b/k", "match other names"},
		{jdVersion, "jrn:oss:::b/k", "match other names"},
		{awsVersion, "arn:aws:s3:::b/k", ""},
		{alibabaVersion, "acs:oss:::b/k", ""},
		{jdVersion, "jrn:oss:r:1:b/k", ""},
		{"aws", "a", `unknown version "aws"`},
	} {
		got, err := verdict.Literal(test.version, test.text)
		if test.refusal == "" {
			assert.NoError(t, err)
			assert.Equal(t, test.text, got)
		} else {
			assert.ErrorContains(t, err, test.refusal)
		}
	}
}

func TestAPrincipalsEntriesAreFoundInEveryForm(t *testing.T) {
	for principal, want := range map[string][]string{
		`{"ram": "*", "Service": "ecs.aliyuncs.com"}`: {"*"},
		`{"Service": "ecs.aliyuncs.com"}`:             nil,
		`"*"`:                                         {"*"},
		`["1234", "5678"]`:                            {"1234", "5678"},
		`[]`:                                          {"*"},
	} {
		s := mustParse(t, document(alibabaVersion, `{"Effect": "Allow", "Action": "*", "Principal": `+principal+`}`)).Statements[0]
		assert.Equal(t, want, s.Principal.Entries("RAM"), principal)
		assert.Empty(t, s.NotPrincipal.Entries("RAM"))
	}
	twice := verdict.Principal{Keyed: map[string][]string{"aws": {"b"}, "AWS": {"a"}}}
	assert.Equal(t, []string{"a", "b"}, twice.Entries("Aws"))
}

func TestCompileHoldsPoliciesToParseOptions(t *testing.T) {
	all := []string{"*"}
	policies := []*verdict.Policy{{Name: "built", Version: awsVersion, Statements: []verdict.Statement{
		{Effect: verdict.Allow, Principal: &verdict.Principal{Names: all}, Action: all},
	}}}
	fitting := verdict.WithParseOptions(verdict.WithDialect(verdict.AWS), verdict.WithKind(verdict.ResourcePolicy))
	_, err := verdict.Compile(policies, fitting)
	require.NoError(t, err)

	for want, option := range map[[2]string]verdict.ParseOption{
		{"wrong-dialect", "/Version"}:            verdict.WithDialect(verdict.Alibaba),
		{"wrong-dialect", ""}:                    verdict.WithDialect(""),
		{"wrong-kind", "/Statement/0/Principal"}: verdict.WithKind(verdict.IdentityPolicy),
		{"too-large", ""}:                        verdict.WithMaxSize(20),
	} {
		set, err := verdict.Compile(policies, fitting, verdict.WithParseOptions(option))
		assert.Nil(t, set)
		got := problemsOf(t, err)[0]
		assert.Equal(t, verdict.Problem{
			File: "built", Code: want[0], Pointer: want[1], Severity: verdict.SeverityError, Message: got.Message,
		}, got)
	}
}
