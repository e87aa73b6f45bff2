package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
)

// A decision borrows memory for a very long action, and the next one gets that memory.
func TestALongActionIsNotKeptForTheNextDecision(t *testing.T) {
	set := setOf(t, awsVersion, `{"Effect": "Allow", "Action": "*:Read*", "Resource": "*"}`)
	tail := strings.Repeat("x", 200)
	for range 20 {
		assert.True(t, set.Evaluate(verdict.Request{Action: "docs:Read" + tail, Resource: "r"}).Allowed())
		assert.False(t, set.Evaluate(verdict.Request{Action: "docs:Wipe" + tail, Resource: "r"}).Allowed())
	}
}

// After many passes over many keys that look alike, a decision makes a table of them.
func TestSpellingsOfAKeyPoolAfterManyLookUps(t *testing.T) {
	context := verdict.Context{"key": "a", "KEY": "b"}
	for i := range 300 {
		context[fmt.Sprintf("%03dy", i)] = "v"
	}
	others := `"Null": {` + repeated(100, `"z#y": true`) + `}`
	both := `"ForAnyValue:StringEquals": {"key": "a"}, "ForAnyValue:StringLike": {"key": "b"}`
	set := setOf(t, awsVersion, denyIf(others+", "+both))
	assert.Equal(t, verdict.ExplicitDeny, set.Evaluate(askWith(context)).Outcome)
}

// The first set's index cuts the resource into fields, and the deny matches it whole.
func TestAResourceIsCutAgainForAnotherKindOfName(t *testing.T) {
	buckets := setOf(t, alibabaVersion, repeated(50, `{"Effect": "Allow", "Action": "*", "Resource": "acs:oss:*:*:b#/*"}`))
	whole := setOf(t, alibabaVersion, `{"Effect": "Deny", "Action": "*", "Resource": "acs:oss*"}`)
	d := verdict.Union(buckets, whole).Evaluate(verdict.Request{Action: "a", Resource: "acs:oss:cn:1:b7/k"})
	assert.Equal(t, verdict.ExplicitDeny, d.Outcome)
}
