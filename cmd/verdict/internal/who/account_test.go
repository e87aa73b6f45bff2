package who_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/who"
)

func storageAccount(callers int) *export {
	return generate(1, callers,
		[]string{"*", "s3:*", "s3:Delete*", "s3:DeleteObject", "s3:*Object", "s3:Get*", "ec2:*"},
		[]string{"*", buckets + "b/*", buckets + "b/tmp/*", buckets + "b/${aws:username}/*", buckets + "b/*.log", buckets + "other/*"})
}

var storageQuestion = who.Question{Action: "s3:Delete*", Resource: buckets + "b/*"}

// agreesWithBruteForce puts to each caller requests that fit the question, and tell
// all the account's patterns apart.
func agreesWithBruteForce(t *testing.T, account *export, q who.Question, actions []string, resources func(user string) []string) (listed int) {
	answer, err := who.InAccount(read(t, account.text(t)), q)
	require.NoError(t, err)
	examples := map[string]verdict.Request{}
	for _, c := range answer.Callers {
		require.Empty(t, c.Unknown, c.Name)
		examples[c.Name] = c.Request
	}
	trusts := map[string]*verdict.Set{}
	for _, role := range account.RoleDetailList {
		trusts[role.Arn] = compile(t, role.AssumeRolePolicyDocument)
	}
	question := compile(t, &verdict.Policy{Version: "2012-10-17", Statements: []verdict.Statement{
		{Effect: verdict.Allow, Action: []string{q.Action}, Resource: []string{q.Resource}},
	}})

	for _, e := range slices.Concat(account.UserDetailList, account.RoleDetailList) {
		layers := verdict.Layers{Identity: compile(t, e.policies...), SameAccount: true}
		if e.boundary != nil {
			layers.Boundary = compile(t, e.boundary)
		}
		allowed := func(r verdict.Request) bool {
			if r.Principal, layers.Resource = []string{e.Arn}, nil; strings.HasPrefix(r.Action, "sts:AssumeRole") {
				layers.Resource = trusts[r.Resource]
			}
			if r.Context = maps.Clone(r.Context); r.Context == nil {
				r.Context = verdict.Context{}
			}
			if delete(r.Context, "aws:username"); e.UserName != "" {
				r.Context["aws:username"] = e.UserName
			}
			return question.Evaluate(r).Allowed() && layers.Evaluate(r).Allowed()
		}
		can := false
		for _, action := range actions {
			for _, resource := range resources(e.UserName) {
				for _, context := range []verdict.Context{nil, {mfa: true}, {mfa: false}} {
					can = can || allowed(verdict.Request{Action: action, Resource: resource, Context: context})
				}
			}
		}
		example, isListed := examples[e.Arn]
		require.Equal(t, can, isListed, "%s: %+v", e.Arn, example)
		require.True(t, !isListed || allowed(example), "%s: %+v", e.Arn, example)
	}
	return len(examples)
}

func TestAgreesWithBruteForceOn5000Callers(t *testing.T) {
	listed := agreesWithBruteForce(t, storageAccount(5000), storageQuestion,
		[]string{"s3:DeleteObject", "s3:DeleteBucket", "s3:DeleteOtherObject"},
		func(user string) (names []string) {
			for _, folder := range []string{"tmp", user, "x"} {
				names = append(names, buckets+"b/"+folder+"/a", buckets+"b/"+folder+"/a.log")
			}
			return names
		})
	assert.True(t, 1000 < listed && listed < 4000, "%d callers can, which makes a poor test", listed)
}

func TestTrustPoliciesAgreeWithBruteForce(t *testing.T) {
	const roles = iam + "role/"
	names := []string{roles + "r0", roles + "r1", roles + "r2", roles + "r3", roles + "r1x", roles + "rx", "elsewhere"}
	for seed := range uint64(8) {
		account := generate(seed, 20, []string{"*", "sts:AssumeRole", "s3:*"}, []string{"*", roles + "*", roles + "r0", roles + "r1", roles + "r1*"})
		for _, q := range []who.Question{
			{Action: "sts:AssumeRole", Resource: roles + "r0"}, {Action: "sts:AssumeRole", Resource: roles + "r1*"},
			{Action: "sts:AssumeRole", Resource: "*"}, {Action: "*", Resource: roles + "r1"},
		} {
			agreesWithBruteForce(t, account, q, []string{"sts:AssumeRole", "s3:Get", "other"}, func(string) []string { return names })
		}
	}
}

func TestWhatCannotBeReadIsNeverNobody(t *testing.T) {
	const (
		attached = `"AttachedManagedPolicies": [{"PolicyArn": "missing"}]`
		boundary = `"PermissionsBoundary": {"PermissionsBoundaryArn": "missing"}`
	)
	inline := func(statement string) string {
		return `"UserPolicyList": [{"PolicyName": "p", "PolicyDocument": {"Version": "2012-10-17", "Statement": {` + statement + `}}}]`
	}
	allow, deny := inline(`"Effect": "Allow", "Action": "*", "Resource": "*"`), inline(`"Effect": "Deny", "Action": "*", "Resource": "*"`)
	for _, tt := range []struct {
		name, members, unknown string
		hasExample             bool
	}{
		{"a policy is missing", attached, "is not in the export", false},
		{"a group is missing", `"GroupList": ["g"]`, "is not in the export", false},
		{"a policy is refused", inline(`"Effect": "Permit", "Action": "*", "Resource": "*"`), "cannot be read", false},
		{"a missing policy may deny", attached + "," + allow, "is not in the export", true},
		{"a missing boundary may stop it", boundary + "," + allow, "is not in the export", true},
		{"a deny settles it", attached + "," + deny, "", false},
		{"a boundary grants nothing", boundary, "", false},
	} {
		text := `{"UserDetailList": [{"UserName": "u", "Arn": "` + iam + `user/u", ` + tt.members + `}]}`
		answer, err := who.InAccount(read(t, []byte(text)), storageQuestion)
		require.NoError(t, err)
		if tt.unknown == "" {
			assert.Empty(t, answer.Callers, tt.name)
		} else if assert.Len(t, answer.Callers, 1, tt.name) {
			assert.Contains(t, answer.Callers[0].Unknown, tt.unknown, tt.name)
			assert.Equal(t, tt.hasExample, answer.Callers[0].Example != nil, tt.name)
		}
	}

	text := `{"RoleDetailList": [{"RoleName": "r", "Arn": "` + iam + `role/r", "AssumeRolePolicyDocument": {"Version": "2012-10-17"}}]}`
	answer, err := who.InAccount(read(t, []byte(text)), who.Question{Action: "sts:*", Resource: "*"})
	require.NoError(t, err)
	require.Len(t, answer.Callers, 1)
	assert.Contains(t, answer.Callers[0].Unknown, "cannot be read")
}

func TestAUserHasOnlyItsOwnTags(t *testing.T) {
	const policy = `"UserPolicyList": [{"PolicyName": "p", "PolicyDocument": {"Version": "2012-10-17", "Statement":
		{"Effect": "Allow", "Action": "*", "Resource": "*", "Condition": {"StringEquals": {"aws:PrincipalTag/Team": "ops"}}}}}]`
	text := `{"UserDetailList": [
		{"UserName": "a", "Arn": "` + iam + `user/a", "Tags": [{"Key": "team", "Value": "ops"}], ` + policy + `},
		{"UserName": "b", "Arn": "` + iam + `user/b", "Tags": [{"Key": "team", "Value": "web"}], ` + policy + `},
		{"UserName": "c", "Arn": "` + iam + `user/c", ` + policy + `}]}`
	answer, err := who.InAccount(read(t, []byte(text)), storageQuestion)
	require.NoError(t, err)
	require.Len(t, answer.Callers, 1)
	assert.Equal(t, iam+"user/a", answer.Callers[0].Name)
	assert.Equal(t, []who.Condition{{Operator: "StringEquals", Key: "aws:PrincipalTag/Team", Values: []string{"ops"}}}, answer.Callers[0].Conditions)
}

// BenchmarkAccount reads an export and answers one question.
func BenchmarkAccount(b *testing.B) {
	for _, callers := range []int{500, 5000} {
		b.Run(fmt.Sprint(callers), func(b *testing.B) {
			text := storageAccount(callers).text(b)
			for b.Loop() {
				_, err := who.InAccount(read(b, text), storageQuestion)
				require.NoError(b, err)
			}
		})
	}
}
