package denial_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/denial"
)

const awsUser = "User: arn:aws:iam::111122223333:user/staff/bo is not authorized to perform: "

var messages = []struct{ text, action, resource, caller, outcome string }{
	{
		`{"Code":"NoPermission","Message":"You are not authorized to do this action. Resource: acs:ram:*:12:user/ana Action: ram:CreateAccessKey",
		"AccessDeniedDetail":{"AuthAction":"ram:CreateAccessKey","AuthPrincipalType":"SubUser","AuthPrincipalOwnerId":"12",
		"AuthPrincipalDisplayName":"201","NoPermissionType":"ImplicitDeny"}}`,
		"ram:CreateAccessKey", "acs:ram:*:12:user/ana", "201", "implicit_deny",
	},
	{
		"ErrorCode: Forbidden.RAM\r\nAccessDeniedDetail: map[AuthAction:ecs:StopInstance AuthPrincipalDisplayName:ops:ana " +
			"AuthPrincipalOwnerId:12 AuthPrincipalType:AssumedRoleUser NoPermissionType:ExplicitDeny]",
		"ecs:StopInstance", "", "role/ops", "explicit_deny",
	},
	{
		"the caller is not authorized to perform 'fc:GetService' on resource 'acs:fc:cn-shanghai:12:services/a'",
		"fc:GetService", "acs:fc:cn-shanghai:12:services/a", "", "",
	},
	{
		`{"DecodedDiagnosticMessage":{"AuthAction":"oss:GetObject","AuthResource":"acs:oss:*:12:b/a b","ExplicitDeny":true}}`,
		"oss:GetObject", "acs:oss:*:12:b/a b", "", "explicit_deny",
	},
	{
		`message:您没有权限 [[request id:X]you are not authorized to perform operation (cvm:RebootInstances)\nresource ` +
			`(qcs:id/0:cvm:ap-guangzhou:uin/1:instance/i) has no permission with or without condition:[{"condition":{"key":"k"}}]]`,
		"cvm:RebootInstances", "qcs::cvm:ap-guangzhou:uin/1:instance/i", "", "",
	},
	{"you are not authorized to perform operation (cam:AddUser)\nresource (*) has no permission", "cam:AddUser", "*", "", ""},
	{
		"<Error><Code>AccessDenied</Code><Resource>reports-1250000001.cos.ap-guangzhou.myqcloud.com/q3 a&amp;b.csv</Resource></Error>",
		"", "qcs::cos:ap-guangzhou:uid/1250000001:reports-1250000001/q3 a&b.csv", "", "",
	},
	{
		"User: arn:aws:sts::111122223333:assumed-role/ops/ana is not authorized to perform: iam:CreateUser on resource:\n" +
			"arn:aws:iam::111122223333:user/bo because no identity-based policy allows the iam:CreateUser action",
		"iam:CreateUser", "arn:aws:iam::111122223333:user/bo", "role/ops", "implicit_deny",
	},
	{
		`{"Message": "` + awsUser + `s3:GetObject on resource: \"arn:aws:s3:::b/a b\" with an explicit deny in a resource-based policy"}`,
		"s3:GetObject", "arn:aws:s3:::b/a b", "user/bo", "explicit_deny",
	},
	{awsUser + "ec2:DescribeInstances.", "ec2:DescribeInstances", "", "user/bo", ""},
}

func TestEachFormGivesItsRequest(t *testing.T) {
	for _, m := range messages {
		d, err := denial.Read([]byte(m.text))
		require.NoError(t, err, m.text)
		assert.Equal(t, []string{m.action, m.resource, m.caller, m.outcome}, []string{d.Action, d.Resource, d.Caller + d.UserID, d.Outcome})
		assert.Empty(t, d.Context, m.text)
	}
}

func TestADiagnosisGivesTheContext(t *testing.T) {
	d, err := denial.Read([]byte(`{"DecodedDiagnosticMessage": {"AuthAction": "ram:GetUser", "AuthResource": "*",
		"AuthConditions": [{"ConditionKey": "acs:SourceIp", "ConditionValues": ["10.0.0.1"]}, {"ConditionKey": "k", "ConditionValues": ["a", "b"]}],
		"MatchedPolicies": [{"PolicyIdentifier": "office", "PolicyType": "Custom"}], "NoPermissionPolicyType": "ControlPolicy"}}`))
	require.NoError(t, err)
	assert.Equal(t, verdict.Context{"acs:SourceIp": "10.0.0.1", "k": []string{"a", "b"}}, d.Context)
	assert.Equal(t, "ControlPolicy, office", d.Blamed)
}

func TestWhatNamesNoRequestIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "not a message of denial",
		`{"Code":"Forbidden.RAM"}`: "DecodeDiagnosticMessage",
		"Encoded authorization failure message: abc": "decode-authorization-message",
		awsUser + "a:B\n" + awsUser + "a:C":          "several denials",
	} {
		_, err := denial.Read([]byte(text))
		assert.ErrorContains(t, err, want, text)
	}
}

func FuzzDenial(f *testing.F) {
	for _, m := range messages {
		f.Add([]byte(m.text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := denial.Read(data)
		if err == nil {
			assert.NotEmpty(t, d.Action+d.Resource)
		}
	})
}
