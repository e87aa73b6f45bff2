package lint_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/lint"
)

// A finding is a policy as [policyOf] takes it, the codes that it gets, and some text
// of their messages. A | parts two statements.
type finding struct{ version, statements, codes, says string }

func expect(t *testing.T, checker lint.Checker, findings []finding) {
	t.Helper()
	for _, c := range findings {
		text := policyOf(c.version, strings.Split(c.statements, " | ")...)
		problems := checker.Check(text)
		if got := strings.Join(codesOf(problems), " "); got != c.codes || !strings.Contains(problems.Error(), c.says) {
			t.Errorf("%s\nwant %q and %q\ngot %q: %v", text, c.codes, c.says, got, problems)
		}
	}
}

func on(action, resource string) string {
	return `'Action': '` + action + `', 'Resource': '` + resource + `'`
}

func when(action, operator, key, value string) string {
	return `'Action': '` + action + `', 'Condition': {'` + operator + `': {'` + key + `': '` + value + `'}}`
}

func TestActionsAreLookedUp(t *testing.T) {
	expect(t, lint.Checker{}, []finding{
		{aws, on("S3:getobject", "*"), "", ""},
		{aws, on("s3:GetObjcet", "*"), "unknown-action", `"s3:GetObject"`},
		{aws, on("ec2:DescribeInstance", "*"), "unknown-action", `"ec2:DescribeInstances"`},
		{aws, on("s3:Download", "*"), "unknown-action", "look it up"},
		{aws, `'Effect': 'Deny', 'NotAction': 'iam:ChangePasword'`, "unknown-action", "ChangePassword"},
		{aws, on("billing:PayInvoice", "invoices/*"), "", ""},
		{aws, on("payments:GetAccountBalance", "*"), "", ""},
		{alibaba, on("ecs:DescribeInstnces", "*"), "unknown-action", `"ecs:DescribeInstances"`},
		{alibaba, on("ecs:describe-instances", "*"), "unknown-action", `"ecs:DescribeInstances"`},
		{alibaba, on("ecs:SomethingQuiteNew", "*"), "", ""},
		{alibaba, on("ecs:DescribeInstancesV2", "*"), "", ""},
		{alibaba, on("oss:PutBucketInfo", "*"), "", ""},
		{alibaba, on("eflo:CreateVsc", "*"), "", ""},
		{tencent, on("cos:getobject", "*"), "unknown-action", "letter case"},
		{tencent, on("cls:createTopic", "*"), "", ""},
		{tencent, on("name/cos:HeadObject", "*"), "", ""},
		{jdcloud, on("vm:stopInstanc", "*"), "", ""},

		{aws, on("s3:ListObjectsV2", "*"), "api-call", `"s3:ListBucket"`},
		{aws, on("s3:CopyObject", "*"), "api-call", `"s3:GetObject" and "s3:PutObject"`},
		{aws, on("lambda:Invoke", "*"), "api-call", "InvokeFunction"},
		{alibaba, on("oss:GetBucket", "*"), "api-call", "oss:ListObjects"},
		{alibaba, on("oss:ListObjectsV2", "*"), "", ""},
		{tencent, on("cos:ListObjects", "*"), "api-call", "cos:GetBucket"},

		{aws, on("s3:*Objcet*", "*"), "unmatched-wildcard", `"s3:*Object*"`},
		{aws, on("s3:Read*", "*"), "unmatched-wildcard", "spelling"},
		{aws, on("s3:Get.*", "*"), "unmatched-wildcard", `"s3:Get*"`},
		{alibaba, on("oss:Delte*", "*"), "unmatched-wildcard", `"oss:Delete*"`},
		{alibaba, on("sts:Describe*", "*"), "", ""},
		{tencent, on("cos:get*", "*"), "unmatched-wildcard", `"cos:Get*"`},

		{aws, on("elbv2:Describe*", "*"), "unknown-service", "elasticloadbalancing:"},
		{aws, on("dynamdb:GetItem", "*"), "unknown-service", "dynamodb:GetItem"},
		{aws, on("secretmanager:*", "*"), "unknown-service", "secretsmanager:*"},
		{aws, on("oss:GetObject", "*"), "unknown-service", "Alibaba Cloud"},
		{alibaba, on("s3:GetObject", "*"), "unknown-service", `"oss:"`},
		{aws, on("app:*", "*") + " | " + on("event:PutEvents", "events/*") + " | " + on("vpc:Paint", "*"), "", ""},

		{aws, on("s3:", "*"), "malformed-action", `"s3:*"`},
		{aws, on("s3::GetObject", "*"), "malformed-action", `"s3:GetObject"`},
		{aws, on("s3:(Get)Object", "*"), "malformed-action", ""},
		{aws, on("*:Describe*", "*"), "malformed-action", "wildcard"},
		{alibaba, on("*:Describe*", "*"), "", ""},
		{alibaba, on("name/oss:GetObject", "*"), "malformed-action", `"oss:GetObject"`},
		{aws, on("docs:files:read", "docs/*"), "", ""},
	})
}

func TestResourcesAreLookedUp(t *testing.T) {
	const cos = "qcs::cos:ap-beijing:uid/1250000000:"
	expect(t, lint.Checker{}, []finding{
		{aws, on("s3:GetObject", "https://b.s3.eu-west-1.amazonaws.com/k/*"), "url-as-resource", `"arn:aws:s3:::b/k/*"`},
		{aws, on("s3:GetObject", "https://s3.amazonaws.com/b/*"), "url-as-resource", `"arn:aws:s3:::b/*"`},
		{aws, on("s3:GetObject", "arn:aws:s3:::s3://b/*"), "url-as-resource", `"arn:aws:s3:::b/*"`},
		{aws, on("s3:GetObject", "arn:aws:s3:::www.example.com/*"), "", ""},
		{aws, on("sqs:SendMessage", "https://sqs.eu-west-1.amazonaws.com/111122223333/q"), "malformed-resource", "arn:"},
		{alibaba, on("oss:GetObject", "oss://b/*"), "url-as-resource", `"acs:oss:*:*:b/*"`},
		{alibaba, on("oss:GetObject", "acs:oss:*:*:b.oss-cn-hangzhou.aliyuncs.com/*"), "url-as-resource", `"acs:oss:*:*:b/*"`},
		{tencent, on("cos:GetObject", "https://b-125.cos.ap-beijing.myqcloud.com/*"), "url-as-resource", "qcs::cos:"},
		{aws, on("web:Get", "https://example.com/users/{id}"), "", ""},
		{alibaba, on("*", "docs/*"), "", ""},
		{aws, on("s3:*", "arn:aws:s3:::b/*,arn:aws:s3:::b"), "malformed-resource", "JSON list"},
		{tencent, on("cvm:*", "ins-1"), "malformed-resource", "qcs:"},
		{aws, on("health:*", "services/*"), "", ""},
		{aws, on("s3:*", "b/*"), "malformed-resource", `"arn:aws:s3:::b/*"`},

		{aws, on("s3:GetObject", "arn:aws:s3:::<bucket>/*"), "placeholder", `"<bucket>"`},
		{aws, on("s3:GetObject", "arn:aws:s3:::{bucket}/*"), "placeholder", `"{bucket}"`},
		{aws, on("s3:GetObject", "${aws_s3_bucket.b.arn}/*"), "placeholder", "aws_s3_bucket"},
		{aws, on("sqs:SendMessage", "arn:aws:sqs:${AWS::Region}:*:q"), "placeholder", "AWS::Region"},
		{aws, on("s3:GetObject", "arn:aws:s3:::${BucketName}/*"), "unknown-variable", "BucketName"},
		{aws, on("docs:Read", "docs/{{ team }}/*"), "placeholder", ""},
		{aws, on("lambda:InvokeFunction", "arn:aws:lambda:*:*:function:f:$LATEST"), "", ""},
		{alibaba, on("oss:GetObject", "acs:oss:*:*:${var.b}/*"), "plain-variable", "var.b"},
		{tencent, on("cos:GetObject", cos+"<BucketName-APPID>/*"), "placeholder cos-bucket-name", ""},

		{aws, on("s3:GetObject", "arn:aws:s3::111122223333:b/*"), "malformed-resource", `"arn:aws:s3:::b/*"`},
		{aws, on("s3:GetObject", "arn:aws:s3:::/b/*"), "malformed-resource", "bucket"},
		{aws, on("s3:GetObject", "arn:aws:s3:eu-west-1:111122223333:accesspoint/a/object/*"), "", ""},
		{aws, on("s3:GetObject", "arn:amazon:s3:::b/*"), "malformed-resource", "partition"},
		{aws, on("s3:GetObject", "arn:aws:S3:::b/*"), "malformed-resource", "capitals"},
		{aws, on("iam:GetRole", "arn:aws:iam:us-east-1:111122223333:role/r"), "malformed-resource", "region"},
		{aws, on("iam:GetRole", "arn:aws:iam::11112222333:role/r"), "malformed-resource", "12 digits"},
		{aws, on("iam:GetPolicy", "arn:aws:iam::aws:policy/*"), "", ""},
		{aws, on("iam:GetUser", "arn:aws:iam::${aws:PrincipalAccount}:user/${aws:username}"), "", ""},
		{aws, on("sqs:SendMessage", "arn:aws:sqs:us-east-1a:*:q"), "malformed-resource", "us-east-1a"},
		{aws, on("dynamodb:GetItem", "arn:aws:dynamodb:::table/t"), "malformed-resource", "empty"},
		{alibaba, on("ram:GetRole", "acs:ram:cn-beijing:1:role/r"), "malformed-resource", "region"},
		{alibaba, on("oss:GetObject", "acs:oss:*:me:b/*"), "malformed-resource", `"me"`},
		{alibaba, on("oss:GetObject", "acs:oss:*:*:Photos/*"), "malformed-resource", `"photos"`},
		{alibaba, on("oss:GetObject", "arn:aws:s3:::b/*"), "resource-not-acs", "acs:"},
		{tencent, on("cos:GetObject", cos+"b-125000000/*"), "malformed-resource", "APPID"},
		{jdcloud, on("oss:GetObject", "b/*"), "malformed-resource", "jrn:oss:*:*:b/*"},

		{aws, `'Action': ['s3:ListBucket', 's3:GetObject'], 'Resource': ['arn:aws:s3:::b', 'arn:aws:s3:::b/*']`, "", ""},
		{aws, `'Action': ['s3:ListBucket', 's3:GetObject'], 'Resource': 'arn:aws:s3:::b*'`, "", ""},
		{aws, `'Action': ['s3:ListBucket', 's3:GetObject'], 'Resource': 'arn:aws:s3:::b'`, "object-action-on-bucket", `"arn:aws:s3:::b/*"`},
		{aws, on("s3:GetObject", "arn:aws:s3:::b") + " | " + on("s3:GetObject", "arn:aws:s3:::b/*"), "", ""},
		{aws, on("s3:GetObject", "arn:aws:s3:::b") + " | 'Effect': 'Deny', " + on("s3:GetObject", "arn:aws:s3:::b/*"), "object-action-on-bucket", ""},
		{aws, on("s3:GetObject", "arn:aws:s3:::b") + " | " + on("s3:GetObject", "*"), "", ""},
		{aws, on("s3:*Object", "arn:aws:s3:::b"), "wrong-resource-type", ""},
		{aws, on("s3:Get*", "arn:aws:s3:::b"), "", ""},
		{aws, on("s3:ListAllMyBuckets", "arn:aws:s3:::b"), "wrong-resource-type", `"*"`},
		{aws, on("s3:ListAllMyBuckets", "arn:aws:s3:::*"), "", ""},
		{aws, on("iam:ListUsers", "arn:aws:iam::*:user/*"), "", ""},
		{aws, on("iam:PassRole", "arn:aws:iam::*:user/ann"), "wrong-resource-type", "role/"},
		{aws, on("dynamodb:GetItem", "arn:aws:dynamodb:eu-west-1:111122223333:orders"), "wrong-resource-type", "table/"},
		{aws, on("dynamodb:GetItem", "arn:aws:s3:::b/*"), "wrong-resource-type", ""},
		{aws, on("kms:Decrypt", "arn:aws:kms:*:*:alias/a"), "wrong-resource-type", "key/"},
		{aws, on("logs:PutLogEvents", "arn:aws:logs:*:*:/app/*") + " | " + on("logs:PutLogEvents", "arn:aws:logs:*:*:log-group:a:*"), "", ""},
		{aws, `'Action': ['ec2:DescribeInstances', 'ec2:StopInstances'], 'Resource': 'arn:aws:ec2:*:*:instance/*'`, "wrong-resource-type", "Describe"},
		{alibaba, on("oss:GetObject", "acs:oss:cn-beijing:1:accesspoint/a/object/*"), "", ""},
		{tencent, on("cos:PutBucketACL", cos+"b-1250000000/*"), "", ""},
		{tencent, on("cos:PutBucketACL", cos+"b-1250000000/dir/*"), "wrong-resource-type", ""},
		{tencent, on("cos:GetObject", cos+"b-1250000000/"), "object-action-on-bucket", `b-1250000000/*"`},
		{tencent, on("cos:GetObject", cos+"b-1250000000"), "object-action-on-bucket", `b-1250000000/*"`},
		{tencent, on("cos:GetBucket", cos+"b-1250000000/"), "", ""},
		{tencent, on("cos:GetObject", cos+"prefix//1250000000/b/*"), "", ""},
	})
}

func TestKeysAreLookedUp(t *testing.T) {
	expect(t, lint.Checker{}, []finding{
		{aws, when("s3:ListBucket", "StringLike", "S3:Prefix", "a/*"), "", ""},
		{aws, when("s3:ListBucket", "StringLike", "s3:prefx", "a/*"), "unknown-key", `"s3:prefix"`},
		{aws, when("ec2:StopInstances", "StringEquals", "aws:ResourceTags/env", "a"), "unknown-key", `"aws:ResourceTag/env"`},
		{aws, when("ec2:StopInstances", "StringEquals", "aws:ResourceTag:env", "a"), "unknown-key", `"aws:ResourceTag/env"`},
		{aws, when("ec2:StopInstances", "StringEquals", "ec2:ResourceTag/a:b/c", "a"), "", ""},
		{aws, when("ec2:StopInstances", "StringEquals", "aws:Region", "a"), "unknown-key", "global keys"},
		{aws, when("ec2:StopInstances", "IpAddress", "SourceIp", "192.0.2.1"), "unknown-key", `"aws:SourceIp"`},
		{aws, when("ec2:StopInstances", "Bool", "aws:MFAPresent", "true"), "unknown-key", "MultiFactorAuthPresent"},
		{aws, when("docs:Read", "StringEquals", "aws:Tenant", "a") + " | " + when("docs:Read", "IpAddress", "acs:SourceIp", "192.0.2.1"), "", ""},
		{aws, on("s3:GetObject", "arn:aws:s3:::b/${username}/*"), "unknown-variable", `"aws:username"`},
		{aws, on("s3:GetObject", "arn:aws:s3:::b/${cognito-identity.amazonaws.com:sub}/${aws:PrincipalTag/team}/${*}"), "", ""},
		{alibaba, when("ecs:StopInstance", "Bool", "acs:MFAPresnt", "true"), "unknown-key", `"acs:MFAPresent"`},
		{alibaba, when("ecs:StopInstance", "StringEquals", "acs:ResourceGroupId", "a"), "", ""},
		{tencent, when("cvm:StopInstances", "ip_equal", "qcs:SourceIp", "192.0.2.1"), "unknown-key", `"qcs:ip"`},
		{tencent, when("cvm:StopInstances", "ip_equal", "acs:SourceIp", "192.0.2.1"), "foreign-key", `"qcs:ip"`},
		{alibaba, when("oss:ListObjects", "StringLike", "s3:prefix", "a/*"), "foreign-key", `"oss:Prefix"`},
		{aws, when("ec2:StopInstances", "StringEquals", "acs:ResourceTag/env", "a"), "foreign-key", `"aws:ResourceTag/env"`},
		{tencent, when("cos:GetBucket", "string_like", "cos:Prefix", "a*"), "key-case", `"cos:prefix"`},

		{aws, when("s3:GetObject", "StringLike", "s3:prefix", "a/*"), "key-not-sent", "s3:GetObject, so there the condition never"},
		{aws, when("s3:GetObject", "StringNotEquals", "s3:x-amz-server-side-encryption", "AES256"), "key-not-sent", "always"},
		{aws, when("s3:GetObject", "StringLikeIfExists", "s3:prefix", "a/*") + " | " + when("s3:*", "StringLike", "s3:prefix", "a/*"), "", ""},
		{aws, when("sqs:SendMessage", "StringEquals", "ec2:InstanceType", "a"), "key-not-sent", ""},
		{tencent, when("cos:GetObject", "string_equal", "cos:x-cos-acl", "private"), "key-not-sent", "GetObject"},
		{tencent, when("cos:GetObject", "bool_equal", "cos:secure-transport", "true"), "", ""},

		{aws, when("s3:*", "IpAddress", "aws:SourceVpc", "10.0.0.0/8"), "key-type", "StringEquals"},
		{aws, when("s3:*", "StringEquals", "aws:SecureTransport", "true") + " | " + when("s3:*", "NumericLessThan", "aws:EpochTime", "1"), "", ""},
		{aws, when("s3:*", "StringEquals", "aws:SourceVpc", "vpce-1"), "impossible-value", "aws:SourceVpce"},
		{aws, when("s3:*", "ArnLike", "aws:PrincipalArn", "arn:aws:sts::*:assumed-role/r/*"), "impossible-value", "role/NAME"},
		{aws, when("s3:*", "ArnLike", "aws:SourceArn", "arn:aws:sns:*"), "", ""},
		{tencent, when("cos:GetBucket", "string_like", "cos:prefix", "财/*"), "cos-unencoded-value", "%E8%B4%A2%2F*"},
	})
}

func TestCallersAreJudged(t *testing.T) {
	const (
		public = `'Principal': '*', 'Resource': 'arn:aws:s3:::b/*', `
		github = "token.actions.githubusercontent.com"
	)
	trust := func(issuer, conditions string) string {
		return `'Principal': {'Federated': 'arn:aws:iam::111122223333:oidc-provider/` + issuer + `'}, 'Action': 'a:b', 'Condition': {` + conditions + `}`
	}
	expect(t, lint.Checker{}, []finding{
		{aws, public + when("s3:GetObject", "StringLike", "aws:Referer", "*"), "allow-everyone", "aws:Referer"},
		{aws, public + when("s3:GetObject", "StringLike", "aws:PrincipalArn", "*"), "allow-everyone", ""},
		{aws, public + when("s3:GetObject", "IpAddress", "aws:SourceIp", "::/0"), "allow-everyone", ""},
		{aws, public + when("s3:GetObject", "NotIpAddress", "aws:SourceIp", "192.0.2.0/24"), "allow-everyone", ""},
		{aws, public + when("s3:GetObject", "StringEqualsIfExists", "aws:PrincipalOrgID", "o-1"), "allow-everyone", ""},
		{aws, public + when("s3:GetObject", "IpAddress", "aws:SourceIp", "192.0.2.0/24"), "", ""},
		{aws, public + `'Condition': {'Bool': {'aws:SecureTransport': true}, 'StringEquals': {'aws:SourceVpce': 'vpce-1'}}`, "", ""},
		{tencent, `'Principal': '*', ` + when("cos:GetObject", "bool_equal", "cos:secure-transport", "true"), "allow-everyone", ""},
		{aws, when("*", "Bool", "aws:MultiFactorAuthPresent", "true"), "allow-everything", ""},
		{tencent, when("*", "for_any_value:string_equal", "qcs:resource_tag", "a&b"), "", ""},

		{aws, trust(github, `'StringLike': {'`+github+`:sub': 'repo:acme/*'}`), "", ""},
		{aws, trust(github, `'StringLike': {'`+github+`:sub': 'repo:*'}`), "unchecked-subject", github + ":sub"},
		{aws, trust(github, `'StringEquals': {'`+github+`:aud': 'ours'}`), "unchecked-subject", ""},
		{aws, trust(github, `'StringEquals': {'other:sub': 'a'}`), "unchecked-subject", ""},
		{aws, trust(github, `'StringNotEquals': {'`+github+`:sub': 'repo:evil/x'}`), "unchecked-subject", ""},
		{aws, trust("acme.okta.com", `'StringEquals': {'acme.okta.com:aud': 'ours'}`), "", ""},
		{aws, `'Principal': {'Federated': 'cognito-identity.amazonaws.com'}`, "unchecked-subject", ":aud"},
		{aws, `'Principal': {'Federated': 'arn:aws:iam::111122223333:saml-provider/p'}`, "", ""},
		{alibaba, `'Principal': {'Federated': 'acs:ram::1:oidc-provider/p'}, ` + when("sts:AssumeRole", "StringEquals", "oidc:aud", "sts.aliyuncs.com"),
			"unchecked-subject", "oidc:sub"},

		{aws, on("iam:*", "arn:aws:iam::*:role/*"), "identity-control", ""},
		{aws, on("iam:PassRole", "*"), "identity-control", "any role"},
		{aws, on("iam:*", "arn:aws:iam::*:role/app-*") + " | " + on("iam:Get*", "*") + " | 'Effect': 'Deny', " + on("iam:*", "*"), "", ""},
		{aws, when("iam:PassRole", "StringEquals", "iam:PassedToService", "ec2.amazonaws.com"), "", ""},
		{tencent, on("name/cam:*", "*"), "identity-control", ""},
		{jdcloud, on("iam:*", "*"), "identity-control", ""},

		{aws, `'Action': 's3:*', 'Principal': {'AWS': 'arn:aws:iam::111122223333:group/g'}`, "malformed-principal", "group"},
		{aws, `'Action': 's3:*', 'Principal': {'AWS': 'ec2.amazonaws.com'}`, "malformed-principal", `under "Service"`},
		{aws, `'Action': 's3:*', 'Principal': {'Service': 'lamda.amazonaws.com'}`, "malformed-principal", `"lambda.amazonaws.com"`},
		{aws, `'Action': 's3:*', 'Principal': {'Service': ['ecs-tasks.amazonaws.com', 'logs.eu-west-1.amazonaws.com']}`, "", ""},
		{aws, `'Action': 's3:*', 'Principal': {'AWS': 'arn:aws:iam::111122223333:user/a, arn:aws:iam::111122223333:user/b'}`, "malformed-principal", "JSON list"},
		{aws, `'Action': 's3:*', 'Principal': {'Service': 'lambda'}`, "malformed-principal", "amazonaws.com"},
		{aws, `'Action': 's3:*', 'Principal': {'AWS': 'arn:aws:iam::cloudfront:user/CloudFront Origin Access Identity E1'}`, "", ""},
		{aws, `'Action': 'docs:Read', 'Principal': {'AWS': 'user/ann'} | 'Action': '*', 'Effect': 'Deny', 'Sid': 'no-more'`, "", ""},
		{alibaba, `'Action': 'oss:*', 'Principal': 'acs:ram::1:user/ann'`, "malformed-principal", "number"},
		{alibaba, `'Action': 'sts:AssumeRole', 'Principal': {'RAM': '1234'}`, "malformed-principal", ":root"},
		{tencent, `'Action': 'cos:*', 'Principal': {'qcs': '100001'}`, "malformed-principal", "qcs::cam::uin/"},
		{jdcloud, `'Action': 'sts:assumeRole', 'Principal': 'ann'`, "malformed-principal", "jrn:iam::"},

		{aws, `'Sid': 'a b', 'Action': 's3:*', 'Principal': {'AWS': '111122223333'}`, "", ""},
		{aws, `'Sid': 'a b', 'Principal': '*', ` + when("sts:AssumeRole", "StringEquals", "aws:PrincipalOrgID", "o-1"), "", ""},
		{aws, `'Action': 'docs:Read' | 'Action': 's3:GetObject' | 'Effect': 'Deny', ` + when("*", "Bool", "acs:MFAPresent", "false"), "foreign-key", ""},
		{aws, `'Action': 'docs:Read' | 'Effect': 'Deny', ` + when("*", "Bool", "acs:MFAPresent", "false"), "", ""},
		{alibaba, `'Condition': {'NotIpAddress': {'acs:SourceIp': '192.0.2.1'}, 'StringNotLike': {'acs:SourceVpc': 'vpc-*'}}`, "negated-in-allow negated-in-allow", ""},
		{aws, `'Sid': 'a-b', 'Effect': 'allow'`, "", ""},
		{aws, when("s3:*", "stringequals", "k", "v"), "letter-case", `"StringEquals"`},
	})
}

func TestAUsersCatalogueGetsTheSameChecks(t *testing.T) {
	own, err := catalog.ParseFiles("../testdata/released/catalog.json")
	require.NoError(t, err)
	findings := []finding{
		{alibaba, on("docs:Delte", "docs/*"), "unknown-action", `"docs:Delete"`},
		{tencent, on("docs:Publish", "docs/*"), "unknown-action", ""},
		{jdcloud, on("docs:Wr*", "docs/*"), "unmatched-wildcard", ""},
		{aws, on("doc:Read", "docs/*"), "unknown-service", `"docs:Read"`},
		{aws, on("docs:Read", "doc/a/*"), "malformed-resource", `"docs/FOLDER" or "docs/FOLDER/PATH"`},
		{aws, on("docs:List", "docs/a/*"), "wrong-resource-type", `"docs/FOLDER"`},
		{aws, on("docs:Read", "docs/${docs:lable}/*"), "unknown-variable", `"docs:label"`},
		{aws, when("docs:Read", "StringEquals", "docs:lable", "a"), "unknown-key", `"docs:label"`},
		{aws, when("docs:List", "StringEquals", "docs:label", "a"), "key-not-sent", "docs:List"},
		{aws, when("docs:Read", "NumericEquals", "docs:label", "1"), "key-type", ""},
		{aws, when("docs:Read", "StringEquals", "docs:readers", "a"), "many-valued-key", ""},
		{alibaba, when("docs:Read", "StringEquals", "docs:Label", "a"), "key-case", ""},
		{alibaba, on("docs:*", "docs/a/*") + " | " + when("docs:Export", "StringEquals", "docs:tag/a", "a"), "", ""},
	}
	expect(t, lint.Checker{Catalog: own}, findings)

	for i := range findings {
		findings[i].codes, findings[i].says = "", ""
	}
	expect(t, lint.Checker{}, findings)

	partial, err := catalog.New(catalog.Service{Name: "docs", Partial: true, Actions: []catalog.Action{{Name: "docs:Delete"}}})
	require.NoError(t, err)
	expect(t, lint.Checker{Catalog: partial}, []finding{{aws, on("docs:Delte", "*") + " | " + on("docs:Publish", "*"), "unknown-action", "Delte"}})
}
