package who_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/who"
	"github.com/verdict/verdict/objectstore"
)

func TestABucketIsPublicAsIsPublicSays(t *testing.T) {
	for key, want := range map[string]string{"aws:Referer": "counts as public", "aws:SourceVpc": "does not count as public"} {
		policy, err := verdict.Parse([]byte(`{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Principal": "*",
			"Action": "s3:GetObject", "Resource": "arn:aws:s3:::b/*", "Condition": {"StringEquals": {"` + key + `": "x"}}}}`))
		require.NoError(t, err)
		answer, err := who.InPolicies([]*verdict.Policy{policy}, who.Question{Action: "s3:GetObject", Resource: "*"})
		require.NoError(t, err)
		require.NotNil(t, answer.Public)
		assert.Equal(t, objectstore.IsPublic(policy), *answer.Public)

		var out strings.Builder
		require.NoError(t, who.Print(&out, answer))
		assert.Contains(t, out.String(), want)
	}
}
