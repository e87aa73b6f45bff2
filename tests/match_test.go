package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
)

func TestAnActionOfAnyLengthIsReadInAnyCase(t *testing.T) {
	set := setOf(t, awsVersion, allowAll+`, {"Effect": "Deny", "Action": "docs:delete*", "Resource": "*"}`)
	for length := range 300 {
		d := set.Evaluate(verdict.Request{Action: "docs:DELETE" + strings.Repeat("X", length), Resource: "r"})
		assert.Equal(t, verdict.ExplicitDeny, d.Outcome, length)
	}
}

func TestAResourceWithTooFewFieldsMatchesNoPatternOfFields(t *testing.T) {
	for _, pattern := range []string{"acs:oss:*:*:*", "acs:oss:cn-*:*:*"} {
		set := setOf(t, alibabaVersion, `{"Effect": "Allow", "Action": "*", "Resource": "`+pattern+`"}`)
		for resource, want := range map[string]bool{"acs:oss:cn-a:1:": true, "acs:oss:cn-a:1": false, "acs:oss:": false} {
			assert.Equal(t, want, set.Evaluate(verdict.Request{Action: "a", Resource: resource}).Allowed(), "%s on %s", pattern, resource)
		}
	}
}

func TestAnUnknownEntryOutlastsTheMissesOfAListOfAnyLength(t *testing.T) {
	resources := `"docs/${k}"`
	for i := range 20 {
		resources += fmt.Sprintf(`, "docs/%d?"`, i)
		set := setOf(t, awsVersion, allowAll+`, {"Effect": "Deny", "Action": "*", "Resource": [`+resources+`]}`)
		assertDeniedWithError(t, set.Evaluate(askWith(verdict.Context{"k": nil})), verdict.ExplicitDeny, "k cannot be read")
	}
}
