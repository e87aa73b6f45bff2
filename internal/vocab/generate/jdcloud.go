package main

import (
	"regexp"
	"slices"

	"github.com/verdict/verdict/internal/vocab"
)

var (
	jdSDK  = pin{"jdcloud-sdk-js", "1.2.202", "Apache-2.0"}
	jdCall = regexp.MustCompile(`(?m)^\s+(\w+) \(opts\b`)
)

func buildJDCloud(c *cloud) error {
	err := c.readNPM(jdSDK, `src/repo/([^/]+)/v[^/]*/[^/]+\.js`, func(path []string, text string) error {
		// The SDK's calls of OSS are not its actions.
		if calls := captures(jdCall, text); len(calls) > 0 && path[0] != "oss" {
			add(c.service(path[0]), calls)
		}
		return nil
	})
	addJDCloudFacts(c)
	return err
}

func addJDCloudFacts(c *cloud) {
	c.sources = append(c.sources, "https://github.com/jdcloudcom/en, Access-Control-Base-On-IAM-Policy.md (names only)")
	const head = "jrn:oss:${Region}:${Account}:"
	s := c.service("oss")
	s.Resources = []vocab.ResourceType{resource("bucket", head+"${BucketName}"), resource("object", head+"${BucketName}/${ObjectName+}")}
	add(s, expand("ListBucket DeleteBucket ListBucketMultipartUploads"), "bucket")
	add(s, expand("{Put,Get,Delete}Object AbortMultipartUpload"), "object")
	c.global = slices.Concat(
		keys("address", "JDCloud:SourceIp"), keys("date", "JDCloud:CurrentTime"), keys("text", "JDCloud:{Resource,Request}Tag/"))
}
