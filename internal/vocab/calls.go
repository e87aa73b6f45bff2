package vocab

import "strings"

// A Call is a call of an object store's API, and the actions that the cloud asks
// the policies about. Each name has its service's prefix.
type Call struct {
	Name         string
	Action       string // on the bucket or object that the call names
	SourceAction string // for a copy: on the object that is read
}

// A callRow gives the actions of some calls, whose names are separated by spaces.
type callRow struct{ calls, action, sourceAction string }

// callTables list only the calls that need something other than the one action of
// their own name. Actions that depend on a request's headers, such as those for
// tags and encryption, are left out. docs/denied.md names the sources.
var callTables = map[string]struct {
	service string
	rows    []callRow
}{
	"alibaba": {"oss", []callRow{
		{calls: "GetService", action: "ListBuckets"},
		{calls: "GetBucket GetBucketV2 ListObjectsV2", action: "ListObjects"},
		{calls: "GetBucketVersions", action: "ListObjectVersions"},
		{calls: "PostObject AppendObject InitiateMultipartUpload UploadPart CompleteMultipartUpload PutSymlink", action: "PutObject"},
		{calls: "HeadObject GetObjectMeta SelectObject GetSymlink", action: "GetObject"},
		{calls: "CopyObject UploadPartCopy PostProcessTask", action: "PutObject", sourceAction: "GetObject"},
		{calls: "DeleteMultipleObjects", action: "DeleteObject"},
		{calls: "PutBucketTags", action: "PutBucketTagging"},
		{calls: "GetBucketTags", action: "GetBucketTagging"},
		{calls: "DeleteBucketTags", action: "DeleteBucketTagging"},
		{calls: "ListBucketInventory", action: "GetBucketInventory"},
		{calls: "GetLiveChannelInfo", action: "GetLiveChannel"},
		{calls: "ImgSaveAs", action: "PostProcessTask"},
		{calls: "ListBucketRequesterQoSInfos", action: "ListBucketRequesterQoSInfo"},
	}},
	"tencent": {"cos", []callRow{
		{calls: "ListBuckets", action: "GetService"},
		{calls: "ListObjects", action: "GetBucket"},
		{calls: "ListObjectVersions", action: "GetBucketObjectVersions"},
		{calls: "CopyObject PutObjectCopy UploadPartCopy", action: "PutObject", sourceAction: "GetObject"},
		{calls: "DeleteMultipleObjects DeleteObjects", action: "DeleteObject"},
		{calls: "SelectObjectContent", action: "GetObject"},
		{calls: "RestoreObject", action: "PostObjectRestore"},
	}},
	"aws": {"s3", []callRow{
		{calls: "ListBuckets", action: "ListAllMyBuckets"},
		{calls: "HeadBucket ListObjects ListObjectsV2", action: "ListBucket"},
		{calls: "ListObjectVersions", action: "ListBucketVersions"},
		{calls: "ListMultipartUploads", action: "ListBucketMultipartUploads"},
		{calls: "ListParts", action: "ListMultipartUploadParts"},
		{calls: "HeadObject SelectObjectContent GetObjectAttributes GetObjectTorrent", action: "GetObject"},
		{calls: "PostObject CreateMultipartUpload UploadPart CompleteMultipartUpload", action: "PutObject"},
		{calls: "CopyObject UploadPartCopy", action: "PutObject", sourceAction: "GetObject"},
		{calls: "DeleteObjects", action: "DeleteObject"},
		{calls: "DeleteBucketCors", action: "PutBucketCORS"},
		{calls: "DeleteBucketTagging", action: "PutBucketTagging"},
		{calls: "DeleteBucketOwnershipControls", action: "PutBucketOwnershipControls"},
		{calls: "GetBucketAccelerateConfiguration", action: "GetAccelerateConfiguration"},
		{calls: "PutBucketAccelerateConfiguration", action: "PutAccelerateConfiguration"},
		{calls: "GetBucketAnalyticsConfiguration ListBucketAnalyticsConfigurations", action: "GetAnalyticsConfiguration"},
		{calls: "PutBucketAnalyticsConfiguration DeleteBucketAnalyticsConfiguration", action: "PutAnalyticsConfiguration"},
		{calls: "GetBucketEncryption", action: "GetEncryptionConfiguration"},
		{calls: "PutBucketEncryption DeleteBucketEncryption", action: "PutEncryptionConfiguration"},
		{calls: "GetBucketIntelligentTieringConfiguration ListBucketIntelligentTieringConfigurations", action: "GetIntelligentTieringConfiguration"},
		{calls: "PutBucketIntelligentTieringConfiguration DeleteBucketIntelligentTieringConfiguration", action: "PutIntelligentTieringConfiguration"},
		{calls: "GetBucketInventoryConfiguration ListBucketInventoryConfigurations", action: "GetInventoryConfiguration"},
		{calls: "PutBucketInventoryConfiguration DeleteBucketInventoryConfiguration", action: "PutInventoryConfiguration"},
		{calls: "GetBucketLifecycle GetBucketLifecycleConfiguration", action: "GetLifecycleConfiguration"},
		{calls: "PutBucketLifecycle PutBucketLifecycleConfiguration DeleteBucketLifecycle", action: "PutLifecycleConfiguration"},
		{calls: "GetBucketMetricsConfiguration ListBucketMetricsConfigurations", action: "GetMetricsConfiguration"},
		{calls: "PutBucketMetricsConfiguration DeleteBucketMetricsConfiguration", action: "PutMetricsConfiguration"},
		{calls: "GetBucketNotificationConfiguration", action: "GetBucketNotification"},
		{calls: "PutBucketNotificationConfiguration", action: "PutBucketNotification"},
		{calls: "GetBucketReplication", action: "GetReplicationConfiguration"},
		{calls: "PutBucketReplication DeleteBucketReplication", action: "PutReplicationConfiguration"},
		{calls: "GetObjectLockConfiguration", action: "GetBucketObjectLockConfiguration"},
		{calls: "PutObjectLockConfiguration", action: "PutBucketObjectLockConfiguration"},
		{calls: "GetPublicAccessBlock", action: "GetBucketPublicAccessBlock"},
		{calls: "PutPublicAccessBlock DeletePublicAccessBlock", action: "PutBucketPublicAccessBlock"},
	}},
}

// Calls returns the calls of a dialect's object store whose names are not those of
// their actions.
func Calls(dialect string) (calls []Call) {
	table := callTables[dialect]
	prefix := table.service + ":"
	for _, row := range table.rows {
		for name := range strings.FieldsSeq(row.calls) {
			c := Call{Name: prefix + name, Action: prefix + row.action}
			if row.sourceAction != "" {
				c.SourceAction = prefix + row.sourceAction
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
			return append(strings.Fields(c.SourceAction), c.Action)
		}
	}
	return nil
}
