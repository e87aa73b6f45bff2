package objectstore_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/lint"
	"github.com/verdict/verdict/objectstore"
)

type policyCase struct {
	Name, Bucket, Policy string
	Store                objectstore.Store
	Accepted             bool
	Public               *bool
}

func TestRecordedPolicies(t *testing.T) {
	for _, c := range cases[policyCase](t, "bucket-policies.jsonl") {
		t.Run(c.Name, func(t *testing.T) {
			policy, err := objectstore.ParseBucketPolicy(c.Store, c.Bucket, []byte(c.Policy))
			if !c.Accepted {
				require.ErrorContains(t, err, "MalformedPolicy")
				return
			}
			require.NoError(t, err)
			if c.Public != nil {
				assert.Equal(t, *c.Public, objectstore.IsPublic(policy))
			}
			warns := false
			for _, problem := range lint.Check([]byte(c.Policy)) {
				warns = warns || problem.Code == "allow-everyone"
			}
			assert.Equal(t, objectstore.IsPublic(policy), warns, "lint must agree")
		})
	}
}

// document writes a policy whose statements are parted by " | ", with ' for ".
func document(store objectstore.Store, statements string) []byte {
	version := map[objectstore.Store]string{objectstore.S3: "2012-10-17", objectstore.OSS: "1", objectstore.COS: "2.0"}
	text := `{'Version': '` + version[store] + `', 'Statement': [{` + strings.ReplaceAll(statements, " | ", "}, {") + `}]}`
	return []byte(strings.ReplaceAll(text, "'", `"`))
}

const (
	allow    = `'Effect': 'Allow', `
	deny     = `'Effect': 'Deny', `
	everyone = `'Principal': '*', `
	objects  = `'Resource': 'arn:aws:s3:::b-1/*'`
	reads    = `'Action': 's3:GetObject', ` + objects
)

func TestS3RefusesInItsOwnWords(t *testing.T) {
	const onPrefix = objects + `, 'Condition': {'StringEquals': {'S3:Prefix': 'a'}}`
	for _, test := range []struct{ statements, want string }{
		{everyone + reads, "Missing required field Effect"},
		{allow + reads, "Missing required field Principal"},
		{allow + everyone + objects, "Missing required field Action"},
		{`'effect': 'Allow', ` + everyone + reads, "Unknown field effect"},
		{`'Effect': 'allow', 'Sid': 'a', ` + everyone + reads + ` | 'Sid': 'a', ` + deny + everyone + reads, ""},
		{deny + everyone + reads + `, 'Condition': {'Null': {'aws:SourceIp': 'true'}}`, ""},
		{allow + `'Principal': {'aws': '*'}, ` + reads, "Invalid policy syntax"},
		{allow + `'Principal': {'AWS': 'al'}, ` + reads, "Invalid principal in policy"},
		{allow + `'Principal': {'AWS': 'arn:aws:iam::111122223333:group/g'}, ` + reads, "Invalid principal in policy"},
		{allow + `'NotPrincipal': {'AWS': '111122223333'}, ` + reads, "cannot stand in an allow"},
		{allow + everyone + `'Action': 's3:CreateBucket', 'Resource': 'arn:aws:s3:::b-1'`, "Policy has invalid action"},
		{allow + everyone + `'Action': 's3:ListAllMyBuckets', ` + objects, "Policy has invalid action"},
		{allow + everyone + `'Action': 's3:GetObject', 'Resource': '*'`, "Policy has invalid resource"},
		{allow + everyone + `'Action': 's3:GetObject', 'Resource': 'arn:aws:s3:::b-1'`, "Action does not apply"},
		{allow + everyone + `'Action': ['s3:List*', 's3:getobject', '*'], ` + objects, ""},
		{deny + everyone + `'Action': 's3:Get*', ` + onPrefix, "Conditions do not apply"},
		{deny + everyone + `'Action': 's3:*', ` + onPrefix, ""},
		{deny + everyone + `'NotAction': 's3:GetObject', ` + onPrefix, ""},
		{deny + everyone + reads + `, 'Condition': {'Null': {'aws:frob': 'true', 's3:TlsVersion': 'true'}}`, ""},
		{deny + everyone + reads + `, 'Condition': {'Null': {'kms:ViaService': 'true'}}`, "invalid condition key"},
		{deny + everyone + reads + `, 'Condition': {'null': {'aws:Referer': 'true'}}`, "Invalid Condition type"},
	} {
		_, err := objectstore.ParseBucketPolicy(objectstore.S3, "b-1", document(objectstore.S3, test.statements))
		if test.want == "" {
			assert.NoError(t, err, test.statements)
		} else {
			assert.ErrorContains(t, err, test.want, test.statements)
		}
	}
}

func TestPlainNamesMayBePrincipals(t *testing.T) {
	e := objectstore.Endpoint{Store: objectstore.S3, PlainNames: true}
	policy, err := e.ParseBucketPolicy("b-1", document(e.Store, allow+`'Principal': {'AWS': 'al'}, `+reads))
	require.NoError(t, err)
	assert.False(t, objectstore.IsPublic(policy))
}

func TestOSSHasACodeForEachFault(t *testing.T) {
	const grant = allow + everyone + `'Action': 'oss:GetObject', `
	for want, text := range map[string][]byte{
		"1": document(objectstore.OSS, strings.Repeat(grant+`'Resource': '*' | `, 300)+grant+`'Resource': '*'`),
		"2": document(objectstore.S3, grant+`'Resource': '*'`),
		"3": document(objectstore.OSS, grant+`'Resource': '`+strings.Repeat("a", 4096)+`'`),
		"5": []byte("{"),
		"7": document(objectstore.OSS, grant+`'Resource': '**'`),
		"8": document(objectstore.OSS, grant+`'Resource': '*', 'Condition': {'IpAddress': {'acs:SourceIp': '10.0.0.1'}}`),
	} {
		var refusal *objectstore.Error
		_, err := objectstore.ParseBucketPolicy(objectstore.OSS, "b", text)
		require.ErrorAs(t, err, &refusal)
		assert.Equal(t, "0030-0000000"+want, refusal.EC)
	}
}

func TestWhatConfinesAnAllow(t *testing.T) {
	const open = everyone + `'Condition': `
	for _, test := range []struct {
		store   objectstore.Store
		members string
		public  bool
	}{
		{objectstore.S3, `'Principal': {'Federated': 'accounts.google.com'}`, true},
		{objectstore.S3, open + `{'StringEquals': {'AWS:principalorgid': 'o-1'}}`, false},
		{objectstore.S3, open + `{'ForAllValues:StringEquals': {'aws:PrincipalOrgID': 'o-1'}}`, true},
		{objectstore.S3, open + `{'StringEquals': {'aws:SourceAccount': '${aws:PrincipalAccount}'}}`, true},
		{objectstore.S3, open + `{'StringEquals': {'aws:userid': 'anonymous'}}`, true},
		{objectstore.S3, open + `{'StringLike': {'aws:userid': 'AROAEXAMPLE:*'}}`, false},
		{objectstore.S3, open + `{'StringLike': {'s3:DataAccessPointArn': 'arn:aws:s3:eu-west-1:*:accesspoint/a'}}`, true},
		{objectstore.S3, open + `{'Null': {'aws:SourceVpc': 'false'}}`, true},
		{objectstore.S3, open + `{'IpAddress': {'aws:SourceIp': ['fc00::/7', '11.0.0.0/8', '2001:db8::/32']}}`, false},
		{objectstore.S3, open + `{'IpAddress': {'aws:SourceIp': '10.0.0.0/7'}}`, true},
		{objectstore.OSS, `'Principal': []`, true},
		{objectstore.OSS, `'Principal': 'arn:sts::1:assumed-role/r/*'`, true},
		{objectstore.OSS, open + `{'IpAddress': {'acs:SourceVpcIp': '10.1.*.*'}}`, false},
		{objectstore.OSS, open + `{'IpAddress': {'acs:SourceVpcIp': '*'}}`, true},
		{objectstore.COS, `'Principal': {'qcs': 'qcs::cam::anyone:anyone'}`, true},
		{objectstore.COS, `'Principal': {'qcs': 'qcs::cam::uin/1:uin/2'}`, false},
		{objectstore.COS, open + `{'ip_equal': {'qcs:ip': '10.0.0.0/8'}}`, false},
		{objectstore.COS, open + `{'ip_equal': {'qcs:ip': 'fc00::/7'}}`, true},
	} {
		policy, err := verdict.Parse(document(test.store, allow+`'Action': '*', 'Resource': '*', `+test.members))
		require.NoError(t, err)
		assert.Equal(t, test.public, objectstore.IsPublic(policy), test.members)
	}
}

func FuzzParseBucketPolicy(f *testing.F) {
	for _, c := range cases[policyCase](f, "bucket-policies.jsonl") {
		if len(c.Policy) < 1000 {
			f.Add(string(c.Store), c.Bucket, c.Policy)
		}
	}
	f.Fuzz(func(t *testing.T, store, bucket, text string) {
		policy, err := objectstore.ParseBucketPolicy(objectstore.Store(store), bucket, []byte(text))
		if err != nil {
			return
		}
		_, err = policy.MarshalJSON()
		require.NoError(t, err)
		isAllow := func(s verdict.Statement) bool { return s.Effect == verdict.Allow }
		require.True(t, !objectstore.IsPublic(policy) || slices.ContainsFunc(policy.Statements, isAllow))
	})
}
