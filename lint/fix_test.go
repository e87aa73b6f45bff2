package lint_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
	"github.com/verdict/verdict/internal/samples"
	"github.com/verdict/verdict/lint"
)

func TestFixAppliesOnlyWhatChangesNoDecision(t *testing.T) {
	for _, c := range []struct{ version, before, after, codes string }{
		{aws, `'Sid': 'read the-logs', 'Effect': 'allow', 'Action': 's3:GetObjects'`, `'Sid': 'ReadTheLogs', 'Action': 's3:GetObjects'`, "sid-characters"},
		{aws, `'Sid': 'a-b', 'Action': 's3:*' | 'Sid': 'a_b', 'Action': 'sqs:*'`, `'Sid': 'AB', 'Action': 's3:*' | 'Sid': 'a_b', 'Action': 'sqs:*'`, "sid-characters"},
		{tencent, `'Action': 'cos: GetObject' /* why */`, `'Action': 'cos:GetObject'`, "white-space comment"},
		{alibaba, `'Action': 'oss: GetObject'`, `'Action': 'oss: GetObject'`, ""},
		{alibaba, `'Condition': {'IpAddress': {'acs:SourceIp': ['192.0.2.1/32', '10.0.0.1/8']}, 'NumericEquals': {'k': 1.50}}`,
			`'Condition': {'IpAddress': {'acs:SourceIp': ['192.0.2.1', '10.0.0.1/8']}, 'NumericEquals': {'k': '1.50'}}`, "single-address-block unquoted-value"},
		{alibaba, `'Condition': {'NumericEquals': {'k': [` + strings.Repeat(`1, `, 200) + `1]}}`,
			`'Condition': {'NumericEquals': {'k': [` + strings.Repeat(`'1', `, 200) + `'1']}}`, strings.Repeat("unquoted-value ", 200) + "unquoted-value"},
	} {
		got, changes, err := lint.Checker{}.Fix(policyOf(c.version, strings.Split(c.before, " | ")...))
		require.NoError(t, err)
		assert.Equal(t, c.codes, strings.Join(codesOf(changes), " "))
		want, changes, err := lint.Checker{}.Fix(policyOf(c.version, strings.Split(c.after, " | ")...))
		require.NoError(t, err)
		assert.Empty(t, changes)
		assert.Equal(t, string(want), string(got))
	}

	_, _, err := lint.Checker{}.Fix([]byte("{"))
	assert.ErrorAs(t, err, new(verdict.Problems))
}

func TestFixedPoliciesPermitTheSame(t *testing.T) {
	compile := func(text []byte) []*verdict.Policy {
		policy, err := verdict.Parse(text)
		require.NoError(t, err)
		return []*verdict.Policy{policy}
	}
	fixed := 0
	for _, text := range samples.Policies(t) {
		after, changes, err := lint.Checker{}.Fix([]byte(text))
		require.NoError(t, err)
		if changes == nil || strings.Contains(text, "permid/") {
			continue
		}
		fixed++
		result, err := diff.Compare(compile([]byte(text)), compile(after))
		require.NoError(t, err)
		assert.Equal(t, diff.Same, result.Relation, text)
	}
	assert.Positive(t, fixed)
}
