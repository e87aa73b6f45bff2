package lint

import (
	"fmt"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// sameKeys lists the clouds' names for one thing. One that ends in a slash is followed
// by the name of a tag.
var sameKeys = []map[verdict.Dialect]string{
	{aws: "aws:SourceIp", alibaba: "acs:SourceIp", tencent: "qcs:ip", jdcloud: "JDCloud:SourceIp"},
	{aws: "aws:CurrentTime", alibaba: "acs:CurrentTime", tencent: "qcs:current_time", jdcloud: "JDCloud:CurrentTime"},
	{aws: "aws:SecureTransport", alibaba: "acs:SecureTransport", tencent: "cos:secure-transport"},
	{aws: "aws:MultiFactorAuthPresent", alibaba: "acs:MFAPresent"},
	{aws: "aws:SourceVpc", alibaba: "acs:SourceVpc", tencent: "qcs:vpc"},
	{aws: "aws:UserAgent", alibaba: "acs:UserAgent"},
	{aws: "aws:PrincipalArn", alibaba: "acs:PrincipalARN"},
	{aws: "s3:prefix", alibaba: "oss:Prefix", tencent: "cos:prefix"},
	{aws: "s3:delimiter", alibaba: "oss:Delimiter"},
	{aws: "s3:x-amz-acl", alibaba: "oss:x-oss-acl", tencent: "cos:x-cos-acl"},
	{aws: "s3:TlsVersion", tencent: "cos:tls-version"},
	{aws: "aws:ResourceTag/", alibaba: "acs:ResourceTag/", jdcloud: "JDCloud:ResourceTag/"},
	{aws: "aws:RequestTag/", alibaba: "acs:RequestTag/", jdcloud: "JDCloud:RequestTag/"},
}

// localKey returns this cloud's name for what any cloud calls key, whatever its
// prefix, or "".
func (p *policy) localKey(key string) string {
	bare := func(key string) string {
		_, name, _ := strings.Cut(key, ":")
		name, _, _ = strings.Cut(name, "/")
		return value.Lower(separators.Replace(name))
	}
	_, tag, _ := strings.Cut(key, "/")
	for _, names := range sameKeys {
		for _, name := range names {
			if local := names[p.written.Dialect()]; local != "" && bare(name) == bare(key) {
				return local + tag
			}
		}
	}
	return ""
}

var keyPrefixes = map[string]verdict.Dialect{"aws": aws, "s3": aws, "acs": alibaba, "oss": alibaba, "qcs": tencent, "cos": tencent, "jdcloud": jdcloud}

// cloudOfKey returns the other cloud whose prefix key has, or "".
func (p *policy) cloudOfKey(key string) verdict.Dialect {
	prefix, _, ok := strings.Cut(key, ":")
	if other := keyPrefixes[value.Lower(prefix)]; ok && other != p.written.Dialect() && p.serviceOfKey(key) == nil {
		return other
	}
	return ""
}

func foreignKey(p *policy, s *statement, c *condition) string {
	other := p.cloudOfKey(c.key.Name)
	if other == "" || s.own || c.known.Key != nil {
		return ""
	}
	advice := "use a key of " + p.dialect.Title
	if local := p.localKey(c.key.Name); local != "" {
		advice = "write " + words.Quote(local)
	}
	return fmt.Sprintf("is a key of %s, which %s never sends; %s", titleOf(other), p.dialect.Title, advice)
}
