package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/vocab"
)

var (
	tencentSDK = pin{"tencentcloud-sdk-nodejs", "4.1.313", "Apache-2.0"}
	cosSDK     = pin{"cos-nodejs-sdk-v5", "3.0.0", "MIT"}

	tencentCall = regexp.MustCompile(`this\.request\("(\w+)"`)
	cosAction   = regexp.MustCompile(`name/cos:(\w+)`)
)

// tencentPrefixes is like [alibabaPrefixes].
var tencentPrefixes = map[string]string{"cbs": "cvm", "billing": "finance"}

func buildTencent(c *cloud) error {
	err := c.readNPM(tencentSDK, `tencentcloud/services/([^/]+)/v\d+/[^/]+_client\.js`, func(path []string, text string) error {
		product, calls := path[0], captures(tencentCall, text)
		if prefix, ok := tencentPrefixes[product]; ok {
			product = prefix
		}
		if len(calls) > 0 {
			add(c.service(product), calls)
		}
		if product == "vpc" { // policies write the calls on elastic addresses under cvm
			add(c.service("cvm"), slices.DeleteFunc(calls, func(call string) bool { return !addressCall.MatchString(call) }))
		}
		return nil
	})
	if err != nil {
		return err
	}
	addTencentFacts(c)
	return c.readNPM(cosSDK, `sdk/base\.js`, func(_ []string, text string) error {
		add(c.service("cos"), captures(cosAction, text))
		return nil
	})
}

var addressCall = regexp.MustCompile(`^[A-Z][a-z]+Address(es)?(Attribute|Bandwidth|Quota)?$`)

func addTencentFacts(c *cloud) {
	c.sources = append(c.sources, "https://www.tencentcloud.com/document/product/436/30580 and 436/46205 (names only)")
	addCOS(c.service("cos"))
	c.trust("cos", "cam", "sts", "tag", "clb", "as")
	c.global = slices.Concat(
		keys("address", "qcs:ip"), keys("date", "qcs:current_time"), keys("number", "qcs:read_only_action"),
		keys("text", "qcs:{vpc,resource_tag,request_tag}"), keys("", "qcs:{uin,owner_uin}"))
	for i := range c.global {
		c.global[i].Many = strings.HasSuffix(c.global[i].Name, "_tag")
	}
}

func addCOS(s *vocab.Service) {
	const head = "qcs::cos:${Region}:uid/${AppId}:"
	s.Resources = []vocab.ResourceType{
		resource("bucket", head+"${BucketName}-${AppId}/", head+"prefix//${AppId}/${BucketName}/"),
		resource("object", head+"${BucketName}-${AppId}/${ObjectName+}", head+"prefix//${AppId}/${BucketName}/${ObjectName+}"),
	}
	add(s, expand("GetService"), vocab.NoResource)
	add(s, expand(`{Put,Head,Delete}Bucket GetBucketLocation {Put,Get}Bucket{ACL,Versioning,Referer,Logging,Accelerate,Encryption}
		{Put,Get,Delete}Bucket{CORS,Policy,Tagging,Lifecycle,Replication,Website,Domain,Origin,Inventory} ListBucketInventory
		DeleteBucketEncryption`),
		"bucket")
	add(s, expand("GetBucket GetBucketObjectVersions ListMultipartUploads"), "bucket", "object") // a listing asks about its prefix
	add(s, expand(`{Put,Post,Append,Get,Head,Delete,Options}Object {Put,Get}ObjectACL {Put,Get,Delete}ObjectTagging
		PostObjectRestore RestoreObject {Initiate,Complete,Abort}MultipartUpload UploadPart ListParts PutObjectCopy UploadPartCopy`),
		"object")

	s.Keys = slices.Concat(
		keys("boolean", "cos:secure-transport"), keys("number", "cos:{tls-version,content-length}"),
		keys("text", "cos:{content-type,x-cos-forbid-overwrite,object-lock-mode}"))
	sends(s, textKey("cos:prefix"), "GetBucket GetBucketObjectVersions ListMultipartUploads")
	sends(s, textKey("cos:versionid"), "{Get,Head,Delete}Object PostObjectRestore RestoreObject {Put,Get,Delete}ObjectTagging")
	sends(s, textKey("cos:x-cos-storage-class"), "{Put,Post,Append}Object InitiateMultipartUpload PutObjectCopy")
	sends(s, textKey("cos:x-cos-acl"), "{Put,Post,Append}Object InitiateMultipartUpload PutObjectCopy PutObjectACL PutBucket PutBucketACL")
	sends(s, textKey("cos:response-content-type"), "GetObject")
}
