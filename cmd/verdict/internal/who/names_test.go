package who_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/who"
)

// exportOf has an administrator, and a role that allows nothing.
func exportOf(role, trust string) []byte {
	return []byte(`{
		"UserDetailList": [{"UserName": "admin", "Arn": "` + iam + `user/admin", "UserPolicyList": [{"PolicyName": "p",
			"PolicyDocument": {"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Action": "*", "Resource": "*"}}}]}],
		"RoleDetailList": [{"RoleName": "r", "Arn": "` + iam + role + `",
			"AssumeRolePolicyDocument": {"Version": "2012-10-17", "Statement": [` + trust + `]}}]}`)
}

func trusting(key, entry string) string {
	return `{"Effect": "Allow", "Action": "sts:AssumeRole*", "Principal": {"` + key + `": "` + entry + `"}}`
}

func TestNobodyIsListedThroughAnImpossibleRole(t *testing.T) {
	itself := trusting("AWS", iam+"role/r")
	for _, tt := range []struct{ role, trust, asked, want string }{
		{"role/r", itself, iam + "role/r", ""},
		{"role/r", itself, "*:111122223333:role/r", ""},
		{"role/r", itself, "*:role/r", "arn:aws:iam::123456789012:role/r"},
		{"role/a:b/r", trusting("AWS", iam+"root"), iam + "role/a:b/r", iam + "role/a:b/r"},
	} {
		answer, err := who.InAccount(read(t, exportOf(tt.role, tt.trust)), who.Question{Action: "sts:AssumeRole", Resource: tt.asked})
		require.NoError(t, err)
		got := ""
		for _, c := range answer.Callers {
			require.Empty(t, c.Unknown)
			if c.Name == iam+"user/admin" {
				got = c.Request.Resource
			}
		}
		assert.Equal(t, tt.want, got, tt.asked)
	}
}

func TestOnlyImpossibleNamesAreLeftOutOfAFolder(t *testing.T) {
	for _, tt := range []struct {
		action, resource string
		asked            who.Question
		can              bool
	}{
		{"kms:List*", "*", who.Question{Action: "*:Delete*", Resource: "*"}, false},
		{"docs:List*", "*", who.Question{Action: "*:Delete*", Resource: "*"}, true},
		{"*", "acs:ram:*:1:user/*", who.Question{Action: "*", Resource: "*:role/ops"}, false},
		{"*", "acs:ram:*:1:role/*", who.Question{Action: "*", Resource: "*:role/ops"}, true},
		// A question that is itself impossible is answered as it stands.
		{"*", "*", who.Question{Action: "*", Resource: "acs:ram:cn-hangzhou:1:role/ops"}, true},
	} {
		p := &verdict.Policy{Name: "p", Version: "1", AttachedTo: []string{"al"}, Statements: []verdict.Statement{
			{Effect: verdict.Allow, Action: []string{tt.action}, Resource: []string{tt.resource}},
		}}
		names, _ := listed(t, []*verdict.Policy{p}, tt.asked)
		assert.Equal(t, tt.can, len(names) > 0, "%+v", tt)
	}
}
