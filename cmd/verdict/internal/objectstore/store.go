// Package objectstore turns what a user of OSS, COS or S3 has, the name of an API
// call and a URL, into the requests that the cloud asks its policies about.
package objectstore

import (
	"cmp"
	"net/url"
	"regexp"
	"strings"

	"github.com/verdict/verdict"
)

// A Store is one cloud's object storage.
type Store struct {
	Title   string
	Dialect verdict.Dialect
	service string // the prefix of its actions

	schemes []string
	hosts   []*regexp.Regexp // with the groups "bucket" and "region"; no bucket is path style
	bucket  *regexp.Regexp
	example string // of a bucket's name

	plusIsSpace bool // in the path of an HTTPS URL

	// name gives the resource's name. A part that is not known is "*".
	name func(Location, target) string
	gaps func(Location) []Gap

	listBuckets string   // the action that is about the account
	listings    []string // the actions that take a prefix

	tlsKey      string // the condition key that a URL's scheme gives
	parameters  []parameter
	encodeValue func(string) string // of a parameter; nil: none
}

// A target is the kind of thing that an action acts on.
type target uint8

const (
	anAccount target = iota
	aBucket
	aListing
	anObject
)

var stores = []*Store{&oss, &cos, &s3}

// Stores returns OSS, COS and S3.
func Stores() []*Store { return stores }

func hosts(patterns ...string) (compiled []*regexp.Regexp) {
	for _, p := range patterns {
		compiled = append(compiled, regexp.MustCompile(`^(?:(?P<bucket>.+)\.)?`+p+`$`))
	}
	return compiled
}

var oss = Store{
	Title: "OSS", Dialect: verdict.Alibaba, service: "oss",
	schemes: []string{"oss"},
	hosts: hosts(
		`oss-accelerate(?:-overseas)?\.aliyuncs\.com`,
		`oss-(?P<region>[a-z]{2,3}-[a-z0-9-]+?)(?:-internal)?\.aliyuncs\.com`,
		`(?P<region>[a-z]{2,3}-[a-z0-9-]+)\.oss\.aliyuncs\.com`),
	bucket: regexp.MustCompile(`^[a-z0-9-]+$`), example: "reports",
	name: func(l Location, t target) string {
		return "acs:oss:" + cmp.Or(l.Region, "*") + ":" + cmp.Or(l.Account, "*") + ":" + l.path(t)
	},
	gaps: func(l Location) (gaps []Gap) {
		if l.Region == "" {
			gaps = append(gaps, Gap{Region, 2, "*"})
		}
		if l.Account == "" {
			gaps = append(gaps, Gap{Account, 3, "*"})
		}
		return gaps
	},
	listBuckets: "oss:ListBuckets",
	listings:    []string{"oss:ListObjects", "oss:ListObjectVersions"},
	tlsKey:      "acs:SecureTransport",
	parameters:  ossParameters,
}

var cos = Store{
	Title: "COS", Dialect: verdict.Tencent, service: "cos",
	schemes: []string{"cos", "cosn"},
	hosts: hosts(
		`service\.cos\.myqcloud\.com`,
		`cos(?:-internal)?\.accelerate\.(?:myqcloud\.com|tencentcos\.cn)`,
		`cos(?:-internal|-website)?\.(?P<region>[a-z0-9-]+)\.(?:myqcloud\.com|tencentcos\.cn)`),
	bucket: regexp.MustCompile(`^[a-z0-9-]+-[0-9]+$`), example: "reports-1250000000",
	name: func(l Location, t target) string {
		if t == anAccount {
			return "*"
		}
		appID := l.Bucket[strings.LastIndexByte(l.Bucket, '-')+1:]
		return "qcs::cos:" + cmp.Or(l.Region, "*") + ":uid/" + appID + ":" + l.Bucket + "/" + l.Key
	},
	gaps: func(l Location) []Gap {
		if l.Region == "" {
			return []Gap{{Region, 3, "*"}}
		}
		return nil
	},
	listBuckets: "cos:GetService",
	listings:    []string{"cos:GetBucket", "cos:GetBucketObjectVersions", "cos:ListMultipartUploads"},
	tlsKey:      "cos:secure-transport",
	parameters:  cosParameters,
	encodeValue: func(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") },
}

var s3 = Store{
	Title: "S3", Dialect: verdict.AWS, service: "s3",
	schemes: []string{"s3", "s3a", "s3n"},
	hosts: hosts(
		`s3(?:-fips|-accelerate|-website)?(?:\.dualstack)?(?:[.-](?P<region>[a-z]{2}(?:-[a-z]+)+-[0-9]+))?\.amazonaws\.com(?:\.cn)?`),
	bucket: regexp.MustCompile(`^[A-Za-z0-9._-]+$`), example: "reports",
	plusIsSpace: true,
	name: func(l Location, t target) string {
		return "arn:" + partitionOf(l.Region) + ":s3:::" + l.path(t)
	},
	gaps: func(l Location) []Gap {
		if l.Region == "" {
			return []Gap{{Region, 1, partitionOf("")}}
		}
		return nil
	},
	listBuckets: "s3:ListAllMyBuckets",
	listings:    []string{"s3:ListBucket", "s3:ListBucketVersions"},
	tlsKey:      "aws:SecureTransport",
	parameters:  s3Parameters,
}

func partitionOf(region string) string {
	switch {
	case strings.HasPrefix(region, "cn-"):
		return "aws-cn"
	case strings.HasPrefix(region, "us-gov-"):
		return "aws-us-gov"
	}
	return "aws"
}

// path is how OSS and S3 end a name.
func (l Location) path(t target) string {
	switch t {
	case anAccount:
		return "*"
	case anObject:
		return l.Bucket + "/" + l.Key
	}
	return l.Bucket
}
