package iac

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/lint"
)

// generatedPlan returns a plan on one line, in which one resource in ten has a
// policy, and the number of those.
func generatedPlan(size int) (string, int) {
	const policy = `{"name":"p","policy":"{\"Version\":\"2012-10-17\",\"Statement\":[{\"Effect\":\"Allow\",\"Action\":\"s3:GetObject\",\"Resource\":\"arn:aws:s3:::logs/*\"}]}"}`
	other := `{"tags":{"team":"web"},"rules":[` + strings.Repeat(`{"port":443,"cidr":["10.0.0.0/8"]},`, 20) + `null]}`
	var b strings.Builder
	b.WriteString(`{"format_version":"1.2","terraform_version":"1.11.4","resource_changes":[`)
	n := 0
	for ; b.Len() < size; n++ {
		resourceType, values := "aws_security_group", other
		if n%10 == 0 {
			resourceType, values = "aws_iam_policy", policy
		}
		fmt.Fprintf(&b, `{"address":"%s.r%d","mode":"managed","type":"%[1]s","change":{"actions":["no-op"],"before":%[3]s,"after":%[3]s,"after_unknown":{}}},`, resourceType, n, values)
	}
	return strings.TrimSuffix(b.String(), ",") + "]}", (n + 9) / 10
}

func checkPlan(t testing.TB, text string, policies int, judge Judge) {
	f, err := Load("plan.json", strings.NewReader(text), nil)
	require.NoError(t, err)
	found, err := new(Reader).Read(f)
	require.NoError(t, err)
	require.Len(t, found.Policies, policies)
	checker := Checker{Judge: judge}
	for _, p := range found.Policies {
		require.Empty(t, checker.Check(p))
	}
}

func TestAPlanIsReadInMemoryInStepWithItsSize(t *testing.T) {
	for _, size := range []int{1 << 20, 4 << 20} {
		text, policies := generatedPlan(size)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		checkPlan(t, text, policies, func([]byte, ...verdict.ParseOption) verdict.Problems { return nil })
		runtime.ReadMemStats(&after)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(20*size))
	}
}

func BenchmarkCheckPlan(b *testing.B) {
	for _, megabytes := range []int{10, 100} {
		text, policies := generatedPlan(megabytes * 1e6)
		b.Run(fmt.Sprint(megabytes, "MB"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				checkPlan(b, text, policies, lint.Check)
			}
		})
	}
}

func TestOnlyTheConfigurationShowsThatAnUnknownPolicyIsAnEcho(t *testing.T) {
	found := mustRead(t, new(Reader), `
-- plan.json --
{"resource_changes": [{"address": "aws_s3_bucket.b", "type": "aws_s3_bucket",
  "change": {"actions": ["create"], "after": {}, "after_unknown": {"policy": true}}}]}`)
	assert.Equal(t, "aws_s3_bucket.b (aws resource) ?policy\n", summary(found.Policies))
}
