package lint_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/samples"
	"github.com/verdict/verdict/lint"
)

// The versions of the dialects.
const (
	alibaba = "1"
	tencent = "2.0"
	jdcloud = "3"
	aws     = "2012-10-17"
)

func codesOf(problems verdict.Problems) (codes []string) {
	for _, p := range problems {
		codes = append(codes, p.Code)
	}
	return codes
}

// policyOf makes a statement of each list of members, and adds a harmless effect,
// action and resource where they are missing. A single quote stands for a double one.
func policyOf(version string, statements ...string) []byte {
	for i, members := range statements {
		for _, member := range [][2]string{{"Effect':", "Allow"}, {"Action':", "a:b"}, {"Resource':", "*"}} {
			if !strings.Contains(members, member[0]) {
				members += fmt.Sprintf(", '%s '%s'", member[0], member[1])
			}
		}
		statements[i] = "{" + strings.TrimPrefix(members, ", ") + "}"
	}
	text := fmt.Sprintf(`{'Version': '%s', 'Statement': [%s]}`, version, strings.Join(statements, ",\n"))
	return []byte(strings.ReplaceAll(text, "'", `"`))
}

// The page of problems has the plain case of each rule. These are the other forms,
// and the near misses. A | parts two statements.
func TestRules(t *testing.T) {
	for _, c := range []struct{ version, statements, want string }{
		{tencent, `'Action': 'name/*:*'`, "allow-everything"},
		{jdcloud, `'Action': '*:*', 'Resource': 'jrn:*:*:*:*'`, "allow-everything"},
		{aws, `'Action': ['a:b', '*']`, "allow-everything"},
		{aws, deny + `'Action': '*'`, ""},
		{aws, `'Action': '*', 'Resource': 'arn:aws:s3:::*'`, ""},
		{aws, deny + `'NotAction': 'a:b', 'NotResource': 'x'`, ""},
		{alibaba, `'NotAction': 'a:b', 'NotResource': 'acs:oss:*:*:x'`, "allow-not-action allow-not-resource"},

		{alibaba, `'Principal': []`, "allow-everyone"},
		{alibaba, `'Principal': {'RAM': '*'}`, "allow-everyone"},
		{alibaba, `'Principal': {'RAM': 'acs:ram::1234:root'}`, ""},
		{tencent, `'Principal': {'qcs': 'qcs::cam::anonymous:anonymous'}`, "allow-everyone"},
		{jdcloud, `'Principal': '*', 'Action': 'sts:assumeRole'`, "allow-everyone"},
		{aws, `'Principal': {'AWS': '*'}`, "allow-everyone"},
		{aws, `'Principal': '*', 'Condition': {'Bool': {'k': true}}`, ""},
		{tencent, deny + `'Principal': {'qcs': ['qcs::cam::anyone:anyone', '*']}`, ""},

		{tencent, `'Action': 'permid/280649'`, ""},
		{aws, `'Action': 'permid/280649'`, "action-without-service"},
		{tencent, `'Action': 'name/GetObject'`, "action-without-service"},
		{tencent, `'Action': 'name/cos: GetObject'`, "white-space"},
		{jdcloud, `'Action': 'vm: stopInstance'`, "white-space"},
		{alibaba, `'Action': 'a:b\u200b', 'Resource': 'acs:oss:*:*:a '`, "white-space white-space"},
		{tencent, `'Condition': {'string_equal': {'qcs: tag': 'v'}}`, "white-space"},
		{aws, `'Resource': 'arn:aws:s3:::a/b c：d', 'Condition': {'StringEquals': {'aws:ResourceTag/cost centre': 'v'}}`, ""},
		{tencent, `'Resource': 'qcs::cos:*'`, "short-resource"},
		{jdcloud, `'Resource': 'jrn:oss:*'`, "short-resource"},
		{aws, `'Resource': 'arn:aws:sqs'`, "short-resource"},
		{alibaba, `'Resource': 'acs:odps:*:projects/p'`, ""},

		{tencent, `'Action': 'a:b?', 'Condition': {'string_like': {'k': 'a?'}, 'string_equal': {'j': 'a?'}}`, "plain-question-mark plain-question-mark"},
		{jdcloud, `'Condition': {'StringLike': {'k': 'a?'}}`, "undocumented-operator"},
		{aws, `'Condition': {'StringNotEqualsIgnoreCase': {'k': 'a?'}}`, "wildcard-in-equals"},
		{aws, `'Condition': {'StringEquals': {'k': 'a${*}'}, 'ArnEquals': {'j': '*'}}`, ""},
		{"2008-10-17", `'Resource': 'a/${k}', 'Condition': {'StringEquals': {'k': '${j}'}}`, "plain-variable plain-variable"},
		{aws, `'Resource': 'a/${k}', 'Condition': {'StringEquals': {'k': '${j}'}}`, ""},
		{aws, `'Condition': {'StringEquals': {'tag/${k}': 'v'}}`, "plain-variable"},
		{tencent, `'Resource': 'qcs::cvm::uin/${owner_uin}:instance/*'`, "plain-variable"},
		{tencent, `'Resource': 'qcs::cvm:::instance/${uin}', 'Condition': {'string_equal': {'k': '${uin'}}`, "plain-variable"},
		{jdcloud, `'Resource': 'jrn:oss:::a/${name}', 'Condition': {'StringEquals': {'k': '${name}'}}`, "plain-variable"},

		{alibaba, `'Condition': {'ForAllValues:StringNotEquals': {'k': 'v'}}`, "for-all-values-in-allow"},
		{jdcloud, `'Condition': {'ForAllValues:StringEquals': {'k': 'v'}}`, "undocumented-operator for-all-values-in-allow"},
		{tencent, `'Condition': {'for_all_value:string_equal': {'k': 'v'}}`, ""},
		{aws, `'Condition': {'ForAllValues:StringEquals': {'k': 'v'}, 'Null': {'K': false}}`, ""},
		{aws, `'Condition': {'ForAllValues:StringEquals': {'k': 'v'}, 'Null': {'j': false}}`, "for-all-values-in-allow"},
		{aws, `'Condition': {'ForAllValues:StringEquals': {'aws:TagKeys': 'v'}, 'StringEquals': {'aws:RequestTag/v': 'x'}}`, ""},
		{aws, `'Action': 'ec2:DeleteTags', 'Condition': {'ForAllValues:StringEquals': {'aws:TagKeys': 'v'}}`, "for-all-values-in-allow"},
		{alibaba, `'Action': 'a:b', 'Condition': {'StringNotLike': {'Action': 'ram:*'}, 'ForAnyValue:StringNotEquals': {'k': 'v'}}`, ""},
		{alibaba, deny + `'Condition': {'StringNotEquals': {'k': 'v'}}`, ""},
		{aws, `'Condition': {'Bool': {'aws:MultiFactorAuthPresent': false}}`, ""},
		{aws, deny + `'Condition': {'Bool': {'aws:MultiFactorAuthPresent': true}}`, ""},

		{alibaba, `'Condition': {'StringEquals': {'ACS:resourcetag/Env': 'v'}}`, "key-case"},
		{alibaba, `'Condition': {'Null': {'acs:SourceIp': 'false'}, 'NumericEquals': {'k': 1}}`, "unquoted-value"},
		{alibaba, `'Condition': {'IpAddress': {'acs:SourceIp': ['2001:db8::/32', '10.8.*.*']}}`, ""},
		{aws, `'Condition': {'IpAddress': {'k': '2001:db8::1/64'}}`, "host-bits"},
		{jdcloud, `'Condition': {'StringEqualsIfExists': {'jdcloud:requesttag/a': 'v', 'k': 'v'}}`, "undocumented-operator"},
		{aws, `'Action': 'dynamodb:GetItem', 'Condition': {'StringEquals': {'dynamodb:LeadingKeys': 'a'}}`, "many-valued-key"},
		{tencent, `'Action': 'cvm:StopInstances', 'Condition': {'string_equal': {'qcs:resource_tag': 'a&b'}}`, "many-valued-key"},
		{alibaba, `'Action': 'oss:GetObject', 'Condition': {'Null': {'acs:SourceVpc': 'false'}}`, "control-policy-operator"},
		{alibaba, deny + `'Action': 'oss:*', 'Condition': {'Null': {'acs:SourceVpc': 'true'}, 'StringNotLike': {'acs:PrincipalARN': 'x*'}}`, ""},
		{alibaba, `'Action': 'oss:GetObject', 'Condition': {'NotIpAddress': {'acs:SourceIp': '10.0.0.0/8'}, 'IpAddress': {'acs:SourceIp': '*'}}`, ""},
		{aws, `'Condition': {}`, "empty-condition"},
		{aws, `'Condition': {'StringNotEquals': {'k': []}}`, "empty-condition"},

		{jdcloud, `'Action': 'oss:ListBucket', 'Resource': 'jrn:oss:::a/*'`, "list-without-bucket"},
		{jdcloud, `'Action': 'oss:PutObject', 'Resource': 'jrn:oss:::a'`, "object-action-on-bucket"},
		{alibaba, `'Action': ['oss:ListObjects', 'oss:GetObject'], 'Resource': 'acs:oss:*:*:*'`, ""},
		{alibaba, `'Action': 'oss:ListObjects', 'Resource': 'acs:oss:*:*:a/*' | 'Action': 'oss:ListObjects', 'Resource': 'acs:oss:*:*:a'`, ""},
		{alibaba, `'Action': 'oss:ListObjects', 'Resource': 'acs:oss:*:*:a/*' | 'Action': 'oss:ListObjects', 'Resource': 'acs:oss:*:*:b'`, "list-without-bucket"},
		{tencent, `'Resource': 'qcs::cos::uid/1:a-1.cos.ap-beijing.myqcloud.com/*'`, "cos-bucket-name"},
		{tencent, `'Resource': ['qcs::cos::uid/1:a-1/', 'qcs::cos::uid/1:prefix//1/a/', 'qcs::cos:*::*', 'qcs::vod:auto:*:a/']`, ""},
		{tencent, `'Resource': 'qcs::cos::uid/1:prefix//1/a/dir/'`, "cos-directory"},

		{aws, `'Sid': 'A', 'Action': ['a:b', 'a:c'] | 'Sid': 'B', 'Action': ['A:C', 'a:b']`, "duplicate-statement"},
		{tencent, `'Action': 'a:b' | 'Action': 'name/a:b'`, "duplicate-statement"},
		{tencent, `'Action': 'a:b' | 'Action': 'a:B' | 'Action': 'permid/1' | 'Action': 'permid/2'`, ""},
		{aws, deny + `'Action': 'a:b' | ` + deny + `'NotAction': 'a:b' | 'Action': 'a:b'`, ""},
		{aws, `'Principal': {'AWS': 'x'} | 'Principal': {'Service': 'x'}`, ""},
		{aws, `'Condition': {'StringEquals': {'k': 'v'}} | 'Condition': {'StringEquals': {'k': 'V'}}`, ""},

		{aws, deny + `'NotAction': '*'`, "never-matches"},
		{alibaba, deny + `'NotResource': '*'`, "never-matches"},
		{aws, deny + `'NotPrincipal': '*'`, "not-principal never-matches"},
	} {
		text := policyOf(c.version, strings.Split(c.statements, "|")...)
		problems := lint.Check(text)
		assert.Equal(t, c.want, strings.Join(codesOf(problems), " "), "%s\n%v", text, problems)
	}
}

func TestOnlyATrustPolicyGoesWithoutAResource(t *testing.T) {
	for _, c := range []struct{ version, members, want string }{
		{aws, `'Principal': {'AWS': 'acme/user/al'}, 'Action': 'docs:Read'`, "missing-resource"},
		{aws, `'Principal': {'AWS': '111122223333'}, 'Action': ['sts:AssumeRole', 'kms:Decrypt']`, "missing-resource"},
		{aws, `'Principal': {'AWS': '111122223333'}, 'Action': ['sts:AssumeRole', 'sts:TagSession']`, ""},
		{aws, `'Principal': {'AWS': '111122223333'}, 'Action': 'ecr:BatchGetImage'`, ""},
		{aws, `'Principal': {'AWS': '111122223333'}, 'Action': 's3:GetObject'`, "misplaced-resource"},
		{tencent, `'Principal': {'qcs': 'qcs::cam::uin/1:root'}, 'Action': 'name/cos:GetObject'`, "missing-resource"},
		{tencent, `'Principal': {'qcs': 'qcs::cam::uin/1:root'}, 'Action': 'name/sts:AssumeRole'`, ""},
	} {
		text := fmt.Sprintf(`{'Version': '%s', 'Statement': {'Effect': 'Allow', %s}}`, c.version, c.members)
		problems := lint.Check([]byte(strings.ReplaceAll(text, "'", `"`)))
		assert.Equal(t, c.want, strings.Join(codesOf(problems), " "), text)
	}
}

func TestABucketPolicyHasItsOwnQuota(t *testing.T) {
	for _, c := range []struct {
		version, members string
		quota            int
	}{
		{alibaba, `'Principal': '1234', 'Action': 'oss:GetObject'`, 16384},
		{alibaba, `'Principal': '1234', 'Action': '*', 'Resource': 'acs:oss:*:*:a/*'`, 16384},
		{alibaba, `'Action': 'oss:GetObject'`, 6144},
		{alibaba, `'Principal': {'Service': 'ecs.aliyuncs.com'}, 'Action': 'sts:AssumeRole'`, 6144},
		{tencent, `'Principal': {'qcs': 'qcs::cam::uin/1:root'}, 'Action': 'name/cos:GetObject'`, 20480},
		{aws, `'Principal': {'AWS': '111122223333'}, 'Action': 's3:GetObject'`, 20480},
	} {
		compact := func(sid string) []byte {
			return bytes.ReplaceAll(policyOf(c.version, `'Sid': '`+sid+`', `+c.members), []byte(" "), nil)
		}
		sid := strings.Repeat("a", c.quota-len(compact("")))
		_, err := verdict.Parse(compact(sid), verdict.WithQuota())
		assert.NoError(t, err, c.members)
		assert.NotContains(t, codesOf(lint.Check(compact(sid))), "too-long", c.members)
		assert.Equal(t, []string{"over-quota"}, codesOf(lint.Check(compact(sid+"a"), verdict.WithQuota())), c.members)
	}
}

func TestProblemsArePlaced(t *testing.T) {
	text := "\ufeff{\"version\": \"1\",\r\n\"statement\": {\"sid\": \"读\", \"action\": [\"a:b\", \"c\"], \"effect\": \"allow\",\r\n" +
		`"resource": "*", "condition": {"stringequals": {"a/b ": "v"}}}}`
	problems := lint.Check([]byte(text), verdict.WithName("p.json"))
	for i := range problems {
		problems[i].Message = ""
	}
	assert.Equal(t, verdict.Problems{
		{File: "p.json", Line: 2, Column: 45, Pointer: "/statement/action/1", Severity: verdict.SeverityWarning, Code: "action-without-service"},
		{File: "p.json", Line: 3, Column: 49, Pointer: "/statement/condition/stringequals/a~1b ", Severity: verdict.SeverityWarning, Code: "white-space"},
	}, problems)
}

func TestPlacesAreInTheEnvelope(t *testing.T) {
	text := fmt.Sprintf(`{"PolicyVersion": {"PolicyDocument": %q}}`, policyOf(alibaba, `'Action': 'oops'`))
	problems := lint.Check([]byte(text), verdict.WithEnvelopes())
	require.Equal(t, []string{"action-without-service"}, codesOf(problems))
	assert.Equal(t, strings.Index(text, `\"oops`)+1, problems[0].Column)
}

func TestARefusedPolicyGivesItsErrors(t *testing.T) {
	for _, text := range []string{"", "{", "null", string(policyOf(aws, `'Effect': 'Alow', 'Action': '*'`))} {
		_, err := verdict.Parse([]byte(text))
		require.Error(t, err)
		assert.Equal(t, err, lint.Check([]byte(text), nil))
	}
}

func TestThePolicysPrincipalIsReportedOnce(t *testing.T) {
	text := `{"version": "3", "principal": "*", "statement": [
		{"effect": "allow", "action": "a:b", "resource": "*"}, {"effect": "allow", "action": "a:c", "resource": "*"}]}`
	for kind, want := range map[verdict.Kind][]string{verdict.ResourcePolicy: {"allow-everyone"}, verdict.IdentityPolicy: {"wrong-kind"}} {
		assert.Equal(t, want, codesOf(lint.Check([]byte(text), verdict.WithKind(kind))))
	}
	assert.Equal(t, []string{"allow-everyone", "principal-outside-trust-policy"}, codesOf(lint.Check([]byte(text))))
}

func TestAFloodOfOneCodeHidesNoOther(t *testing.T) {
	problems := lint.Check(policyOf(aws, `'Action': [`+strings.Repeat(`'a:b', `, 5000)+`'oops']`))
	require.Len(t, problems, 102)
	assert.Equal(t, "duplicate-entry", problems[100].Code)
	assert.Contains(t, problems[100].Message, "more than 100")
	assert.Equal(t, "action-without-service", problems[101].Code)
}

func TestTheQuotaCountsAsTheCloudDoes(t *testing.T) {
	members := `'Sid': '` + strings.Repeat("读", 3000) + `'` + strings.Repeat(" ", 9000)
	for version, want := range map[string][]string{alibaba: {"too-long"}, tencent: nil, aws: nil} {
		assert.Equal(t, want, codesOf(lint.Check(policyOf(version, members))), version)
	}
}

func FuzzCheck(f *testing.F) {
	samples.Seed(f)
	for _, c := range mistakes(f) {
		f.Add([]byte(c.Policy))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := verdict.Parse(data, verdict.WithEnvelopes())
		problems := lint.Check(data, verdict.WithEnvelopes())
		if err != nil {
			require.Equal(t, err, problems)
			return
		}
		for _, p := range problems {
			require.NotEqual(t, verdict.SeverityError, p.Severity, p)
			require.Positive(t, p.Line, p)
			require.NotContains(t, p.Message, "\n")
		}
		fixed, _, err := lint.Checker{}.Fix(data, verdict.WithEnvelopes())
		require.NoError(t, err)
		again, changes, err := lint.Checker{}.Fix(fixed)
		require.NoError(t, err)
		require.Empty(t, changes)
		require.Equal(t, string(fixed), string(again))
	})
}
