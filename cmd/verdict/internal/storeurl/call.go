// Package storeurl turns what a user of OSS, COS or S3 has, the name of an API call and
// a URL, into the requests that the cloud asks its policies about.
package storeurl

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

// A Call is a call of a store's API.
type Call struct {
	storage.Call
	store *storage.Store
}

func actionsOf(s *storage.Store) *vocab.Service {
	return new(vocab.Catalog).Service(string(s.Dialect), s.Service)
}

// callsOf has the listed calls first, since some of them are names of actions too.
func callsOf(s *storage.Store) []storage.Call {
	calls := storage.Calls(string(s.Dialect))
	for _, a := range actionsOf(s).Actions {
		calls = append(calls, storage.Call{Name: a.Name, Actions: []string{a.Name}})
	}
	return calls
}

// CallNames returns the names that [FindCall] knows, sorted and without a prefix.
func CallNames(s *storage.Store) (names []string) {
	for _, c := range callsOf(s) {
		names = append(names, strings.TrimPrefix(c.Name, s.Service+":"))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

var withoutSeparators = strings.NewReplacer("-", "", "_", "")

// FindCall finds a call by its name as an API, an SDK or a command line spells it:
// HeadObject, s3:HeadObject, head_object or head-object.
func FindCall(s *storage.Store, name string) (Call, error) {
	bare := strings.TrimPrefix(name, "name/")
	if service, rest, ok := strings.Cut(bare, ":"); ok && strings.EqualFold(service, s.Service) {
		bare = rest
	}
	bare = withoutSeparators.Replace(bare)
	for _, c := range callsOf(s) {
		if strings.EqualFold(c.Name, s.Service+":"+bare) {
			return Call{c, s}, nil
		}
	}
	advice := "if you know its action, give --action and --resource"
	if closest, ok := words.Closest(bare, CallNames(s)); ok {
		advice = "did you mean " + words.Quote(closest) + "?"
	}
	return Call{}, fmt.Errorf("%s is not a known call of %s; %s", words.Quote(name), s.Title, advice)
}

// IsCopy reports whether c also reads a second object.
func (c Call) IsCopy() bool { return len(c.SourceActions) > 0 }

// Requests returns what c asks about the place that it names.
func (c Call) Requests(l Location) ([]verdict.Request, error) {
	if process, _, _ := l.InQuery("x-oss-process"); strings.Contains(process, "sys/saveas") && !c.IsCopy() {
		return nil, errors.New("it saves a processed image; give --call PostProcessTask, with --source and --url")
	}
	return c.requests(c.Actions, l)
}

// CopySourceKey is S3's condition key for the header that names what a copy reads.
const CopySourceKey = "s3:x-amz-copy-source"

// AsCopySource returns l as the SDKs write it in that header.
func (l Location) AsCopySource() string {
	source := l.Bucket + "/" + strings.NewReplacer("+", "%20", "%2F", "/").Replace(url.QueryEscape(l.Key))
	if version, _, _ := l.InQuery("versionId"); version != "" {
		source += "?versionId=" + url.QueryEscape(version)
	}
	return source
}

// SourceRequests returns what a copy asks about the object that it reads.
func (c Call) SourceRequests(l Location) ([]verdict.Request, error) {
	if l.Store != c.store {
		return nil, fmt.Errorf("%s copies within %s, not from %s", c.Name, c.store.Title, l.Store.Title)
	}
	return c.requests(c.SourceActions, l)
}

func (c Call) requests(actions []string, l Location) (all []verdict.Request, err error) {
	for _, action := range actions {
		requests, err := c.requestsFor(action, l)
		if err != nil {
			return nil, err
		}
		all = append(all, requests...)
	}
	return all, nil
}

// requestsFor returns the request for an action, and those that the URL's query adds.
func (c Call) requestsFor(action string, l Location) ([]verdict.Request, error) {
	t := c.targetOf(action, l)
	switch {
	case t != storage.Account && l.Bucket == "":
		return nil, fmt.Errorf("%s needs a bucket, and the URL names none", c.Name)
	case t == storage.Object && l.Key == "":
		return nil, fmt.Errorf("%s acts on an object, and the URL names only a bucket; add a key", c.Name)
	case t == storage.Bucket && l.Key != "":
		return nil, fmt.Errorf("%s acts on a bucket, and the URL names an object; leave out the key", c.Name)
	case t == storage.Listing:
		l = l.withPrefix()
	}

	version, _, err := l.InQuery("versionId")
	if err != nil {
		return nil, err
	}
	l.Version = version
	request, further, err := l.Request(action, l.Place, t)
	if err != nil {
		return nil, err
	}
	l.describeTransport(request.Context)
	requests := []verdict.Request{request}
	for _, action := range further {
		request.Action, request.Context = action, maps.Clone(request.Context)
		requests = append(requests, request)
	}
	return requests, nil
}

// s3Signatures tell the version of a presigned URL's signature by one of its parameters.
var s3Signatures = []storage.Pair{
	{Name: "X-Amz-Algorithm", Value: "AWS4-HMAC-SHA256"}, {Name: "AWSAccessKeyId", Value: "AWS"},
}

// describeTransport adds the keys that the server would, had the URL been sent to it.
func (l Location) describeTransport(into verdict.Context) {
	if l.scheme == "https" || l.scheme == "http" {
		into[l.Store.Cloud().Keys[dialect.SecureTransport]] = fmt.Sprint(l.scheme == "https")
	}
	for _, signature := range s3Signatures {
		if _, given, _ := l.InQuery(signature.Name); given && l.Store == storage.S3 {
			into["s3:authType"] = "REST-QUERY-STRING"
			into["s3:signatureversion"] = signature.Value
		}
	}
}

// withPrefix gives a listing's prefix, which may be written as either, to both the key and the query.
func (l Location) withPrefix() Location {
	prefix, given, err := l.InQuery("prefix")
	if given {
		l.Key = prefix
	} else if l.Key != "" && err == nil {
		l.Query = append(slices.Clip(l.Query), storage.Pair{Name: "prefix", Value: l.Key})
	}
	return l
}

// targetOf goes by the URL where the catalogue does not know what an action acts on.
func (c Call) targetOf(action string, l Location) storage.Target {
	var types []string
	if a := actionsOf(c.store).Action(action); a != nil {
		types = a.Resources
	}
	switch {
	case strings.HasSuffix(c.Name, ":HeadBucket"): // in S3 it has a listing's action, but no prefix
		return storage.Bucket
	case slices.Contains(c.store.Listings, action):
		return storage.Listing
	case slices.Contains(types, "object"):
		return storage.Object
	case slices.Contains(types, "bucket"):
		return storage.Bucket
	case action == c.store.ListBuckets:
		return storage.Account
	}
	return l.Target()
}
