package iac

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

const adminARN = `"arn:aws:iam::aws:policy/AdministratorAccess"`

func planOf(resourceType, after, rest string) string {
	return `{"resource_changes": [{"address": "a.b", "type": "` + resourceType + `", "change": {"actions": ["create"], "after": ` +
		after + `}}]` + rest + `}`
}

func TestAnAttachedAdministratorIsChecked(t *testing.T) {
	const ram, ros = "resource \"alicloud_ram_user_policy_attachment\" \"a\" {\n policy_name = \"AdministratorAccess\"\n", "Resources:\n R: "
	for _, c := range []struct{ file, text, want string }{
		{"a.tf", ram + "policy_type = \"System\"\n}", "2"},
		{"a.tf", ram + "policy_type = \"System\"\ncount = 0\n}", "2"},
		{"a.tf", ram + "policy_type = \"Custom\"\n}", ""},
		{"a.tf", "resource \"alicloud_ram_policy\" \"a\" {\n policy_name = \"AdministratorAccess\"\n document = var.u\n}", ""},
		{"a.tf", `resource "tencentcloud_cam_role_policy_attachment" "a" { policy_id = 1 }`, "1"},
		{"a.tf", `resource "tencentcloud_cam_role_policy_attachment_by_name" "a" { policy_name = "AdministratorAccess" }`, "1"},
		{"a.tf", `resource "tencentcloud_organization_org_manage_policy_target" "a" { policy_id = 1 }`, ""},
		{"a.tf", `resource "jdcloud_x" "a" { policy_name = "AdministratorAccess" }`, "1"},
		{"a.tf", `resource "tencentcloud_x" "a" { retry_policy = 1 }`, ""},
		{"a.tf", `resource "aws_iam_role" "a" { managed_policy_arns = ["arn:${var.p}:iam::aws:policy/AdministratorAccess"] }`, "1"},
		{"a.tf", `resource "aws_iam_role" "a" { managed_policy_arns = ["arn:aws:iam::aws:policy/AdministratorAccess-Amplify"] }`, ""},
		{"a.tf", `resource "aws_iam_role" "a" { permissions_boundary = ` + adminARN + ` }`, ""},
		{"a.tf", `resource "aws_iot_policy_attachment" "a" { policy = "AdministratorAccess" }`, ""},
		{"a.tf", "module \"m\" {\n source = \"a/b/c\"\n policies = { admin = " + adminARN + " }\n}", "3"},
		{"a.tf", "variable \"v\" { default = [" + adminARN + "] }\n" +
			"resource \"aws_iam_user_policy_attachment\" \"a\" {\n for_each = toset(var.v)\n policy_arn = each.value\n}", "1"},
		{"a.tf", "resource \"aws_iam_user_policy_attachment\" \"a\" { policy_arn = data.aws_iam_policy.p.arn }\n" +
			"-- b.tf --\ndata \"aws_iam_policy\" \"p\" { name = \"AdministratorAccess\" }", "1"},
		{"a.yaml", ros + `{Type: "AWS::IAM::Role", Properties: {ManagedPolicyArns: [` + adminARN + `]}}`, "2"},
		{"a.yaml", ros + `{Type: "AWS::IAM::Role", Properties: {ManagedPolicyArns: [!If [C, ` + adminARN + ", a]]}}\nSWITCH", "2"},
		{"a.yaml", ros + `{Type: "AWS::Serverless::Function", Properties: {Policies: [AdministratorAccess, GOOD_JSON]}}`, "2"},
		{"a.yaml", ros + `{Type: "ALIYUN::RAM::User", Properties: {PolicyAttachments: {System: [AdministratorAccess]}}}`, "2"},
		{"a.yaml", ros + `{Type: "ALIYUN::RAM::User", Properties: {PolicyAttachments: {Custom: [AdministratorAccess]}}}`, ""},
		{"a.yaml", ros + `{Type: "ALIYUN::RAM::AttachPolicyToRole", Properties: {PolicyName: AdministratorAccess, PolicyType: System}}`, "2"},
		{"a.yaml", ros + `{MANAGED, Properties: {PolicyDocument: {Version: "2012-10-17", Statement: ` +
			`{Effect: Deny, Action: "iam:AttachRolePolicy", Resource: "*", Condition: {ArnEquals: {"iam:PolicyARN": ` + adminARN + `}}}}}}`, ""},
		{"plan.json", planOf("aws_iam_role_policy_attachment", `{"policy_arn": `+adminARN+`}`, ""), "1"},
	} {
		assert.Equal(t, c.want, strings.TrimSuffix(findings(t, c.file, c.text), " allow-everything"), c.text)
	}
}

func TestAStatementInAPlanIsCheckedOrReported(t *testing.T) {
	assert.Equal(t, "1 unread-part", findings(t, "plan.json", planOf("aws_x", `{"a": [{"b": GOOD}]}`, "")))
	assert.Equal(t, "1 unknown-action", findings(t, "plan.json", planOf("aws_x", `{"policy": TYPO_JSON}`, "")))
}

func TestAPolicyThatIsOnlyABoundaryIsACeiling(t *testing.T) {
	const (
		source = "resource \"aws_iam_policy\" \"p\" { policy = jsonencode(GOOD_JSON) }\n-- b.tf --\n"
		bound  = "resource \"aws_iam_user\" \"u\" { permissions_boundary = aws_iam_policy.p.arn }\n"
		stack  = "Resources:\n U: {Type: \"AWS::IAM::User\", Properties: {PermissionsBoundary: !Ref P}}\n" +
			" P: {MANAGED, Properties: {PolicyDocument: GOOD_JSON"
	)
	for _, c := range []struct {
		file, text string
		want       bool
	}{
		{"a.tf", source, false},
		{"a.tf", source + bound, true},
		{"a.tf", source + bound + `resource "aws_iam_role_policy_attachment" "a" { policy_arn = aws_iam_policy.p.arn }`, false},
		{"a.tf", `resource "aws_vpc_endpoint" "e" { policy = jsonencode(GOOD_JSON) }`, true},
		{"a.yaml", stack + "}}", true},
		{"a.yaml", stack + ", Roles: [r]}}", false},
		{"account.json", `{"Policies": [{"Arn": "arn:aws:iam::1:policy/p", "AttachmentCount": 0, "PermissionsBoundaryUsageCount": 1,
			"DefaultVersionId": "v1", "PolicyVersionList": [{"VersionId": "v1", "IsDefaultVersion": true, "Document": GOOD_JSON}]}]}`, true},
	} {
		policies, _ := mustRead(t, new(Reader), "-- "+c.file+" --\n"+spelt.Replace(c.text)).ToCheck()
		if assert.Len(t, policies, 1, c.text) {
			assert.Equal(t, c.want, policies[0].Use.IsCeiling(), c.text)
		}
	}
}
