// Package objectstore guards a server or a proxy that speaks S3, OSS or COS.
//
// [Endpoint.Read] turns an HTTP request into what its policies must allow, and refuses
// what it does not understand. [New] builds middleware on it. [ParseBucketPolicy] and
// [IsPublic] check a bucket's policy as its cloud would, and [Endpoint.SessionPolicy]
// confines temporary keys to some folders.
//
// The package verifies no signature, and knows nothing of ACLs or access points. See
// docs/objectstore.md.
package objectstore

import (
	"cmp"
	"fmt"
	"net/http"
	"sync/atomic"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/value"
)

// A Store is a protocol, with its cloud's actions, resources and condition keys.
type Store string

// The stores.
const (
	S3  Store = "s3"
	OSS Store = "oss"
	COS Store = "cos"
)

// An Endpoint is where a store is served.
type Endpoint struct {
	Store Store

	// Host is the service's, without a bucket: s3.example.com. A request names its bucket
	// in front of it, or else first in its path. Any other host is refused.
	Host string

	// Region and Account go into the names of resources that have such fields, and are
	// "*" there if they are empty. A cloud's own Host gives the region, and a COS bucket
	// the account. Without Account, the middleware names an OSS bucket by its owner.
	Region, Account string

	// PlainNames lets an S3 bucket policy name the server's own users, as in
	// {"AWS": "al"}, where S3 wants an account's number or an ARN.
	PlainNames bool
}

// A Call is what a request asks the store to do. Serve what it names, and do not read
// the path a second time: Go decodes some keys differently.
type Call struct {
	Name   string // in the store's API: CopyObject
	Object        // Key is empty for a call on a bucket, and Bucket for one on the account

	// Needs must all be allowed. The call's own action is first.
	Needs []Need

	Source  *Object  // what a copy reads
	Objects []Object // of a batch delete; behind the middleware, only those that are allowed

	// Policy is that of PutBucketPolicy, once the middleware has checked it.
	Policy *verdict.Policy

	input storage.Input
	batch *batch

	// Room for an ordinary request, so that it takes one allocation.
	firstNeed  [1]Need
	firstPairs [2]storage.Pair
}

// An Object is a place in a store. Its text is decoded, and never cleaned: a key may have
// "//" and "..".
type Object struct {
	Bucket, Key, Version string
	Region               string // the endpoint's, unless a COS copy reads from another
}

// A Need is one question for the policies.
type Need struct {
	Request verdict.Request // with the keys that the HTTP request gives, and no caller
	Bucket  string          // whose policy has a say; empty for a call on the account

	Key, Version string // of the object; a listing's Key is its prefix

	target storage.Target
	item   int // its place in a batch
}

// Param returns a form's field or a query's parameter, such as "prefix", as it was judged.
// It is empty if the request has none.
func (c *Call) Param(name string) string {
	if c.input.Form != nil {
		return c.input.Form[value.Lower(name)]
	}
	text, _, _ := c.input.InQuery(name)
	return text
}

// A protocol is a store's row, and what only its HTTP API has.
type protocol struct {
	*storage.Store
	routes  map[routeKey]*route
	formACL string // the header that a form's "acl" stands for

	copySource, copySourceParam string // its names among the headers, and in a query

	lastHost atomic.Pointer[hostRegion]
}

var protocols = map[Store]*protocol{
	S3:  newProtocol(storage.S3, "x-amz-acl", s3Routes),
	OSS: newProtocol(storage.OSS, "x-oss-object-acl", ossRoutes),
	COS: newProtocol(storage.COS, "x-cos-acl", cosRoutes),
}

func newProtocol(s *storage.Store, formACL string, rows []routeRow) *protocol {
	p := &protocol{Store: s, routes: newRoutes(s, rows), formACL: formACL}
	p.copySourceParam = s.HeaderPrefix + "copy-source"
	p.copySource = http.CanonicalHeaderKey(p.copySourceParam)
	return p
}

func (s Store) protocol() (*protocol, error) {
	if p := protocols[s]; p != nil {
		return p, nil
	}
	return nil, fmt.Errorf("objectstore: unknown store %q; want S3, OSS or COS", string(s))
}

type hostRegion struct{ host, region string }

// region remembers the last host, since matching one costs more than reading a request.
func (p *protocol) region(e *Endpoint) string {
	last := p.lastHost.Load()
	if last == nil || last.host != e.Host {
		_, region, _ := p.ReadHost(hostName(e.Host))
		last = &hostRegion{e.Host, region}
		p.lastHost.Store(last)
	}
	return cmp.Or(last.region, e.Region)
}
