package tests

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

// shapes are tried in every place of a document.
var shapes = strings.Fields(`null true 7 "" "*" "x" [] [null] [7] [""] ["*"] ["x"] ["x",null] [[]] [["x"]] [{}] {} {"x":"x"}`)

// The shapes that several places accept.
const (
	anyString = `"" "*" "x"`
	entries   = `"*" "x" ["*"] ["x"]`
	literals  = `"x" ["x"]`
	scalars   = `true 7 "" "*" "x" [7] [""] ["*"] ["x"]`
)

// In each place, % is the shape, and OP and KEY are the dialect's own words.
var places = []struct {
	policy, statement              string
	alibaba, tencent, jdcloud, aws string // the shapes that are accepted
}{
	{policy: `"Version": %`},
	{policy: `"Statement": %`},
	{policy: `"Id": %`, aws: anyString},
	{policy: `"Sid": %`},
	{policy: `"Principal": %`, tencent: `"*"`, jdcloud: entries},
	{policy: `"Principal": {"KEY": %}`, tencent: entries, jdcloud: entries},
	{statement: `"Sid": %`, alibaba: anyString, tencent: anyString, aws: anyString},
	{statement: `"Effect": %`},
	{statement: `"Action": %`, alibaba: entries, tencent: entries, jdcloud: entries, aws: entries},
	{statement: `"Resource": %`, alibaba: entries, tencent: entries, jdcloud: entries, aws: entries},
	{statement: `"NotAction": %`, alibaba: entries, aws: entries},
	{statement: `"NotResource": %`, alibaba: entries, aws: entries},
	{statement: `"Principal": %`, alibaba: entries + " []", tencent: `"*"`, jdcloud: entries, aws: `"*" ["*"]`},
	{statement: `"Principal": {"KEY": %}`, alibaba: entries, tencent: entries, jdcloud: entries, aws: entries},
	{statement: `"Principal": {"service": %}`, alibaba: entries, tencent: entries, jdcloud: literals, aws: literals},
	{statement: `"Principal": {"Service": "x", "service": %}`},
	{statement: `"NotPrincipal": %`, aws: `"*" ["*"]`},
	{statement: `"NotPrincipal": {"KEY": %}`, aws: entries},
	{statement: `"Condition": %`, alibaba: `{}`, tencent: `{} []`, jdcloud: `{}`, aws: `{}`},
	{statement: `"Condition": {"OP": %}`, alibaba: `{"x":"x"}`, tencent: `{"x":"x"}`, jdcloud: `{"x":"x"}`, aws: `{"x":"x"} {}`},
	{statement: `"Condition": {"OP": {"k": %}}`, alibaba: scalars, tencent: scalars, jdcloud: scalars, aws: scalars + " []"},
	{statement: `"Condition": {"OP": {"k": "x", "K": %}}`, alibaba: scalars, tencent: scalars},
	{statement: `"Condition": {"OP": {"k": "x", "k": %}}`},
	{statement: `"Condition": {"OP": {"": %}}`},
	{statement: `"Condition": {"x": %}`},
}

// objectWith writes member, and those of the others that it does not replace.
func objectWith(member string, others ...string) string {
	others = slices.DeleteFunc(others, func(other string) bool {
		name, _, _ := strings.Cut(other, ":")
		return strings.HasPrefix(strings.Replace(member, "Not", "", 1), name)
	})
	return "{" + strings.TrimSuffix(strings.Join(append(others, member), ","), ",") + "}"
}

func TestEveryPlaceAcceptsOnlyItsOwnShapes(t *testing.T) {
	for _, place := range places {
		statement := objectWith(place.statement, `"Effect": "Deny"`, `"Action": "a"`, `"Resource": "r"`)
		for _, d := range []struct{ version, operator, key, accepted string }{
			{alibabaVersion, "StringEquals", "RAM", place.alibaba},
			{tencentVersion, "string_equal", "qcs", place.tencent},
			{jdVersion, "StringEquals", "JDCloud", place.jdcloud},
			{awsVersion, "StringEquals", "AWS", place.aws},
		} {
			policy := objectWith(place.policy, `"Version": "`+d.version+`"`, `"Statement": `+statement)
			for _, shape := range shapes {
				text := strings.NewReplacer("%", shape, "OP", d.operator, "KEY", d.key).Replace(policy)
				parsed, err := verdict.Parse([]byte(text))
				assert.Equal(t, slices.Contains(strings.Fields(d.accepted), shape), err == nil, "%s\n%v", text, err)
				if err == nil {
					requireRoundTrip(t, parsed)
				}
			}
		}
	}
}

func requireRoundTrip(t *testing.T, policy *verdict.Policy) {
	t.Helper()
	text, err := json.Marshal(policy)
	require.NoError(t, err)
	var back verdict.Policy
	require.NoError(t, json.Unmarshal(text, &back))
	r := verdict.Request{Principal: []string{"x"}, Action: "a", Resource: "r", Context: verdict.Context{"k": "x"}}
	want, got := mustCompile(t, policy).Explain(r), mustCompile(t, &back).Explain(r)
	require.Equal(t, want, got, "%s", text)
}
