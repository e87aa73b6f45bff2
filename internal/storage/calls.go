package storage

import "strings"

// A Call is a call of an object store's API, and the actions that the cloud asks
// the policies about. Each name has its service's prefix.
type Call struct {
	Name          string
	Actions       []string // on the bucket or object that the call names
	SourceActions []string // for a copy: on the object that is read
}

// A callRow gives the actions of some calls. Names are separated by spaces.
type callRow struct{ calls, actions, sourceActions string }

// callTables list only the calls that need something other than the one action of
// their own name. Actions that depend on a request's headers, such as those for
// tags and encryption, are left out. docs/denied.md and docs/catalog.md name the sources.
var callTables = map[string]struct {
	service string
	rows    []callRow
}{
	"alibaba": {"oss", []callRow{
		{calls: "GetService", actions: "ListBuckets"},
		{calls: "GetBucket GetBucketV2 ListObjectsV2", actions: "ListObjects"},
		{calls: "GetBucketVersions", actions: "ListObjectVersions"},
		{calls: "PostObject AppendObject InitiateMultipartUpload UploadPart CompleteMultipartUpload PutSymlink", actions: "PutObject"},
		{calls: "HeadObject GetObjectMeta SelectObject GetSymlink", actions: "GetObject"},
		{calls: "CopyObject UploadPartCopy", actions: "PutObject", sourceActions: "GetObject"},
		{calls: "DeleteMultipleObjects", actions: "DeleteObject"},
		{calls: "PutBucketTags", actions: "PutBucketTagging"},
		{calls: "GetBucketTags", actions: "GetBucketTagging"},
		{calls: "DeleteBucketTags", actions: "DeleteBucketTagging"},
		{calls: "ListBucketInventory", actions: "GetBucketInventory"},
		{calls: "GetLiveChannelInfo", actions: "GetLiveChannel"},
		{calls: "ImgSaveAs PostProcessTask", actions: "PutObject", sourceActions: "PostProcessTask GetObject"},
		{calls: "ListBucketRequesterQoSInfos", actions: "ListBucketRequesterQoSInfo"},
	}},
	"tencent": {"cos", []callRow{
		{calls: "ListBuckets", actions: "GetService"},
		{calls: "ListObjects", actions: "GetBucket"},
		{calls: "ListObjectVersions", actions: "GetBucketObjectVersions"},
		{calls: "CopyObject PutObjectCopy UploadPartCopy", actions: "PutObject", sourceActions: "GetObject"},
		{calls: "DeleteMultipleObjects DeleteObjects", actions: "DeleteObject"},
		{calls: "SelectObjectContent", actions: "GetObject"},
		{calls: "RestoreObject", actions: "PostObjectRestore"},
	}},
	"jdcloud": {"oss", []callRow{
		{calls: "HeadBucket", actions: "ListBucket"},
		{calls: "HeadObject", actions: "GetObject"},
		{calls: "PostObject InitiateMultipartUpload UploadPart CompleteMultipartUpload", actions: "PutObject"},
	}},
	"aws": {"s3", []callRow{
		{calls: "ListBuckets", actions: "ListAllMyBuckets"},
		{calls: "HeadBucket ListObjects ListObjectsV2", actions: "ListBucket"},
		{calls: "ListObjectVersions", actions: "ListBucketVersions"},
		{calls: "ListMultipartUploads", actions: "ListBucketMultipartUploads"},
		{calls: "ListParts", actions: "ListMultipartUploadParts"},
		{calls: "HeadObject SelectObjectContent GetObjectTorrent", actions: "GetObject"},
		{calls: "GetObjectAttributes", actions: "GetObject GetObjectAttributes"},
		{calls: "PostObject CreateMultipartUpload UploadPart CompleteMultipartUpload", actions: "PutObject"},
		{calls: "CopyObject UploadPartCopy", actions: "PutObject", sourceActions: "GetObject"},
		{calls: "DeleteObjects", actions: "DeleteObject"},
		{calls: "DeleteBucketCors", actions: "PutBucketCORS"},
		{calls: "DeleteBucketTagging", actions: "PutBucketTagging"},
		{calls: "DeleteBucketOwnershipControls", actions: "PutBucketOwnershipControls"},
		{calls: "GetBucketAccelerateConfiguration", actions: "GetAccelerateConfiguration"},
		{calls: "PutBucketAccelerateConfiguration", actions: "PutAccelerateConfiguration"},
		{calls: "GetBucketAnalyticsConfiguration ListBucketAnalyticsConfigurations", actions: "GetAnalyticsConfiguration"},
		{calls: "PutBucketAnalyticsConfiguration DeleteBucketAnalyticsConfiguration", actions: "PutAnalyticsConfiguration"},
		{calls: "GetBucketEncryption", actions: "GetEncryptionConfiguration"},
		{calls: "PutBucketEncryption DeleteBucketEncryption", actions: "PutEncryptionConfiguration"},
		{calls: "GetBucketIntelligentTieringConfiguration ListBucketIntelligentTieringConfigurations", actions: "GetIntelligentTieringConfiguration"},
		{calls: "PutBucketIntelligentTieringConfiguration DeleteBucketIntelligentTieringConfiguration", actions: "PutIntelligentTieringConfiguration"},
		{calls: "GetBucketInventoryConfiguration ListBucketInventoryConfigurations", actions: "GetInventoryConfiguration"},
		{calls: "PutBucketInventoryConfiguration DeleteBucketInventoryConfiguration", actions: "PutInventoryConfiguration"},
		{calls: "GetBucketLifecycle GetBucketLifecycleConfiguration", actions: "GetLifecycleConfiguration"},
		{calls: "PutBucketLifecycle PutBucketLifecycleConfiguration DeleteBucketLifecycle", actions: "PutLifecycleConfiguration"},
		{calls: "GetBucketMetricsConfiguration ListBucketMetricsConfigurations", actions: "GetMetricsConfiguration"},
		{calls: "PutBucketMetricsConfiguration DeleteBucketMetricsConfiguration", actions: "PutMetricsConfiguration"},
		{calls: "GetBucketNotificationConfiguration", actions: "GetBucketNotification"},
		{calls: "PutBucketNotificationConfiguration", actions: "PutBucketNotification"},
		{calls: "GetBucketReplication", actions: "GetReplicationConfiguration"},
		{calls: "PutBucketReplication DeleteBucketReplication", actions: "PutReplicationConfiguration"},
		{calls: "GetObjectLockConfiguration", actions: "GetBucketObjectLockConfiguration"},
		{calls: "PutObjectLockConfiguration", actions: "PutBucketObjectLockConfiguration"},
		{calls: "GetPublicAccessBlock", actions: "GetBucketPublicAccessBlock"},
		{calls: "PutPublicAccessBlock DeletePublicAccessBlock", actions: "PutBucketPublicAccessBlock"},
	}},
}

// Calls returns the calls of a dialect's object store whose names are not those of
// their actions.
func Calls(dialect string) (calls []Call) {
	table := callTables[dialect]
	prefix := table.service + ":"
	for _, row := range table.rows {
		for name := range strings.FieldsSeq(row.calls) {
			c := Call{Name: prefix + name}
			for action := range strings.FieldsSeq(row.actions) {
				c.Actions = append(c.Actions, prefix+action)
			}
			for action := range strings.FieldsSeq(row.sourceActions) {
				c.SourceActions = append(c.SourceActions, prefix+action)
			}
			calls = append(calls, c)
		}
	}
	return calls
}

// CallActions returns the actions that one of [Calls], in any letter case, needs.
// It returns nil for any other name. A few calls are also the names of actions.
func CallActions(dialect, call string) []string {
	if service, _, _ := strings.Cut(call, ":"); !strings.EqualFold(service, callTables[dialect].service) {
		return nil
	}
	for _, c := range Calls(dialect) {
		if strings.EqualFold(c.Name, call) {
			return append(c.SourceActions, c.Actions...)
		}
	}
	return nil
}
