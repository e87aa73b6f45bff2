package lint_test

import (
	"testing"

	"github.com/verdict/verdict/lint"
)

const deny = `'Effect': 'Deny', `

func TestASlipInADenyIsFoundInAnyService(t *testing.T) {
	expect(t, lint.Checker{}, []finding{
		{tencent, deny + `'Action': 'cvm:TerminateInstance'`, "unknown-action", `"cvm:TerminateInstances"`},
		{tencent, deny + `'Action': 'name/cvm:terminateInstances'`, "unknown-action", `"cvm:TerminateInstances"`},
		{tencent, deny + `'Action': 'cvn:TerminateInstances'`, "unknown-service", `"cvm:TerminateInstances"`},
		{tencent, deny + `'Action': 'cvm:Termnate*'`, "unmatched-wildcard", `"cvm:Terminate*"`},
		{jdcloud, deny + `'Action': 'vm:deleteInstanse'`, "unknown-action", `"vm:deleteInstance"`},
		{alibaba, deny + `'Action': 'ecs:DeleteInstanse'`, "unknown-action", `"ecs:DeleteInstance"`},
		{alibaba, `'NotAction': 'log:DeleteProjct'`, "allow-not-action unknown-action", `"log:DeleteProject"`},
		{tencent, `'Action': 'cvm:TerminateInstance'`, "", ""},
		{tencent, deny + `'Action': 'cvm:SomethingUnlisted'`, "", ""},
		{tencent, deny + `'Action': 'cls:createTopic'`, "", ""},
		{tencent, deny + `'Action': 'cls:CreateTopik'`, "unknown-action", `"cls:CreateTopic"`},
		{tencent, deny + `'Action': 'vpc:DescribeSubnet'`, "", ""},
		{tencent, deny + `'Action': 'vpc:CreateSubnetz'`, "unknown-action", `"vpc:CreateSubnet`},
		{alibaba, deny + `'Action': 'ros:CreateStack'`, "", ""},
		{alibaba, deny + `'Action': 'eflo:CreateVsc'`, "", ""},
		{tencent, deny + `'Action': 'cvm:TerminateInstance', 'Resource': 'machines/7'`, "", ""},
	})
}

func TestADenyOfTheSamePolicyIsRespected(t *testing.T) {
	const (
		public = `'Principal': '*', 'Action': 's3:GetObject', 'Resource': 'arn:aws:s3:::a/*' | `
		fence  = deny + `'Principal': '*', 'Action': 's3:*', 'Resource': 'arn:aws:s3:::a/*', `
		inVPC  = `'StringNotEquals': {'aws:SourceVpc': 'vpc-1'}`
	)
	expect(t, lint.Checker{}, []finding{
		{aws, `'Action': '*' | ` + deny + `'Action': '*'`, "", ""},
		{aws, `'Action': '*' | ` + deny + `'NotAction': ['s3:Get*', 'sqs:*']`, "", ""},
		{aws, `'Action': '*' | ` + deny + `'Action': 's3:*'`, "allow-everything", ""},
		{aws, `'Action': '*' | ` + deny + `'Action': '*', 'Resource': 'arn:aws:s3:::a'`, "allow-everything", ""},
		{aws, `'Action': '*' | ` + deny + `'Action': '*', 'Condition': {` + inVPC + `}`, "allow-everything", ""},
		{aws, `'NotAction': 'iam:*' | ` + deny + `'Action': '*'`, "", ""},

		{aws, public + fence + `'Condition': {` + inVPC + `}`, "", ""},
		{aws, public + fence + `'Condition': {` + inVPC + `, 'Bool': {'aws:ViaAWSService': 'false'}}`, "", ""},
		{aws, public + fence + `'Condition': {` + inVPC + `, 'Bool': {'aws:SecureTransport': 'false'}}`, "allow-everyone", ""},
		{aws, public + fence + `'Condition': {'Bool': {'aws:ViaAWSService': 'false'}}`, "allow-everyone", ""},
		{aws, public + fence + `'Condition': {'StringNotLike': {'aws:Referer': 'https://a/*'}}`, "allow-everyone", ""},
		{aws, public + fence + `'Condition': {'NotIpAddress': {'aws:SourceIp': '0.0.0.0/0'}}`, "allow-everyone", ""},
		{aws, public + deny + `'Principal': '*', 'Action': 's3:*', 'Resource': 'arn:aws:s3:::a/b/*'`, "allow-everyone", ""},
		{aws, public + deny + `'Principal': '*', 'NotAction': 's3:Get*'`, "allow-everyone", ""},
		{aws, public + deny + `'Principal': {'AWS': '111122223333'}, 'Action': 's3:*'`, "allow-everyone", ""},
		{aws, `'Principal': '*', 'Action': '*', 'Resource': 'arn:aws:s3:::a/*' | ` +
			deny + `'Principal': '*', 'NotAction': 's3:Get*'`, "allow-everyone", ""},
	})
}

func TestWaysToBecomeAnAdministrator(t *testing.T) {
	const (
		found = "identity-control"
		users = `'Resource': 'arn:aws:iam::111122223333:user/*'`
		self  = `'Resource': 'arn:aws:iam::111122223333:user/${aws:username}'`
	)
	expect(t, lint.Checker{}, []finding{
		{alibaba, `'Action': 'ram:CreatePolicyVersion'`, found, "rewrite any policy"},
		{alibaba, `'Action': 'ram:AttachPolicyToGroup', 'Resource': 'acs:ram:*:*:group/*'`, found, "give any policy"},
		{alibaba, `'Action': 'ram:UpdateRole'`, found, "any role trust it"},
		{alibaba, `'Action': '*:Create*'`, found, ""},
		{alibaba, `'Action': '*', 'Resource': 'acs:ram:*:*:*'`, found, ""},
		{alibaba, `'Action': ['ram:CreateUser', 'ram:DetachPolicyFromUser', '*:Get*', 'sts:AssumeRole']`, "", ""},
		{tencent, `'Action': 'name/cam:AddUserToGroup'`, found, "join any group"},
		{tencent, `'Action': 'cam:CreateAccessKey', 'Resource': 'qcs::cam::uin/1:uin/*'`, found, "a key or a password"},
		{tencent, `'Action': 'cam:AttachUserPolicy', 'Resource': 'qcs::cam::uin/1:uin/*'`, "", ""},
		{jdcloud, `'Action': 'iam:updateAssumeRolePolicy'`, found, ""},
		{aws, `'Action': 'iam:UpdateLoginProfile', ` + users, found, "a key or a password"},
		{aws, `'Action': 'iam:PutUserPolicy', ` + self, found, ""},
		{aws, `'Action': 'iam:CreateAccessKey', ` + self, "", ""},
		{aws, `'Action': 'iam:CreatePolicyVersion', 'Resource': 'arn:aws:iam::111122223333:policy/app-*'`, "", ""},

		{alibaba, `'Action': 'ram:*' | ` + deny + `'Action': 'ram:*'`, "", ""},
		{alibaba, `'Action': 'ram:*' | ` + deny + `'NotAction': ['ram:List*', 'ram:Get*']`, "", ""},
		{alibaba, `'Action': 'ram:*' | ` + deny + `'Action': 'ram:Attach*'`, found, "rewrite any policy"},
		{alibaba, `'Action': 'ram:*' | ` + deny + `'Action': 'ram:*', 'Resource': 'acs:ram:*:*:user/*'`, found, ""},
		{alibaba, `'Action': 'ram:*' | ` + deny + `'Action': 'ram:*', 'Condition': {'Bool': {'acs:MFAPresent': 'false'}}`, found, ""},
		{aws, `'Action': 'iam:CreateAccessKey' | ` + deny + `'Action': 'iam:*', 'NotResource': 'arn:aws:iam::*:user/ci'`, "", ""},
		{aws, `'Action': 'iam:AttachRolePolicy' | ` + deny + `'Action': 'iam:AttachRolePolicy', ` +
			`'Condition': {'ArnNotEquals': {'iam:PermissionsBoundary': 'arn:aws:iam::111122223333:policy/b'}}`, "", ""},
	})
}
