package objectstore

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/storage"
)

// A routeRow gives the calls of one sub-resource, as METHOD=Name. "LIST" is a GET that
// lacks a configuration's id, and "COPY" is a PUT with a source. The actions
// of each call are in package storage.
type routeRow struct {
	on    storage.Target
	sub   string // empty for none; " comp=X" follows where OSS has that
	calls string
}

func onAccount(calls string) routeRow     { return routeRow{storage.Account, "", calls} }
func onBucket(sub, calls string) routeRow { return routeRow{storage.Bucket, sub, calls} }
func onObject(sub, calls string) routeRow { return routeRow{storage.Object, sub, calls} }

func getPut(name string) string       { return "GET=Get" + name + " PUT=Put" + name }
func getPutDelete(name string) string { return getPut(name) + " DELETE=Delete" + name }

func s3Configurations(name string) string {
	return getPutDelete("Bucket"+name+"Configuration") + " LIST=ListBucket" + name + "Configurations"
}

const (
	objectCalls = "GET=GetObject HEAD=HeadObject PUT=PutObject COPY=CopyObject DELETE=DeleteObject"
	uploadCalls = "GET=ListParts PUT=UploadPart COPY=UploadPartCopy " +
		"POST=CompleteMultipartUpload DELETE=AbortMultipartUpload"
)

var s3Routes = []routeRow{
	onAccount("GET=ListBuckets"),
	onBucket("", "GET=ListObjects HEAD=HeadBucket PUT=CreateBucket DELETE=DeleteBucket POST=PostObject"),
	onBucket("list-type", "GET=ListObjectsV2"),
	onBucket("versions", "GET=ListObjectVersions"),
	onBucket("uploads", "GET=ListMultipartUploads"),
	onBucket("delete", "POST=DeleteObjects"),
	onBucket("abac", getPut("BucketAbac")),
	onBucket("accelerate", getPut("BucketAccelerateConfiguration")),
	onBucket("acl", getPut("BucketAcl")),
	onBucket("analytics", s3Configurations("Analytics")),
	onBucket("cors", getPutDelete("BucketCors")),
	onBucket("encryption", getPutDelete("BucketEncryption")),
	onBucket("intelligent-tiering", s3Configurations("IntelligentTiering")),
	onBucket("inventory", s3Configurations("Inventory")),
	onBucket("lifecycle", getPut("BucketLifecycleConfiguration")+" DELETE=DeleteBucketLifecycle"),
	onBucket("location", "GET=GetBucketLocation"),
	onBucket("logging", getPut("BucketLogging")),
	onBucket("metrics", s3Configurations("Metrics")),
	onBucket("notification", getPut("BucketNotificationConfiguration")),
	onBucket("object-lock", getPut("ObjectLockConfiguration")),
	onBucket("ownershipControls", getPutDelete("BucketOwnershipControls")),
	onBucket("policy", getPutDelete("BucketPolicy")),
	onBucket("policyStatus", "GET=GetBucketPolicyStatus"),
	onBucket("publicAccessBlock", getPutDelete("PublicAccessBlock")),
	onBucket("replication", getPutDelete("BucketReplication")),
	onBucket("requestPayment", getPut("BucketRequestPayment")),
	onBucket("tagging", getPutDelete("BucketTagging")),
	onBucket("versioning", getPut("BucketVersioning")),
	onBucket("website", getPutDelete("BucketWebsite")),

	onObject("", objectCalls),
	onObject("uploads", "POST=CreateMultipartUpload"),
	onObject("uploadId", uploadCalls),
	onObject("acl", getPut("ObjectAcl")),
	onObject("attributes", "GET=GetObjectAttributes"),
	onObject("legal-hold", getPut("ObjectLegalHold")),
	onObject("restore", "POST=RestoreObject"),
	onObject("retention", getPut("ObjectRetention")),
	onObject("select", "POST=SelectObjectContent"),
	onObject("tagging", getPutDelete("ObjectTagging")),
	onObject("torrent", "GET=GetObjectTorrent"),
}

var ossRoutes = []routeRow{
	onAccount("GET=ListBuckets"),
	onBucket("", "GET=ListObjects PUT=PutBucket DELETE=DeleteBucket POST=PostObject"),
	onBucket("list-type", "GET=ListObjectsV2"),
	onBucket("versions", "GET=ListObjectVersions"),
	onBucket("uploads", "GET=ListMultipartUploads"),
	onBucket("delete", "POST=DeleteMultipleObjects"),
	onBucket("accessmonitor", getPut("BucketAccessMonitor")),
	onBucket("acl", getPut("BucketAcl")),
	onBucket("bucketArchiveDirectRead", getPut("BucketArchiveDirectRead")),
	onBucket("bucketInfo", "GET=GetBucketInfo"),
	onBucket("cname", "GET=ListCname"),
	onBucket("cname comp=add", "POST=PutCname"),
	onBucket("cname comp=delete", "POST=DeleteCname"),
	onBucket("cors", getPutDelete("BucketCors")),
	onBucket("encryption", getPutDelete("BucketEncryption")),
	onBucket("httpsConfig", getPut("BucketHttpsConfig")),
	onBucket("inventory", getPutDelete("BucketInventory")+" LIST=ListBucketInventory"),
	onBucket("lifecycle", getPutDelete("BucketLifecycle")),
	onBucket("location", "GET=GetBucketLocation"),
	onBucket("logging", getPutDelete("BucketLogging")),
	onBucket("policy", getPutDelete("BucketPolicy")),
	onBucket("policyStatus", "GET=GetBucketPolicyStatus"),
	onBucket("publicAccessBlock", getPutDelete("BucketPublicAccessBlock")),
	onBucket("referer", getPut("BucketReferer")),
	onBucket("replication", "GET=GetBucketReplication"),
	onBucket("replication comp=add", "POST=PutBucketReplication"),
	onBucket("replication comp=delete", "POST=DeleteBucketReplication"),
	onBucket("replicationLocation", "GET=GetBucketReplicationLocation"),
	onBucket("requestPayment", getPut("BucketRequestPayment")),
	onBucket("resourceGroup", getPut("BucketResourceGroup")),
	onBucket("stat", "GET=GetBucketStat"),
	onBucket("tagging", getPutDelete("BucketTags")),
	onBucket("transferAcceleration", getPut("BucketTransferAcceleration")),
	onBucket("versioning", getPut("BucketVersioning")),
	onBucket("website", getPutDelete("BucketWebsite")),
	onBucket("worm", "GET=GetBucketWorm POST=InitiateBucketWorm DELETE=AbortBucketWorm"),

	onObject("", objectCalls),
	onObject("uploads", "POST=InitiateMultipartUpload"),
	onObject("uploadId", uploadCalls),
	onObject("acl", getPut("ObjectAcl")),
	onObject("append", "POST=AppendObject"),
	onObject("objectMeta", "GET=GetObjectMeta HEAD=GetObjectMeta"),
	onObject("restore", "POST=RestoreObject"),
	onObject("select", "POST=SelectObject"),
	onObject("symlink", getPut("Symlink")),
	onObject("tagging", getPutDelete("ObjectTagging")),
}

var cosRoutes = []routeRow{
	onAccount("GET=ListBuckets"),
	onBucket("", "GET=ListObjects HEAD=HeadBucket PUT=PutBucket DELETE=DeleteBucket POST=PostObject"),
	onBucket("versions", "GET=ListObjectVersions"),
	onBucket("uploads", "GET=ListMultipartUploads"),
	onBucket("delete", "POST=DeleteMultipleObjects"),
	onBucket("accelerate", getPut("BucketAccelerate")),
	onBucket("acl", getPut("BucketACL")),
	onBucket("cors", getPutDelete("BucketCORS")),
	onBucket("domain", getPutDelete("BucketDomain")),
	onBucket("encryption", getPutDelete("BucketEncryption")),
	onBucket("inventory", getPutDelete("BucketInventory")+" LIST=ListBucketInventory"),
	onBucket("lifecycle", getPutDelete("BucketLifecycle")),
	onBucket("location", "GET=GetBucketLocation"),
	onBucket("logging", getPut("BucketLogging")),
	onBucket("origin", getPutDelete("BucketOrigin")),
	onBucket("policy", getPutDelete("BucketPolicy")),
	onBucket("referer", getPut("BucketReferer")),
	onBucket("replication", getPutDelete("BucketReplication")),
	onBucket("tagging", getPutDelete("BucketTagging")),
	onBucket("versioning", getPut("BucketVersioning")),
	onBucket("website", getPutDelete("BucketWebsite")),

	onObject("", objectCalls+" OPTIONS=OptionsObject"),
	onObject("uploads", "POST=InitiateMultipartUpload"),
	onObject("uploadId", uploadCalls),
	onObject("acl", getPut("ObjectACL")),
	onObject("append", "POST=AppendObject"),
	onObject("restore", "POST=RestoreObject"),
	onObject("select", "POST=SelectObjectContent"),
	onObject("tagging", getPutDelete("ObjectTagging")),
}

// companions are the parameters that may stand beside any sub-resource, in a query. So may
// the store's own headers, and those that start with "response-". Every other name is
// taken for a sub-resource.
var companions = setOf(`x-id versionId partNumber comp id inventoryId position select-type
	sequential x-oss-enable-md5 x-oss-enable-sha1
	prefix delimiter encoding-type marker max-keys continuation-token start-after fetch-owner
	key-marker version-id-marker upload-id-marker part-number-marker max-uploads max-parts
	max-buckets bucket-region tag-key tag-value tagkey tagvalue region range create-time callback callback-var
	AWSAccessKeyId OSSAccessKeyId Expires Signature security-token sign
	q-sign-algorithm q-ak q-sign-time q-key-time q-header-list q-url-param-list q-signature`)

// unversioned are the calls on an object that cannot name one of its versions.
var unversioned = setOf(`PutObject CopyObject AppendObject PutSymlink CreateMultipartUpload InitiateMultipartUpload
	UploadPart UploadPartCopy CompleteMultipartUpload AbortMultipartUpload ListParts`)

func setOf(names string) map[string]bool {
	set := map[string]bool{}
	for name := range strings.FieldsSeq(names) {
		set[name] = true
	}
	return set
}

type routeKey struct {
	on          storage.Target
	sub, method string
}

// A route is a call, and what it asks the policies about.
type route struct {
	name                   string
	target                 storage.Target
	actions, sourceActions []string
}

func newRoutes(s *storage.Store, rows []routeRow) map[routeKey]*route {
	listed := storage.Calls(string(s.Dialect))
	routes := map[routeKey]*route{}
	for _, row := range rows {
		for entry := range strings.FieldsSeq(row.calls) {
			method, name, _ := strings.Cut(entry, "=")
			r := &route{name: name, target: row.on, actions: []string{s.Service + ":" + name}}
			if i := slices.IndexFunc(listed, func(c storage.Call) bool { return c.Name == r.actions[0] }); i >= 0 {
				r.actions, r.sourceActions = listed[i].Actions, listed[i].SourceActions
			} else if s == storage.S3 { // which spells this word one way in a call, and another in an action
				r.actions[0] = strings.Replace(r.actions[0], "Cors", "CORS", 1)
			}
			if slices.Contains(s.Listings, r.actions[0]) && name != "HeadBucket" {
				r.target = storage.Listing
			}
			routes[routeKey{row.on, row.sub, method}] = r
		}
	}
	return routes
}
