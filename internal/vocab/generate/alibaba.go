package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/vocab"
)

var (
	alibabaGoSDK = pin{"github.com/aliyun/alibaba-cloud-sdk-go", "v1.63.107", "Apache-2.0"}

	// alibabaNPM is newer, but drops retired calls, so the table is the union.
	alibabaNPM = [][2]string{
		{"ecs20140526", "7.11.6"}, {"vpc20160428", "7.3.2"}, {"rds20140815", "15.4.0"}, {"ram20150501", "1.2.1"},
		{"ims20190815", "2.3.2"}, {"sts20150401", "1.2.0"}, {"sls20201230", "5.9.0"}, {"cms20190101", "4.0.10"},
		{"cs20151215", "7.2.0"}, {"fc20230330", "4.7.6"}, {"bssopenapi20171214", "4.1.1"}, {"elasticsearch20170613", "4.3.5"},
		{"kms20160120", "1.2.0"},
	}

	alibabaGoCall  = regexp.MustCompile(`InitWithApiInfo\("[^"]*", "[^"]*", "(\w+)"`)
	alibabaNPMCall = regexp.MustCompile(`(?:action: |this\.doRequest\()"(\w+)"`)
)

// alibabaPrefixes gives the prefixes of the products that policies do not call by
// their own name alone. No package has them: they are inferred from public policies.
var alibabaPrefixes = map[string]string{
	"sls": "log", "ims": "ram ims", "resourcemanager": "ram resourcemanager", "bssopenapi": "bss bssapi",
	"cloudapi": "apigateway", "cbn": "cen cbn", "hitsdb": "lindorm hitsdb", "das": "hdm das", "dms-enterprise": "dms",
	"dataworks-public": "dataworks", "r-kvstore": "kvstore r-kvstore", "sas": "yundun-sas yundun-aegis",
	"cloudfw": "yundun-cloudfirewall", "dysmsapi": "dysms", "dyvmsapi": "dyvms", "aiworkspace": "paiworkspace",
	"mns-open": "mns", "ververica": "stream", "maxcompute": "odps",
}

func buildAlibaba(c *cloud) error {
	addCalls := func(product string, calls []string) {
		product = strings.ReplaceAll(product, "_", "-")
		if prefixes, ok := alibabaPrefixes[product]; ok {
			product = prefixes
		}
		for prefix := range strings.FieldsSeq(product) {
			if len(calls) > 0 {
				add(c.service(prefix), calls)
			}
		}
	}
	err := c.readModule(alibabaGoSDK, `services/([^/]+)/[^/]+\.go`, func(path []string, text string) error {
		addCalls(path[0], captures(alibabaGoCall, text))
		return nil
	})
	if err != nil {
		return err
	}
	for _, p := range alibabaNPM {
		err := c.readNPM(pin{"@alicloud/" + p[0], p[1], "Apache-2.0"}, `src/client\.ts`, func(_ []string, text string) error {
			addCalls(strings.TrimRight(p[0], "0123456789"), captures(alibabaNPMCall, text))
			return nil
		})
		if err != nil {
			return err
		}
	}
	addAlibabaFacts(c)
	return nil
}

func addAlibabaFacts(c *cloud) {
	// These are actions but no API calls, or the SDKs lack them.
	add(c.service("ram"), expand("PassRole"))
	add(c.service("ecs"), expand("DescribeTagKeys"))
	add(c.service("vpc"), expand("DescribeIpv4Gateways"))
	add(c.service("log"), expand("PostLogStoreLogs GetLogStoreLogs GetLogStoreContextLogs GetProjectLogs"))

	c.sources = append(c.sources, "https://www.alibabacloud.com/help/en/oss/user-guide/authorization-syntax-and-elements (names only)")
	addOSS(c.service("oss"))
	c.trust("ecs", "oss", "sts", "vpc", "ram", "kms", "rds", "slb")
	c.global = slices.Concat(
		keys("date", "acs:CurrentTime"), keys("address", "acs:SourceIp"), keys("boolean", "acs:{SecureTransport,MFAPresent}"),
		keys("text", "acs:{SourceVpc,UserAgent,AccessId,PrincipalARN,Service,RequestTag/,ResourceTag/} saml:recipient oidc:{iss,aud,sub} Action Resource"))
	c.service("ram").Keys = keys("text", "ram:ServiceName")
	c.service("ecs").Keys = keys("text", "ecs:tag/")
	c.service("rds").Keys = keys("text", "rds:ResourceTag/")
}

func addOSS(s *vocab.Service) {
	const head = "acs:oss:${Region}:${Account}:"
	s.Resources = []vocab.ResourceType{
		resource("bucket", head+"${BucketName}"),
		resource("object", head+"${BucketName}/${ObjectName+}"),
		resource("access point", head+"accesspoint/${AccessPointName}"),
		resource("access point object", head+"accesspoint/${AccessPointName}/object/${ObjectName+}"),
	}
	add(s, expand(`{Put,Delete}Bucket ListObjects ListObjectsV2 ListObjectVersions ListMultipartUploads
		GetBucket{Info,Location,Stat,PolicyStatus,ReplicationLocation,ReplicationProgress} PutBucketRTC ReplicateList
		{Put,Get}Bucket{Acl,Versioning,Referer,TransferAcceleration,RequestPayment,AccessMonitor,ResourceGroup,ArchiveDirectRead,HttpsConfig}
		{Put,Get,Delete}Bucket{Logging,Website,Lifecycle,Cors,Policy,Tagging,Encryption,Replication,Inventory,PublicAccessBlock,OverwriteConfig}
		{Initiate,Abort,Complete,Extend,Get}BucketWorm {Open,Do,Close}MetaQuery GetMetaQueryStatus {Create,Get}CnameToken
		{Put,List,Delete}Cname {Put,Get,List,Delete}Style {Create,Get,Delete,List}BucketDataRedundancyTransition`),
		"bucket", "access point")
	add(s, expand(`PutObject {Get,Delete,Restore}Object{,Version} {Put,Get}Object{,Version}Acl {Put,Get,Delete}Object{,Version}Tagging
		AbortMultipartUpload ListParts`),
		"object", "access point object")

	// The page does not say for sure what these act on.
	add(s, expand(`ListBuckets ListUserDataRedundancyTransition {Put,Get,Delete}PublicAccessBlock ActivateProduct CreateOrder
		{Init,Update,Get}UserAntiDDosInfo {Init,Update,List}BucketAntiDDosInfo {Create,Get,Delete}AccessPoint{,ForObjectProcess}
		ListAccessPoints{,ForObjectProcess} {Put,Get,Delete}AccessPoint{Policy,PolicyForObjectProcess,PublicAccessBlock}
		{Put,Get}AccessPointConfigForObjectProcess WriteGetObjectResponse
		{Put,Get,List,Delete}LiveChannel PutLiveChannelStatus GetLiveChannel{Stat,History} {Post,Get}VodPlaylist PublishRtmpStream
		ProcessImm PostProcessTask Replicate{Get,Put,Delete}
		{Put,Get,Delete}Bucket{,Requester}QoSInfo ListBucketRequesterQoSInfo ListResourcePools GetResourcePoolInfo ListResourcePoolBuckets
		{Put,Get,Delete}ResourcePoolRequesterQoSInfo ListResourcePoolRequesterQoSInfos
		{Put,Get,Delete}Vector{Bucket,Index} ListVector{Buckets,Indexes} {Put,Get,List,Query,Delete}Vectors`))

	s.Keys = keys("text", "oss:{BucketTag/,ExistingObjectTag/,RequestObjectTag/,x-oss-acl,x-oss-object-acl}")
	for _, key := range keys("text", "oss:{Prefix,Delimiter}") {
		sends(s, key, "ListObjects ListObjectsV2 ListObjectVersions")
	}
}
