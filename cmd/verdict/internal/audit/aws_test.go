package audit_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/audit"
	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
)

const iam = "arn:aws:iam::" + home + ":"

func allow(action, resource string, more ...string) string {
	return `{"Effect": "Allow", "Action": "` + action + `", "Resource": "` + resource + `"` + strings.Join(more, "") + `}`
}

func when(operator, key, value string) string {
	return `, "Condition": {"` + operator + `": {"` + key + `": "` + value + `"}}`
}

func document(statements ...string) string {
	return `{"Version": "2012-10-17", "Statement": [` + strings.Join(statements, ",") + `]}`
}

// auditExport has a user with some statements, beside a user and a role that are administrators.
func auditExport(t *testing.T, trust string, statements ...string) *audit.Report {
	all := `[{"PolicyName": "all", "PolicyDocument": ` + document(allow("*", "*")) + `}]`
	text := `{"UserDetailList": [
		{"UserName": "u", "Arn": "` + iam + `user/staff/u", "AttachedManagedPolicies": [{"PolicyArn": "` + iam + `policy/p"}]},
		{"UserName": "boss", "Arn": "` + iam + `user/boss", "Tags": [{"Key": "team", "Value": "it"}], "UserPolicyList": ` + all + `}],
	"RoleDetailList": [{"RoleName": "r", "Arn": "` + iam + `role/a/r", "RolePolicyList": ` + all + `,
		"AssumeRolePolicyDocument": ` + document(`{"Effect": "Allow", "Action": "sts:AssumeRole", "Principal": `+trust+`}`) + `}],
	"Policies": [{"Arn": "` + iam + `policy/p", "PolicyVersionList": [
		{"VersionId": "v2", "IsDefaultVersion": true, "Document": ` + document(statements...) + `},
		{"VersionId": "v1", "Document": ` + document(allow("*", "*")) + `}]}]}`
	f, err := iac.Load("account.json", strings.NewReader(text), nil)
	require.NoError(t, err)
	a, err := export.ReadAWS(f, export.Options{})
	require.NoError(t, err)
	require.NoError(t, a.Compile(nil))
	report, err := audit.Run(a, audit.Options{})
	require.NoError(t, err)
	require.Empty(t, report.Unknown, text)
	return report
}

func TestTheWaysOfAnExport(t *testing.T) {
	const (
		lambda = `{"Service": "lambda.amazonaws.com"}`
		root   = `{"AWS": "` + iam + `root"}`
		other  = `{"AWS": "444455556666"}`
	)
	function, deny := allow("lambda:CreateFunction", "arn:aws:lambda:*:*:function:x-*"), strings.NewReplacer("Allow", "Deny").Replace
	attachTeam := allow("iam:AttachUserPolicy", "*", when("ArnLike", "iam:PolicyARN", iam+"policy/team-*"))
	for _, tt := range []struct {
		want, trust string
		statements  []string
	}{
		{"old-version", other, []string{allow("iam:SetDefaultPolicyVersion", iam+"policy/p")}},
		{"attach", other, []string{allow("iam:PutUserPolicy", iam+"user/*/${aws:username}")}},
		{"", other, []string{allow("iam:AttachUserPolicy", "*", when("ArnEquals", "iam:PolicyARN", iam+"policy/p"))}},
		{"", other, []string{allow("iam:AttachUserPolicy", "*", when("StringEquals", "iam:PermissionsBoundary", iam+"policy/p"))}},
		{"", other, []string{allow("iam:CreateAccessKey", iam+"user/${aws:username}")}},
		{"credentials", other, []string{allow("iam:CreateAccessKey", "*", when("StringEquals", "aws:ResourceTag/team", "it"))}},
		{"", other, []string{allow("iam:CreateAccessKey", "*", when("StringEquals", "aws:ResourceTag/team", "web"))}},
		{"edit-trust assume", other, []string{allow("iam:UpdateAssumeRolePolicy", "*")}},
		{"create credentials attach", other, []string{allow("iam:*", iam+"user/ci-*")}},
		{"create attach", other, []string{allow("iam:CreatePolicy", "*"), attachTeam}},
		{"", other, []string{allow("iam:CreatePolicy", iam+"policy/web-*"), attachTeam}},
		{"", other, []string{allow("iam:CreatePolicy", "*")}},
		{"", other, []string{attachTeam}},
		{"pass", lambda, []string{allow("iam:PassRole", "*"), function}},
		{"pass", lambda + when("StringEquals", "aws:SourceAccount", home), []string{allow("iam:PassRole", "*"), function}},
		{"", lambda, []string{allow("iam:PassRole", "*", when("StringEquals", "iam:PassedToService", "ec2.amazonaws.com")), function}},
		{"", lambda, []string{allow("iam:PassRole", "*"), allow("ec2:RunInstances", "*")}},
		{"assume", root + when("Bool", "aws:MultiFactorAuthPresent", "true"), []string{allow("sts:*", iam+"role/a/*")}},
		{"", root, []string{allow("s3:*", "*")}},
		{"assume", `{"AWS": "*"}`, []string{allow("s3:*", "*")}},
		{"assume", `{"AWS": "` + iam + `user/staff/u"}`, []string{allow("s3:*", "*")}},
		{"rewrite", other, []string{allow("*", "*"), deny(allow("s3:*", "*", when("BoolIfExists", "aws:SecureTransport", "false")))}},
		{"", other, []string{allow("*", "*"), deny(allow("iam:*", "*"))}},
		{"admin", other, []string{allow("*:*", "*")}},
		{"admin", other, []string{allow("*", "*"), deny(allow("*", "*", when("StringEquals", "aws:username", "bo")))}},
	} {
		report := auditExport(t, tt.trust, tt.statements...)
		var ways []string
		if len(report.Admins) == 3 {
			ways = []string{"admin"}
		}
		for _, c := range report.CanBecomeAdmin {
			for _, s := range c.Steps {
				ways = append(ways, string(s.Way))
			}
		}
		assert.Equal(t, tt.want, strings.Join(ways, " "), "%s %s", tt.trust, tt.statements)
	}
}

func TestAStepHasItsConditions(t *testing.T) {
	report := auditExport(t, `{"AWS": "`+home+`"}`+when("StringEquals", "sts:ExternalId", "x"), allow("sts:AssumeRole", "*"))
	require.Len(t, report.CanBecomeAdmin, 1)
	step := report.CanBecomeAdmin[0].Steps[0]
	assert.Equal(t, []audit.Condition{{Operator: "StringEquals", Key: "sts:ExternalId", Values: []string{"x"}}}, step.Conditions)
	assert.Equal(t, "x", step.Requests[0].Context["sts:ExternalId"])
}

func TestKindsOfOutsider(t *testing.T) {
	for trust, want := range map[string]audit.Kind{
		`"*"`: audit.Everyone, `{"AWS": "444455556666"}`: audit.OtherAccount,
		`{"AWS": "arn:aws:sts::444455556666:assumed-role/a/b"}`: audit.OtherAccount,
		`{"Federated": "` + iam + `oidc-provider/id.example"}`:  audit.Provider,
		`{"AWS": "` + home + `"}`:                               "", `{"Service": "ec2.amazonaws.com"}`: "",
	} {
		var got audit.Kind
		for _, found := range auditExport(t, trust, allow("s3:*", "*")).OutsideTrust {
			got = found.Trusts[0].Kind
			assert.Equal(t, audit.IsAdmin, found.LeadsTo)
		}
		assert.Equal(t, want, got, trust)
	}
}

func TestOnlyAPlainDenyShutsAnOutsiderOut(t *testing.T) {
	const other = `{"AWS": "444455556666"}`
	for deny, isOpen := range map[string]bool{
		`"sts:AssumeRole", "Principal": ` + other:                                 false,
		`"sts:*", "Principal": "*"`:                                               false,
		`"sts:TagSession", "Principal": ` + other:                                 true,
		`"sts:*", "Principal": {"AWS": "777788889999"}`:                           true,
		`"sts:*", "Principal": "*"` + when("StringEquals", "sts:ExternalId", "x"): true,
	} {
		report := auditExport(t, other+`}, {"Effect": "Deny", "Action": `+deny, allow("s3:*", "*"))
		assert.Equal(t, isOpen, len(report.OutsideTrust) > 0, deny)
	}
}
