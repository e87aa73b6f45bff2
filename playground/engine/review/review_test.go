package review_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/codes"
	"github.com/verdict/verdict/lint"
	"github.com/verdict/verdict/playground/engine/decide"
	"github.com/verdict/verdict/playground/engine/review"
)

func TestAPolicyIsCheckedInItsLayer(t *testing.T) {
	const (
		typo       = `"Action": "s3:GetObjekt", "Resource": "arn:aws:s3:::a/*"`
		named      = `"Principal": {"AWS": "111122223333"}, ` + typo
		everything = `"Action": "*", "Resource": "*"`
	)
	for _, c := range []struct {
		layer     verdict.Layer
		statement string
		want      []string
	}{
		{"resource", typo, []string{"wrong-kind", "unknown-action"}},
		{"resource", named, []string{"unknown-action"}},
		{"identity", named, []string{"wrong-kind", "unknown-action"}},
		{"", named, []string{"unknown-action"}},
		{"identity", everything, []string{"allow-everything"}},
		{"control", everything, nil},
		{"identity", `“Action”：“s3:GetObjekt”, "Resource": ["arn:aws:s3:::a/*",],`, []string{"unknown-action"}},
	} {
		text := `{"Version": "2012-10-17", "Statement": {"Effect": "Allow", ` + c.statement + `}}`
		problems, err := review.Check(decide.Policy{Layer: c.layer, Text: text})
		require.NoError(t, err)
		var got []string
		for _, p := range problems {
			assert.NotEqual(t, verdict.SeverityError, p.Severity)
			got = append(got, p.Code)
		}
		assert.Equal(t, c.want, got, "%s: %s", c.layer, c.statement)
	}
}

func TestEveryCodeThatThePageCanShowHasAChineseHeadline(t *testing.T) {
	headlines, err := os.ReadFile("../../src/text/zh-engine.ts")
	require.NoError(t, err)
	var names, missing []string
	for _, rule := range lint.Rules() {
		names = append(names, rule.Code)
	}
	for _, group := range codes.Errors[:3] { // the rest are about files
		for _, code := range group.Codes {
			names = append(names, code.Name)
		}
	}
	for _, name := range names {
		if !strings.Contains(string(headlines), fmt.Sprintf("%q:", name)) {
			missing = append(missing, name)
		}
	}
	assert.Empty(t, missing)
}
