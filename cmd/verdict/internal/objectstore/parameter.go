package objectstore

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/verdict/verdict"
)

// A parameter is a part of a URL's query that policies can see. A presigned URL
// carries a call's headers there too.
type parameter struct {
	name string
	on   string // the actions that take it, without their service; empty for all
	key  string // the condition key that it gives, if any
	adds string // the further action that it needs on an object, if any

	// read, if set, takes the place of giving the key the parameter's value.
	read func(value string, into verdict.Context) error
}

var ossParameters = []parameter{
	{name: "prefix", on: "ListObjects ListObjectVersions", key: "oss:Prefix"},
	{name: "delimiter", on: "ListObjects ListObjectVersions", key: "oss:Delimiter"},
	{name: "x-oss-acl", on: "PutBucket PutBucketAcl", key: "oss:x-oss-acl"},
	{name: "x-oss-object-acl", on: "PutObject PutObjectAcl", key: "oss:x-oss-object-acl"},
	{name: "x-oss-tagging", on: "PutObject", adds: "oss:PutObjectTagging", read: tags("oss:RequestObjectTag/", "")},
}

const cosUploads = "PutObject PostObject AppendObject InitiateMultipartUpload"

var cosParameters = []parameter{
	{name: "prefix", on: "GetBucket GetBucketObjectVersions ListMultipartUploads", key: "cos:prefix"},
	{name: "versionId", key: "cos:versionid"},
	{name: "response-content-type", on: "GetObject", key: "cos:response-content-type"},
	{name: "x-cos-acl", on: cosUploads + " PutObjectACL PutBucket PutBucketACL", key: "cos:x-cos-acl"},
	{name: "x-cos-storage-class", on: cosUploads, key: "cos:x-cos-storage-class"},
	{name: "x-cos-forbid-overwrite", on: cosUploads + " CompleteMultipartUpload", key: "cos:x-cos-forbid-overwrite"},
}

const (
	s3Listings = "ListBucket ListBucketVersions"
	s3ACLs     = "PutObject PutObjectAcl CreateBucket PutBucketAcl"
)

var s3Parameters = []parameter{
	{name: "prefix", on: s3Listings, key: "s3:prefix"},
	{name: "delimiter", on: s3Listings, key: "s3:delimiter"},
	{name: "max-keys", on: s3Listings, key: "s3:max-keys"},
	{name: "versionId", key: "s3:versionid"},
	{name: "X-Amz-Algorithm", read: presigned("AWS4-HMAC-SHA256")},
	{name: "AWSAccessKeyId", read: presigned("AWS")},
	s3Header("acl", s3ACLs, "s3:PutObjectAcl"),
	s3Header("grant-read", s3ACLs, "s3:PutObjectAcl"),
	s3Header("grant-write", s3ACLs, "s3:PutObjectAcl"),
	s3Header("grant-read-acp", s3ACLs, "s3:PutObjectAcl"),
	s3Header("grant-write-acp", s3ACLs, "s3:PutObjectAcl"),
	s3Header("grant-full-control", s3ACLs, "s3:PutObjectAcl"),
	s3Header("copy-source", "PutObject", ""),
	s3Header("metadata-directive", "PutObject", ""),
	s3Header("storage-class", "PutObject", ""),
	s3Header("server-side-encryption", "PutObject", ""),
	s3Header("server-side-encryption-aws-kms-key-id", "PutObject", ""),
	s3Header("server-side-encryption-customer-algorithm", "PutObject", ""),
	s3Header("website-redirect-location", "PutObject", ""),
	s3Header("object-ownership", "CreateBucket", ""),
	s3Header("content-sha256", "", ""),
	{name: "x-amz-tagging", on: "PutObject", adds: "s3:PutObjectTagging",
		read: tags("s3:RequestObjectTag/", "s3:RequestObjectTagKeys")},
	s3Lock("mode", "s3:PutObjectRetention"),
	s3Lock("retain-until-date", "s3:PutObjectRetention"),
	s3Lock("legal-hold", "s3:PutObjectLegalHold"),
	{name: "x-amz-bypass-governance-retention", on: "DeleteObject PutObjectRetention", adds: bypass},
}

const bypass = "s3:BypassGovernanceRetention"

func s3Header(name, on, adds string) parameter {
	return parameter{name: "x-amz-" + name, on: on, key: "s3:x-amz-" + name, adds: adds}
}

func s3Lock(name, adds string) parameter {
	return parameter{name: "x-amz-object-lock-" + name, on: "PutObject", key: "s3:object-lock-" + name, adds: adds}
}

func presigned(version string) func(string, verdict.Context) error {
	return func(_ string, into verdict.Context) error {
		into["s3:authType"] = "REST-QUERY-STRING"
		into["s3:signatureversion"] = version
		return nil
	}
}

// tags reads a value such as "team=a&env=b".
func tags(keyPrefix, namesKey string) func(string, verdict.Context) error {
	return func(value string, into verdict.Context) error {
		pairs, err := url.ParseQuery(value)
		for name, values := range pairs {
			if len(values) > 1 {
				return fmt.Errorf("the tag %q is given twice", name)
			}
			into[keyPrefix+name] = values[0]
		}
		if namesKey != "" && len(pairs) > 0 {
			into[namesKey] = slices.Sorted(maps.Keys(pairs))
		}
		return err
	}
}

// parameter returns a value of the query. S3's and OSS's own names have one
// spelling, but those of headers, and all of COS's, have any letter case.
func (l Location) parameter(name string) (value string, given bool, err error) {
	anyCase := l.Store.Dialect == verdict.Tencent || strings.HasPrefix(strings.ToLower(name), "x-")
	var values []string
	for written, more := range l.query {
		if written == name || anyCase && strings.EqualFold(written, name) {
			values = append(values, more...)
		}
	}
	switch len(values) {
	case 0:
		return "", false, nil
	case 1:
		return values[0], true, nil
	}
	return "", false, fmt.Errorf("its query has %s twice", name)
}

// readQuery adds the keys that the query gives for an action, and returns the
// further actions that it brings.
func (l Location) readQuery(action string, into verdict.Context) (further []string, err error) {
	_, bare, _ := strings.Cut(action, ":")
	for _, p := range l.Store.parameters {
		if p.on != "" && !slices.Contains(strings.Fields(p.on), bare) {
			continue
		}
		value, given, err := l.parameter(p.name)
		switch {
		case err != nil:
			return nil, err
		case !given, p.name == "versionId" && value == "", p.adds == bypass && strings.EqualFold(value, "false"):
			continue
		case p.read != nil:
			if err := p.read(value, into); err != nil {
				return nil, fmt.Errorf("its %s cannot be read: %w", p.name, err)
			}
		case p.key != "" && l.Store.encodeValue != nil:
			into[p.key] = l.Store.encodeValue(value)
		case p.key != "":
			into[p.key] = value
		}
		if p.adds != "" && p.adds != action && !slices.Contains(further, p.adds) {
			further = append(further, p.adds)
		}
	}
	return further, nil
}
