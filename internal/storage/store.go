// Package storage is what the project knows of S3, OSS and COS: how they name things, the
// actions and condition keys of their calls, and which of their policies are public.
// Package objectstore, lint and the command all read it. It carries no catalogue.
package storage

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// A Store is one cloud's object storage.
type Store struct {
	Title   string
	Dialect verdict.Dialect
	Service string // the prefix of its actions

	PlusIsSpace  bool   // in the path of a URL
	AnyCaseQuery bool   // the names in a query have any letter case
	HeaderPrefix string // of its own headers

	ListBuckets string   // the action that is about the account
	Listings    []string // the actions that take a prefix

	hosts         func() []*regexp.Regexp // with the groups "bucket" and "region"; no bucket is path style
	bucketMarks   string                  // what a bucket's name may have beside digits and small letters
	ownedBuckets  bool                    // a bucket's name ends in its owner's APPID
	exampleBucket string

	name       func(Place, Target) string
	versioned  map[string]string // the action that takes another's place when a version is named
	versionKey string
	parameters parameterTable
}

// A Place is an object, a bucket or an account. Any part may be empty.
type Place struct {
	Region, Account string
	Bucket, Key     string // the key of a listing is its prefix
	Version         string
}

// A Target is the kind of thing that an action acts on.
type Target uint8

// The targets.
const (
	Account Target = iota
	Bucket
	Listing
	Object
)

// Target returns the kind of thing that p names.
func (p Place) Target() Target {
	switch {
	case p.Bucket == "":
		return Account
	case p.Key == "":
		return Bucket
	}
	return Object
}

// All returns OSS, COS and S3.
func All() []*Store { return []*Store{OSS, COS, S3} }

// OSS is Alibaba Cloud's store.
var OSS = &Store{
	Title: "OSS", Dialect: verdict.Alibaba, Service: "oss", HeaderPrefix: "x-oss-",
	ListBuckets: "oss:ListBuckets",
	Listings:    []string{"oss:ListObjects", "oss:ListObjectVersions"},
	hosts: hosts(
		`oss-accelerate(?:-overseas)?\.aliyuncs\.com`,
		`oss-(?P<region>[a-z]{2,3}-[a-z0-9-]+?)(?:-internal)?\.aliyuncs\.com`,
		`(?P<region>[a-z]{2,3}-[a-z0-9-]+)\.oss\.aliyuncs\.com`),
	bucketMarks: "-", exampleBucket: "reports",
	name: func(p Place, t Target) string {
		bucket, slash, key := p.path(t)
		return "acs:oss:" + cmp.Or(p.Region, "*") + ":" + cmp.Or(p.Account, "*") + ":" + bucket + slash + key
	},
	versioned: versioned("oss:", "GetObject DeleteObject GetObjectAcl PutObjectAcl "+
		"GetObjectTagging PutObjectTagging DeleteObjectTagging RestoreObject"),
	parameters: newParameterTable("oss:", ossParameters),
}

// COS is Tencent Cloud's store.
var COS = &Store{
	Title: "COS", Dialect: verdict.Tencent, Service: "cos", HeaderPrefix: "x-cos-", AnyCaseQuery: true,
	ListBuckets: "cos:GetService",
	Listings:    []string{"cos:GetBucket", "cos:GetBucketObjectVersions", "cos:ListMultipartUploads"},
	hosts: hosts(
		`service\.cos\.myqcloud\.com`,
		`cos(?:-internal)?\.accelerate\.(?:myqcloud\.com|tencentcos\.cn)`,
		`cos(?:-internal|-website)?\.(?P<region>[a-z0-9-]+)\.(?:myqcloud\.com|tencentcos\.cn)`),
	bucketMarks: "-", ownedBuckets: true, exampleBucket: "reports-1250000000",
	name: func(p Place, t Target) string {
		if t == Account {
			return "*"
		}
		return "qcs::cos:" + cmp.Or(p.Region, "*") + ":uid/" + appID(p.Bucket) + ":" + p.Bucket + "/" + p.Key
	},
	versionKey: "cos:versionid",
	parameters: newParameterTable("cos:", cosParameters),
}

// S3 is AWS's store.
var S3 = &Store{
	Title: "S3", Dialect: verdict.AWS, Service: "s3", HeaderPrefix: "x-amz-", PlusIsSpace: true,
	ListBuckets: "s3:ListAllMyBuckets",
	Listings:    []string{"s3:ListBucket", "s3:ListBucketVersions"},
	hosts: hosts(`s3(?:-fips|-accelerate|-website)?(?:\.dualstack)?` +
		`(?:[.-](?P<region>[a-z]{2}(?:-[a-z]+)+-[0-9]+))?\.amazonaws\.com(?:\.cn)?`),
	bucketMarks: "-._ABCDEFGHIJKLMNOPQRSTUVWXYZ", exampleBucket: "reports",
	name: func(p Place, t Target) string {
		bucket, slash, key := p.path(t)
		return "arn:" + Partition(p.Region) + ":s3:::" + bucket + slash + key
	},
	versioned: versioned("s3:", "GetObject DeleteObject GetObjectAcl PutObjectAcl "+
		"GetObjectTagging PutObjectTagging DeleteObjectTagging GetObjectAttributes GetObjectTorrent "+
		"GetObjectAnnotation PutObjectAnnotation DeleteObjectAnnotation ListObjectAnnotations"),
	versionKey: "s3:versionid",
	parameters: newParameterTable("s3:", s3Parameters),
}

// Cloud returns the row of the store's dialect.
func (s *Store) Cloud() *dialect.Dialect { return dialect.ByName(string(s.Dialect)) }

// Name returns what policies call p. A part that is not known is "*".
func (s *Store) Name(p Place, t Target) string { return s.name(p, t) }

// Partition returns the part of AWS that a region is in.
func Partition(region string) string {
	switch {
	case strings.HasPrefix(region, "cn-north"):
		return "aws-cn"
	case strings.HasPrefix(region, "us-gov-"):
		return "aws-us-gov"
	}
	return "aws"
}

// path is how OSS and S3 end a name. It comes in parts, so that a name is built in one piece.
func (p Place) path(t Target) (bucket, slash, key string) {
	switch t {
	case Account:
		return "*", "", ""
	case Object:
		return p.Bucket, "/", p.Key
	}
	return p.Bucket, "", ""
}

func appID(bucket string) string { return bucket[strings.LastIndexByte(bucket, '-')+1:] }

func versioned(service, actions string) map[string]string {
	table := map[string]string{}
	for action := range strings.FieldsSeq(actions) {
		table[service+action] = service + strings.Replace(action, "Object", "ObjectVersion", 1)
	}
	return table
}

func hosts(patterns ...string) func() []*regexp.Regexp {
	return sync.OnceValue(func() (compiled []*regexp.Regexp) {
		for _, p := range patterns {
			compiled = append(compiled, regexp.MustCompile(`^(?:(?P<bucket>.+)\.)?`+p+`$`))
		}
		return compiled
	})
}

// ReadHost reads a host name, in lower case, if it is one of the cloud's own.
func (s *Store) ReadHost(host string) (bucket, region string, ok bool) {
	for _, pattern := range s.hosts() {
		if m := pattern.FindStringSubmatch(host); m != nil {
			if i := pattern.SubexpIndex("region"); i >= 0 {
				region = m[i]
			}
			return m[pattern.SubexpIndex("bucket")], region, true
		}
	}
	return "", "", false
}

// otherKindsOfBucket end the names that policies know by some other name.
var otherKindsOfBucket = []string{"-s3alias", "--x-s3", "--ol-s3", "--op-s3", ".mrap", "-ossalias"}

// CheckBucket says why name cannot stand for a bucket in a resource's name.
func (s *Store) CheckBucket(name string) error {
	if !s.isBucket(name) {
		return fmt.Errorf("%s is not the name of a bucket in %s; want one such as %s",
			words.Quote(name), s.Title, s.exampleBucket)
	}
	for _, end := range otherKindsOfBucket {
		if strings.HasSuffix(name, end) {
			return fmt.Errorf("%s is an access point or a directory bucket, whose name in policies the URL does not give",
				words.Quote(name))
		}
	}
	return nil
}

func (s *Store) isBucket(name string) bool {
	for _, c := range []byte(name) {
		isPlain := 'a' <= c && c <= 'z' || '0' <= c && c <= '9'
		if !isPlain && strings.IndexByte(s.bucketMarks, c) < 0 {
			return false
		}
	}
	if s.ownedBuckets {
		owner := appID(name)
		return owner != "" && value.IsDigits(owner) && len(name) > len("-")+len(owner)
	}
	return name != "" && name[0] != '.' // so that none is "." or ".."
}
