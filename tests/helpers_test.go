// Package tests holds the core to the conformance suites and to its contracts, through
// the public API.
package tests

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

// The versions that select each dialect.
const (
	alibabaVersion = "1"
	tencentVersion = "2.0"
	jdVersion      = "3"
	awsVersion     = "2012-10-17"
)

// document wraps statements, given as JSON, in a policy.
func document(version, statements string) string {
	return `{"Version": "` + version + `", "Statement": [` + statements + `]}`
}

func mustParse(tb testing.TB, text string, opts ...verdict.ParseOption) *verdict.Policy {
	tb.Helper()
	policy, err := verdict.Parse([]byte(text), opts...)
	require.NoError(tb, err)
	return policy
}

func mustCompile(tb testing.TB, policies ...*verdict.Policy) *verdict.Set {
	tb.Helper()
	set, err := verdict.Compile(policies)
	require.NoError(tb, err)
	return set
}

// setOf compiles one policy of statements.
func setOf(tb testing.TB, version, statements string) *verdict.Set {
	tb.Helper()
	return mustCompile(tb, mustParse(tb, document(version, statements)))
}

// allowIf and denyIf are statements about every request, under a condition.
func allowIf(condition string) string {
	return `{"Effect": "Allow", "Action": "*", "Resource": "*", "Condition": {` + condition + `}}`
}

func denyIf(condition string) string {
	return `{"Effect": "Deny", "Action": "*", "Resource": "*", "Condition": {` + condition + `}}`
}

const (
	allowAll = `{"Effect": "Allow", "Action": "*", "Resource": "*"}`
	denyAll  = `{"Effect": "Deny", "Action": "*", "Resource": "*"}`
)

// askWith is a request that matters only for its context.
func askWith(context verdict.Context) verdict.Request {
	return verdict.Request{Action: "docs:Read", Resource: "docs/1", Context: context}
}

func problemsOf(tb testing.TB, err error) verdict.Problems {
	tb.Helper()
	var problems verdict.Problems
	require.ErrorAs(tb, err, &problems)
	return problems
}
