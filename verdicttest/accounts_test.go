package verdicttest_test

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/verdicttest"
)

func TestADenialThatCannotFailWithoutSameAccountIsReported(t *testing.T) {
	request := verdict.Request{Principal: []string{"al"}, Action: "docs:Write", Resource: "a"}
	for _, version := range []string{"1", "2.0", "3", "2012-10-17"} {
		set := verdicttest.Compile(t, `{"Version": "`+version+`",
			"Statement": {"Effect": "Allow", "Principal": "*", "Action": "docs:Read", "Resource": "*"}}`)
		for name, test := range map[string]struct {
			layers verdict.Evaluator
			warns  bool
		}{
			"identity alone":     {verdict.Layers{Identity: set, Boundary: set}, true},
			"by a pointer":       {&verdict.Layers{Identity: set}, true},
			"resource alone":     {verdict.Layers{Resource: set}, version != "2.0"}, // which honours public grants across accounts
			"both sides":         {verdict.Layers{Identity: set, Resource: set}, false},
			"SameAccount is set": {verdict.Layers{Identity: set, SameAccount: true}, false},
		} {
			lenient, strict := &recorder{TB: t}, &recorder{TB: t}
			assert.True(t, verdicttest.Denied(lenient, test.layers, request), "%s, %s", version, name)
			passes := verdicttest.Denied(verdicttest.Strict(strict), test.layers, request)
			assert.Equal(t, !test.warns, passes, "%s, %s", version, name)
			if test.warns {
				assert.Contains(t, lenient.log, "warning: denied whatever the policies say: SameAccount is not set")
			} else {
				assert.Empty(t, lenient.log)
			}
		}
	}
}

func TestADenialThatCanFailAcrossAccountsIsNotReported(t *testing.T) {
	set := verdicttest.Compile(t, officePolicy)
	for _, c := range []verdicttest.Case{
		{Evaluator: verdict.Layers{Identity: set}, Expect: "explicit_deny",
			Request: verdict.Request{Action: "a", Resource: "payroll"}},
		{Evaluator: verdict.Layers{Resource: set}, Expect: "deny",
			Request: verdict.Request{Action: "oss:GetObject", Resource: "a"}},
	} {
		assert.NoError(t, c.Check())
		assert.NoError(t, c.Warning())
	}
}

func TestASuiteThatSaysCrossAccountHasForgottenNothing(t *testing.T) {
	suite := `{"layers": {"identity": [` + officePolicy + `]}, "cases": [
		{"request": {"action": "docs:Read", "resource": "a", "crossAccount": true}, "expect": "deny"}]}`
	verdicttest.RunFS(t, fstest.MapFS{"a.json": {Data: []byte(suite)}}, verdicttest.WithStrict())
}
