package objectstore

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/value"
)

// Read works out what r asks for. It refuses, with an [*Error], a request that it does not
// understand or that two servers could read differently.
//
// It reads the body only where policies can see it: up to 2 MiB of XML, or 64 KiB of a form
// before its file. It then replaces r.Body, so that the whole body can still be read.
func (e Endpoint) Read(r *http.Request) (*Call, error) {
	s, err := e.site()
	if err != nil {
		return nil, err
	}
	c := new(Call)
	if err := s.read(r, c); err != nil {
		return nil, err
	}
	return c, nil
}

// A site is an Endpoint, worked out for reading.
type site struct {
	protocol              *protocol
	host, region, account string
}

func (e *Endpoint) site() (site, error) {
	p, err := e.Store.protocol()
	if err != nil {
		return site{}, err
	}
	return site{p, hostName(e.Host), p.region(e), e.Account}, nil
}

// A reader fills in one Call.
type reader struct {
	*protocol
	*Call
	request       *http.Request
	host, account string // the endpoint's
}

func (s *site) read(request *http.Request, c *Call) error {
	c.Region, c.Needs = s.region, c.firstNeed[:0]
	c.input = storage.Input{Store: s.protocol.Store, Query: c.firstPairs[:0], Header: request.Header}
	r := reader{protocol: s.protocol, Call: c, request: request, host: s.host, account: s.account}
	if err := r.readAddress(); err != nil {
		return err
	}
	sub, err := r.readQuery()
	if err != nil {
		return err
	}
	if err := r.refuseUnjudged(); err != nil {
		return err
	}
	if err := r.readSource(); err != nil {
		return err
	}
	route, err := r.route(sub)
	if err != nil {
		return err
	}
	c.Name = route.name
	if err := r.checkCompanions(route); err != nil {
		return err
	}
	return r.readNeeds(route)
}

func (r *reader) route(sub string) (*route, error) {
	key := routeKey{storage.Place{Bucket: r.Bucket, Key: r.Key}.Target(), sub, r.request.Method}
	switch {
	case key.method == "COPY" || key.method == "LIST":
		key.method = ""
	case r.Source != nil && key.method == http.MethodPut:
		key.method = "COPY"
	case key.method == http.MethodPost && sub == "" && r.Store == storage.OSS && ossSelects[r.Param(ossProcess)]:
		key.sub = "select"
	case key.method == http.MethodGet && key.on == storage.Bucket && r.Param("id")+r.Param("inventoryId") == "":
		if list := r.routes[routeKey{key.on, sub, "LIST"}]; list != nil {
			return list, nil
		}
	}
	found := r.routes[key]
	if found == nil {
		on := [...]string{storage.Account: "the service", storage.Bucket: "a bucket", storage.Object: "an object"}[key.on]
		const format = "%s has no known call for the method %.20q and the sub-resource %.200q on %s"
		if r.Source != nil {
			on += ", with a source to copy"
		}
		return nil, invalid(format, r.Title, r.request.Method, sub, on)
	}
	return found, nil
}

const ossProcess = "x-oss-process"

var ossSelects = setOf("csv/select json/select csv/meta json/meta")

// refuseUnjudged refuses the ways to do more than a call says.
func (r *reader) refuseUnjudged() error {
	if r.Store == storage.OSS {
		process, _, err := r.input.Get(ossProcess, "X-Oss-Process")
		if err != nil || strings.Contains(value.Lower(process), "saveas") || strings.Contains(process, "%") {
			return invalid("%s must be given once, and may not save its result", ossProcess)
		}
	}
	if r.request.Method == http.MethodGet || r.request.Method == http.MethodHead {
		return nil
	}
	for name := range r.request.Header {
		// OSS and COS also obey S3's headers, and COS can write processed pictures to other keys.
		if r.isOtherStores(name) || name == "Pic-Operations" {
			return invalid("the header %.200q asks for something that is not judged for %s", name, r.Title)
		}
	}
	return nil
}

func (r *reader) isOtherStores(header string) bool {
	return slices.ContainsFunc(storage.All(), func(s *storage.Store) bool {
		return s != r.Store && value.HasPrefixFold(header, s.HeaderPrefix)
	})
}

// checkCompanions refuses the parameters that would make the call another one.
func (r *reader) checkCompanions(route *route) error {
	version, hasVersion, _ := r.input.InQuery("versionId")
	_, hasPart, _ := r.input.InQuery("partNumber")
	upload, hasUpload, _ := r.input.InQuery("uploadId")
	needsPart := route.name == "UploadPart" || route.name == "UploadPartCopy"
	switch {
	case hasVersion && version == "", hasUpload && upload == "":
		return invalid("versionId and uploadId may not be empty")
	case hasVersion && (route.target != storage.Object || unversioned[route.name]):
		return invalid("%s takes no versionId", route.name)
	case needsPart && !hasPart:
		return invalid("%s needs a partNumber", route.name)
	case hasPart && !needsPart && route.name != "GetObject" && route.name != "HeadObject":
		return invalid("%s takes no partNumber", route.name)
	case r.Source != nil && route.sourceActions == nil:
		return invalid("%s takes no source to copy", route.name)
	}
	r.Version = version
	return nil
}

func (r *reader) readNeeds(route *route) error {
	at, target := r.Object, route.target
	switch {
	case route.name == "DeleteObjects" || route.name == "DeleteMultipleObjects":
		return r.readBatch(route)
	case route.name == "PostObject":
		if err := r.readForm(); err != nil {
			return err
		}
		at, target = r.Object, storage.Object
	case target == storage.Listing:
		at.Key = r.Param("prefix")
	}
	if err := r.need(&r.input, route.actions, at, target); err != nil {
		return err
	}
	if r.Needs[0].Request.Action == "s3:PutObject" {
		r.Needs[0].Request.Context["s3:ObjectCreationOperation"] = s3Creations[route.name]
	}
	if r.Source != nil {
		headers := storage.Input{Store: r.Store, Header: r.input.Header} // the query is about the copy
		return r.need(&headers, route.sourceActions, *r.Source, storage.Object)
	}
	if r.request.Method != http.MethodPut {
		return nil
	}
	return r.readBodyKeys()
}

var s3Creations = setOf("PutObject CopyObject PostObject CompleteMultipartUpload")

// need adds the needs for some actions on one place, and for those that headers bring.
func (r *reader) need(in *storage.Input, actions []string, at Object, t storage.Target) error {
	place := storage.Place{Region: at.Region, Account: r.account, Bucket: at.Bucket, Key: at.Key, Version: at.Version}
	for _, action := range actions {
		request, further, err := in.Request(action, place, t)
		if err != nil {
			return unreadable(err)
		}
		n := Need{
			Request: request, Bucket: at.Bucket, Key: at.Key, Version: at.Version,
			target: t, item: len(r.Objects),
		}
		r.Needs = append(r.Needs, n)
		for _, action := range further {
			r.Needs = append(r.Needs, n.withAction(action))
		}
	}
	return nil
}

func (n Need) withAction(action string) Need {
	n.Request.Action, n.Request.Context = action, maps.Clone(n.Request.Context)
	return n
}

func unreadable(err error) *Error { return invalid("the request cannot be judged: %v", err) }

// readSource reads what a copy names: [/]bucket/key in S3, /bucket/key in OSS, and
// host/key in COS.
func (r *reader) readSource() error {
	header, given, err := r.input.Get(r.copySourceParam, r.copySource)
	if err != nil {
		return unreadable(err)
	}
	if !given {
		return nil
	}
	path, query, hasQuery := strings.Cut(header, "?")
	name, version, _ := strings.Cut(query, "=")
	version, versionOK := unescape(version, false)
	if hasQuery && (!r.SameName(name, "versionId") || !versionOK || version == "" || strings.ContainsAny(query, "&;?")) {
		return invalid("the source to copy may have one versionId after its key, and nothing else")
	}
	path, ok := unescape(path, r.Store != storage.COS)
	path, hasSlash := strings.CutPrefix(path, "/")
	bucket, key, _ := strings.Cut(path, "/")
	if !ok || key == "" || r.Store == storage.OSS && !hasSlash {
		return invalid("the source to copy must be a bucket and a key, URL-encoded; it is %.200q", header)
	}
	r.Source = &Object{Bucket: bucket, Key: key, Version: version, Region: r.Region}
	if r.Store == storage.COS {
		r.Source.Bucket, r.Source.Region = r.readSourceHost(hostName(bucket))
	}
	if err := r.checkBucket(r.Source.Bucket); err != nil {
		return err
	}
	return r.checkKey(key)
}

func (r *reader) readSourceHost(host string) (bucket, region string) {
	if bucket, ok := cutHost(host, r.host); ok {
		return bucket, r.Region
	}
	bucket, region, _ = r.ReadHost(host)
	return bucket, cmp.Or(region, r.Region)
}
