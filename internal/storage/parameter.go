package storage

import (
	"fmt"
	"maps"
	"net/textproto"
	"net/url"
	"slices"
	"strings"

	"github.com/verdict/verdict"
)

// A parameter is a part of a request that policies can see. One that starts with "x-" is a
// header, which a presigned URL carries in its query. Any other is a header if it starts
// with a capital, and otherwise is in the query.
type parameter struct {
	name   string
	on     string // the actions that take it, without their service; empty for all
	key    string // the condition key that it gives, if any
	adds   string // the further actions that it needs, if any
	unless string // a value with which it needs none

	// read, if set, takes the place of giving the key the parameter's value.
	read func(value string, into verdict.Context) error

	header string // its name among the headers; empty if it is never there
}

var ossParameters = []parameter{
	{name: "prefix", on: "ListObjects ListObjectVersions", key: "oss:Prefix"},
	{name: "delimiter", on: "ListObjects ListObjectVersions", key: "oss:Delimiter"},
	{name: "x-oss-acl", on: "PutBucket PutBucketAcl", key: "oss:x-oss-acl"},
	{name: "x-oss-object-acl", on: "PutObject PutObjectAcl", key: "oss:x-oss-object-acl"},
	{name: "x-oss-tagging", on: "PutObject", adds: "oss:PutObjectTagging", read: taggedBy(OSSObjectTags)},
	{name: "User-Agent", key: "acs:UserAgent"},
}

const cosUploads = "PutObject PostObject AppendObject InitiateMultipartUpload"

var cosParameters = []parameter{
	{name: "prefix", on: "GetBucket GetBucketObjectVersions ListMultipartUploads", read: encoded("cos:prefix")},
	{name: "response-content-type", on: "GetObject", read: encoded("cos:response-content-type")},
	{name: "x-cos-acl", on: cosUploads + " PutObjectACL PutBucket PutBucketACL", key: "cos:x-cos-acl"},
	{name: "x-cos-storage-class", on: cosUploads, key: "cos:x-cos-storage-class"},
	{name: "x-cos-forbid-overwrite", on: cosUploads + " CompleteMultipartUpload", key: "cos:x-cos-forbid-overwrite"},
	{name: "x-cos-tagging", on: "PutBucket", read: taggedBy(COSBucketTags)},
	{name: "Content-Type", key: "cos:content-type"},
	{name: "Content-Length", key: "cos:content-length"},
}

const s3Listings = "ListBucket ListBucketVersions"

var s3Parameters = slices.Concat(s3ACL("acl"), s3ACL("grant-read"), s3ACL("grant-write"),
	s3ACL("grant-read-acp"), s3ACL("grant-write-acp"), s3ACL("grant-full-control"), []parameter{
		{name: "prefix", on: s3Listings, key: "s3:prefix"},
		{name: "delimiter", on: s3Listings, key: "s3:delimiter"},
		{name: "max-keys", on: s3Listings, key: "s3:max-keys"},
		s3Header("copy-source", "PutObject", ""),
		s3Header("metadata-directive", "PutObject", ""),
		s3Header("storage-class", "PutObject", ""),
		s3Header("server-side-encryption", "PutObject", ""),
		s3Header("server-side-encryption-aws-kms-key-id", "PutObject", ""),
		s3Header("server-side-encryption-customer-algorithm", "PutObject", ""),
		s3Header("website-redirect-location", "PutObject", ""),
		s3Header("object-ownership", "CreateBucket", "s3:PutBucketOwnershipControls"),
		s3Header("content-sha256", "", ""),
		{name: "x-amz-tagging", on: "PutObject", adds: "s3:PutObjectTagging", read: taggedBy(S3ObjectTags)},
		s3Lock("mode", "s3:PutObjectRetention"),
		s3Lock("retain-until-date", "s3:PutObjectRetention"),
		s3Lock("legal-hold", "s3:PutObjectLegalHold"),
		{
			name: "x-amz-bypass-governance-retention", on: "DeleteObject PutObjectRetention",
			adds: "s3:BypassGovernanceRetention", unless: "false",
		},
		{
			name: "x-amz-bucket-object-lock-enabled", on: "CreateBucket",
			adds: "s3:PutBucketObjectLockConfiguration s3:PutBucketVersioning", unless: "false",
		},
		{name: "If-Match", on: "PutObject DeleteObject", key: "s3:if-match"},
		{name: "If-None-Match", on: "PutObject", key: "s3:if-none-match"},
		{name: "Referer", key: "aws:Referer"},
		{name: "User-Agent", key: "aws:UserAgent"},
	})

func s3Header(name, on, adds string) parameter {
	return parameter{name: "x-amz-" + name, on: on, key: "s3:x-amz-" + name, adds: adds}
}

func s3ACL(name string) []parameter {
	onCreation := s3Header(name, "CreateBucket", "s3:PutBucketAcl")
	onCreation.unless = "private"
	return []parameter{
		s3Header(name, "PutObject", "s3:PutObjectAcl"), s3Header(name, "PutObjectAcl PutBucketAcl", ""), onCreation,
	}
}

func s3Lock(name, adds string) parameter {
	return parameter{name: "x-amz-object-lock-" + name, on: "PutObject", key: "s3:object-lock-" + name, adds: adds}
}

func encoded(key string) func(string, verdict.Context) error {
	return func(value string, into verdict.Context) error {
		into[key] = strings.ReplaceAll(url.QueryEscape(value), "+", "%20")
		return nil
	}
}

// TagKeys are the condition keys that show a request's tags. Any may be empty.
type TagKeys struct {
	prefix string // before a tag's name, for its value
	names  string
	pairs  string // each is NAME&VALUE
}

// The keys of each kind of tag.
var (
	S3ObjectTags  = TagKeys{prefix: "s3:RequestObjectTag/", names: "s3:RequestObjectTagKeys"}
	S3BucketTags  = TagKeys{prefix: "aws:RequestTag/", names: "aws:TagKeys"}
	OSSObjectTags = TagKeys{prefix: "oss:RequestObjectTag/"}
	COSBucketTags = TagKeys{pairs: "qcs:request_tag"}
)

// Add adds the keys for some tags.
func (k TagKeys) Add(tags url.Values, into verdict.Context) error {
	names := slices.Sorted(maps.Keys(tags))
	var pairs []string
	for _, name := range names {
		if len(tags[name]) > 1 {
			return fmt.Errorf("the tag %.200q is given twice", name)
		}
		if k.prefix != "" {
			into[k.prefix+name] = tags.Get(name)
		}
		pairs = append(pairs, name+"&"+tags.Get(name))
	}
	if k.names != "" && len(tags) > 0 {
		into[k.names] = names
	}
	if k.pairs != "" && len(tags) > 0 {
		into[k.pairs] = pairs
	}
	return nil
}

// taggedBy reads a value such as "team=a&env=b".
func taggedBy(keys TagKeys) func(string, verdict.Context) error {
	return func(value string, into verdict.Context) error {
		tags, err := url.ParseQuery(value)
		if err != nil {
			return err
		}
		return keys.Add(tags, into)
	}
}

// A parameterTable has the parameters that each action takes.
type parameterTable struct {
	byAction map[string][]parameter
	ofOthers []parameter
}

func newParameterTable(service string, parameters []parameter) parameterTable {
	t := parameterTable{byAction: map[string][]parameter{}}
	for _, p := range parameters {
		if strings.HasPrefix(p.name, "x-") || p.name != strings.ToLower(p.name) {
			p.header = textproto.CanonicalMIMEHeaderKey(p.name)
		}
		if p.on == "" {
			t.ofOthers = append(t.ofOthers, p)
		}
		for action := range strings.FieldsSeq(p.on) {
			t.byAction[service+action] = append(t.byAction[service+action], p)
		}
	}
	for action, own := range t.byAction {
		t.byAction[action] = append(own, t.ofOthers...)
	}
	return t
}

func (t *parameterTable) of(action string) []parameter {
	if parameters, ok := t.byAction[action]; ok {
		return parameters
	}
	return t.ofOthers
}
