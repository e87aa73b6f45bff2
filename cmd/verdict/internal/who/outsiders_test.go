package who_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/who"
)

func TestWhomARoleTrustsFromOutsideIsListed(t *testing.T) {
	const (
		other  = "arn:aws:iam::444455556666:"
		denied = `, {"Effect": "Deny", "Action": "sts:*", "Principal": {"AWS": "444455556666"}}`
	)
	for _, tt := range []struct {
		trust, want   string
		needsIdentity bool
	}{
		{trusting("AWS", other+"root"), other + "root", true},
		{trusting("AWS", "444455556666"), "444455556666", true},
		{trusting("AWS", other+"user/al"), other + "user/al", true},
		{trusting("AWS", "*"), who.Everyone, true},
		{trusting("Service", "lambda.amazonaws.com"), "lambda.amazonaws.com", false},
		{trusting("Federated", iam+"oidc-provider/id.example"), iam + "oidc-provider/id.example", false},
		{trusting("AWS", iam+"user/not-in-the-export"), iam + "user/not-in-the-export", false},
		{trusting("AWS", other+"root") + denied, "", false},
		{trusting("AWS", iam+"root"), iam + "user/admin", false},
	} {
		q := who.Question{Action: "sts:AssumeRole*", Resource: iam + "role/r"}
		answer, err := who.InAccount(read(t, exportOf("role/r", tt.trust)), q)
		require.NoError(t, err)
		if tt.want == "" {
			assert.Empty(t, answer.Callers, tt.trust)
			continue
		}
		require.NotEmpty(t, answer.Callers, tt.trust)
		first := answer.Callers[0]
		assert.Equal(t, tt.want, first.Name)
		assert.Empty(t, first.Unknown, tt.trust)
		assert.Equal(t, iam+"role/r", first.Request.Resource)
		assert.Equal(t, tt.needsIdentity, first.NeedsIdentity, tt.trust)
		assert.Equal(t, tt.want == who.Everyone, answer.Everyone, tt.trust)
		assert.True(t, answer.Everyone || len(answer.Callers) == 1, tt.trust)
	}
}

func TestAnOutsiderIsNotListedForWhatOnlyTheRoleCanDo(t *testing.T) {
	answer, err := who.InAccount(read(t, exportOf("role/r", trusting("AWS", "*"))), storageQuestion)
	require.NoError(t, err)
	require.Len(t, answer.Callers, 1)
	assert.Equal(t, iam+"user/admin", answer.Callers[0].Name)
}

func TestWhatTheExportLacksIsNeverNobody(t *testing.T) {
	onlyUsers := read(t, []byte(`{"UserDetailList": [{"UserName": "u", "Arn": "`+iam+`user/u"}]}`))
	answer, err := who.InAccount(onlyUsers, who.Question{Action: "sts:AssumeRole", Resource: iam + "role/r"})
	require.NoError(t, err)
	require.Len(t, answer.Callers, 1)
	assert.Contains(t, answer.Callers[0].Unknown, "no role that matches")
	assert.Len(t, answer.Notes, 1)
}
