package storeurl

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var names = map[string]string{
	"s3://b/k":                "arn:aws:s3:::b/k",
	"S3A://b/a/../c//d%20+?e": "arn:aws:s3:::b/a/../c//d%20+?e",
	"s3://b/":                 "arn:aws:s3:::b",
	"s3://":                   "arn:aws:s3:::*",

	"https://b.s3.amazonaws.com/a+b%2Bc/读?X-Amz-Signature=1#x": "arn:aws:s3:::b/a b+c/读",
	"https://my.s3.b.s3.eu-west-1.amazonaws.com:443/k":         "arn:aws:s3:::my.s3.b/k",
	"https://B.s3-eu-west-1.amazonaws.com//k":                  "arn:aws:s3:::b//k",
	"https://s3.dualstack.us-east-1.amazonaws.com/b/k":         "arn:aws:s3:::b/k",
	"https://b.s3.cn-north-1.amazonaws.com.cn/k":               "arn:aws-cn:s3:::b/k",
	"https://b.s3-fips.us-gov-west-1.amazonaws.com/k":          "arn:aws-us-gov:s3:::b/k",
	"http://b.s3-website-us-east-1.amazonaws.com/k":            "arn:aws:s3:::b/k",

	"oss://b/k":                             "acs:oss:*:*:b/k",
	"oss://b.oss-cn-beijing.aliyuncs.com/k": "acs:oss:cn-beijing:*:b/k",
	"https://b.oss-cn-hangzhou-internal.aliyuncs.com/a+b":  "acs:oss:cn-hangzhou:*:b/a+b",
	"https://oss-ap-southeast-1.aliyuncs.com/b/k":          "acs:oss:ap-southeast-1:*:b/k",
	"https://b.cn-hangzhou.oss.aliyuncs.com/":              "acs:oss:cn-hangzhou:*:b",
	"https://b.oss-accelerate-overseas.aliyuncs.com/k?a;b": "acs:oss:*:*:b/k",

	"cos://a-b-125/k": "qcs::cos:*:uid/125:a-b-125/k",
	"https://b-125.cos.ap-guangzhou.myqcloud.com":           "qcs::cos:ap-guangzhou:uid/125:b-125/",
	"https://b-125.cos-internal.ap-beijing.tencentcos.cn/k": "qcs::cos:ap-beijing:uid/125:b-125/k",
	"https://b-125.cos.accelerate.myqcloud.com/k":           "qcs::cos:*:uid/125:b-125/k",
	"https://service.cos.myqcloud.com/":                     "*",
}

func TestAURLGivesTheNameThatPoliciesUse(t *testing.T) {
	for url, want := range names {
		if l, err := ParseURL(url); assert.NoError(t, err, url) {
			assert.Equal(t, want, l.Name(), url)
		}
	}
}

var refused = map[string]string{
	"docs/42":                      "want oss://",
	"https://example.com/b/k":      "want oss://",
	"s3://id:SECRET@b/k":           "no credentials",
	"s3://id:SECRET/x@b/k":         "no credentials",
	"s3:///k":                      `"" is not the name of a bucket`,
	"cos://b/k":                    "want one such as reports-1250000000",
	"oss://b.example.com/k":        "is not the name of a bucket in OSS",
	"s3://point-abc-s3alias/k":     "access point",
	"s3://arn:aws:s3:r:1:access/k": "or ARN",

	"https://b.s3.amazonaws.com.example.com/k":                  "want oss://",
	"https://a-1.s3-accesspoint.us-east-1.amazonaws.com/k":      "want oss://",
	"https://id:SECRET@b.s3.amazonaws.com/k":                    "no credentials",
	"https://b.s3.amazonaws.com/%zz?X-Amz-Signature=SECRET":     "its path cannot be read",
	"https://b.s3.amazonaws.com/k?a=%zz&X-Amz-Signature=SECRET": "its query cannot be read",
}

func TestAURLThatGivesNoNameIsRefusedWithoutItsSecrets(t *testing.T) {
	for url, want := range refused {
		if _, err := ParseURL(url); assert.ErrorContains(t, err, want, url) {
			assert.NotContains(t, strings.ToUpper(err.Error()), "SECRET")
		}
	}
}

func requestsOf(name, url string) (string, error) {
	l, err := ParseURL(url)
	if err != nil {
		return "", err
	}
	call, err := FindCall(l.Store, name)
	if err != nil {
		return "", err
	}
	requests, err := call.Requests(l)
	var lines []string
	for _, r := range requests {
		lines = append(lines, strings.TrimSuffix(fmt.Sprint(r.Action, " ", r.Resource, " ", r.Context), " map[]"))
	}
	return strings.Join(lines, "; "), err
}

func TestACallMakesTheRequestsThatItsCloudDoes(t *testing.T) {
	const s3, oss, cos = "https://b.s3.amazonaws.com", "http://b.oss-cn-beijing.aliyuncs.com", "https://b-1.cos.ap-beijing.myqcloud.com"
	for _, test := range []struct{ call, url, want string }{
		{"HeadObject", "s3://b/k", "s3:GetObject arn:aws:s3:::b/k"},
		{"s3:head-bucket", "s3://b", "s3:ListBucket arn:aws:s3:::b"},
		{"get_bucket_cors", "s3://b", "s3:GetBucketCORS arn:aws:s3:::b"},
		{"ListBuckets", "s3://b", "s3:ListAllMyBuckets arn:aws:s3:::*"},
		{"ListObjectsV2", "s3://b/dir/", "s3:ListBucket arn:aws:s3:::b map[s3:prefix:dir/]"},
		{"ListObjects", s3 + "?prefix=&delimiter=%2F", "s3:ListBucket arn:aws:s3:::b map[aws:SecureTransport:true s3:delimiter:/ s3:prefix:]"},
		{"GetObjectAttributes", "s3://b/k", "s3:GetObject arn:aws:s3:::b/k; s3:GetObjectAttributes arn:aws:s3:::b/k"},
		{"DeleteObject", s3 + "/k?versionId=7", "s3:DeleteObjectVersion arn:aws:s3:::b/k map[aws:SecureTransport:true s3:versionid:7]"},
		{"ListObjectVersions", s3 + "?max-keys=5", "s3:ListBucketVersions arn:aws:s3:::b map[aws:SecureTransport:true s3:max-keys:5]"},
		{"GetObject", s3 + "/k?max-keys=5&X-Amz-Algorithm=AWS4-HMAC-SHA256",
			"s3:GetObject arn:aws:s3:::b/k map[aws:SecureTransport:true s3:authType:REST-QUERY-STRING s3:signatureversion:AWS4-HMAC-SHA256]"},
		{"PutObject", s3 + "/k?X-Amz-Acl=public-read", "s3:PutObject arn:aws:s3:::b/k map[aws:SecureTransport:true s3:x-amz-acl:public-read]; " +
			"s3:PutObjectAcl arn:aws:s3:::b/k map[aws:SecureTransport:true s3:x-amz-acl:public-read]"},
		{"DeleteObject", s3 + "/k?x-amz-bypass-governance-retention=true",
			"s3:DeleteObject arn:aws:s3:::b/k map[aws:SecureTransport:true]; s3:BypassGovernanceRetention arn:aws:s3:::b/k map[aws:SecureTransport:true]"},
		{"DeleteObject", s3 + "/k?x-amz-bypass-governance-retention=false", "s3:DeleteObject arn:aws:s3:::b/k map[aws:SecureTransport:true]"},

		{"PutObject", oss + "/k?x-oss-tagging=env%3Da%2520b", "oss:PutObject acs:oss:cn-beijing:*:b/k map[acs:SecureTransport:false oss:RequestObjectTag/env:a b]; " +
			"oss:PutObjectTagging acs:oss:cn-beijing:*:b/k map[acs:SecureTransport:false oss:RequestObjectTag/env:a b]"},
		{"UploadPart", "oss://b/k", "oss:PutObject acs:oss:*:*:b/k"},
		{"GetBucket", "oss://b/dir/", "oss:ListObjects acs:oss:*:*:b map[oss:Prefix:dir/]"},
		{"GetService", "oss://b", "oss:ListBuckets acs:oss:*:*:*"},
		{"GetObjectAcl", oss + "/k?versionId=7", "oss:GetObjectVersionAcl acs:oss:cn-beijing:*:b/k map[acs:SecureTransport:false]"},

		{"name/cos:HeadObject", "cos://b-1/k", "cos:HeadObject qcs::cos:*:uid/1:b-1/k"},
		{"uploadpart", "cos://b-1/k", "cos:UploadPart qcs::cos:*:uid/1:b-1/k"},
		{"GetBucketACL", "cos://b-1", "cos:GetBucketACL qcs::cos:*:uid/1:b-1/"},
		{"ListObjects", "cos://b-1/a b/", "cos:GetBucket qcs::cos:*:uid/1:b-1/a b/ map[cos:prefix:a%20b%2F]"},
		{"GetService", "cos://", "cos:GetService *"},
		{"GetObject", cos + "/k?Response-Content-Type=image/jpeg",
			"cos:GetObject qcs::cos:ap-beijing:uid/1:b-1/k map[cos:response-content-type:image%2Fjpeg cos:secure-transport:true]"},
		{"DeleteObject", cos + "/k?VersionId=7", "cos:DeleteObject qcs::cos:ap-beijing:uid/1:b-1/k map[cos:secure-transport:true cos:versionid:7]"},
		{"GetObject", cos + "/k?versionId=7", "cos:GetObject qcs::cos:ap-beijing:uid/1:b-1/k map[cos:secure-transport:true cos:versionid:7]"},
	} {
		got, err := requestsOf(test.call, test.url)
		require.NoError(t, err, test.call)
		assert.Equal(t, test.want, got, "%s of %s", test.call, test.url)
	}
}

func TestACallThatDoesNotFitItsURLIsRefused(t *testing.T) {
	for _, test := range []struct{ call, url, want string }{
		{"HeadObjct", "s3://b/k", `did you mean "HeadObject"?`},
		{"oss:GetObject", "s3://b/k", "not a known call of S3"},
		{"GetObject", "s3://b", "add a key"},
		{"ListObjects", "https://b.s3.amazonaws.com/?max-keys=1&max-keys=5000", "has max-keys twice"},
		{"GetObject", "https://b.oss-cn-beijing.aliyuncs.com/k?x-oss-process=image/resize,w_9|sys/saveas,o_Yw", "--call PostProcessTask"},
		{"GetObject", "cos://", "needs a bucket"},
		{"HeadBucket", "s3://b/k", "leave out the key"},
		{"PutBucketAcl", "oss://b/k", "leave out the key"},
	} {
		_, err := requestsOf(test.call, test.url)
		assert.ErrorContains(t, err, test.want, "%s of %s", test.call, test.url)
	}
}

func TestAGapMattersWhereAPatternHasAValueForIt(t *testing.T) {
	for _, test := range []struct{ url, pattern, want string }{
		{"oss://b/k", "acs:oss:*:1234:b/*", "account"},
		{"oss://b/k", "acs:*:cn-*:*:*", "region"},
		{"oss://b/k", "acs:oss:*:*:b/*", ""},
		{"oss://b/k", "acs:ecs:cn-beijing:1234:*", ""},
		{"oss://b/k", "*", ""},
		{"cos://b-1/k", "qcs::cos:ap-beijing:uid/1:b-1/*", "region"},
		{"cos://b-1/k", "qcs::cos::uid/1:b-1/*", ""},
		{"cos://b-1/k", "qcs::cvm:ap-beijing::*", ""},
		{"cos://", "qcs::cos:ap-beijing:uid/1:b-1/*", ""},
		{"s3://b/k", "arn:aws-cn:s3:::b/*", "region"},
		{"s3://b/k", "arn:aws:s3:::b/*", ""},
		{"https://b.s3.us-east-1.amazonaws.com/k", "arn:aws-cn:s3:::b/*", ""},
	} {
		l, err := ParseURL(test.url)
		require.NoError(t, err)
		got := ""
		for _, gap := range l.Gaps() {
			if gap.Matters(test.pattern, l.Name()) {
				got += string(gap.Part)
			}
		}
		assert.Equal(t, test.want, got, "%s against %s", test.url, test.pattern)
	}
}

func FuzzParseURL(f *testing.F) {
	for _, seeds := range []map[string]string{names, refused} {
		for url := range seeds {
			f.Add(url)
		}
	}
	f.Fuzz(func(t *testing.T, url string) {
		if l, err := ParseURL(url); err == nil {
			assert.NotContains(t, l.Bucket+l.Region, ":", "a field must not reach into the next")
			assert.NotContains(t, l.Bucket, "/")
			assert.True(t, strings.HasSuffix(l.Name(), l.Key))
		}
	})
}
