package objectstore

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

// A Call is a call of a store's API.
type Call struct {
	vocab.Call
	store *Store
}

func (s *Store) actions() *vocab.Service {
	return new(vocab.Catalog).Service(string(s.Dialect), s.service)
}

// calls has the listed calls first, since some of them are names of actions too.
func (s *Store) calls() []vocab.Call {
	calls := vocab.Calls(string(s.Dialect))
	for _, a := range s.actions().Actions {
		calls = append(calls, vocab.Call{Name: a.Name, Actions: []string{a.Name}})
	}
	return calls
}

// CallNames returns the names that [Store.Call] knows, sorted and without a prefix.
func (s *Store) CallNames() (names []string) {
	for _, c := range s.calls() {
		names = append(names, strings.TrimPrefix(c.Name, s.service+":"))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

var withoutSeparators = strings.NewReplacer("-", "", "_", "")

// Call finds a call by its name as an API, an SDK or a command line spells it:
// HeadObject, s3:HeadObject, head_object or head-object.
func (s *Store) Call(name string) (Call, error) {
	bare := strings.TrimPrefix(name, "name/")
	if service, rest, ok := strings.Cut(bare, ":"); ok && strings.EqualFold(service, s.service) {
		bare = rest
	}
	bare = withoutSeparators.Replace(bare)
	for _, c := range s.calls() {
		if strings.EqualFold(c.Name, s.service+":"+bare) {
			return Call{c, s}, nil
		}
	}
	advice := "if you know its action, give --action and --resource"
	if closest, ok := words.Closest(bare, s.CallNames()); ok {
		advice = "did you mean " + words.Quote(closest) + "?"
	}
	return Call{}, fmt.Errorf("%s is not a known call of %s; %s", words.Quote(name), s.Title, advice)
}

// IsCopy reports whether c also reads a second object.
func (c Call) IsCopy() bool { return len(c.SourceActions) > 0 }

// Requests returns what c asks about the place that it names.
func (c Call) Requests(l Location) ([]verdict.Request, error) {
	if process, _, _ := l.parameter("x-oss-process"); strings.Contains(process, "sys/saveas") && !c.IsCopy() {
		return nil, errors.New("it saves a processed image; give --call PostProcessTask, with --source and --url")
	}
	return c.requests(c.Actions, l)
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
	case t != anAccount && l.Bucket == "":
		return nil, fmt.Errorf("%s needs a bucket, and the URL names none", c.Name)
	case t == anObject && l.Key == "":
		return nil, fmt.Errorf("%s acts on an object, and the URL names only a bucket; add a key", c.Name)
	case t == aBucket && l.Key != "":
		return nil, fmt.Errorf("%s acts on a bucket, and the URL names an object; leave out the key", c.Name)
	case t == aListing:
		l = l.withPrefix()
	}

	context := verdict.Context{}
	if l.scheme == "https" || l.scheme == "http" {
		context[c.store.tlsKey] = fmt.Sprint(l.scheme == "https")
	}
	further, err := l.readQuery(action, context)
	if err != nil {
		return nil, err
	}
	version, _, err := l.parameter("versionId")
	if err != nil {
		return nil, err
	}
	versioned := c.store.actions().Action(strings.Replace(action, "Object", "ObjectVersion", 1))
	if t == anObject && version != "" && versioned != nil {
		action = versioned.Name
	}

	actions := []string{action}
	if t == anObject {
		actions = append(actions, further...)
	}
	var requests []verdict.Request
	for _, a := range actions {
		requests = append(requests, verdict.Request{Action: a, Resource: c.store.name(l, t), Context: maps.Clone(context)})
	}
	return requests, nil
}

// withPrefix gives a listing's prefix, which may be written as either, to both the key and the query.
func (l Location) withPrefix() Location {
	prefix, given, err := l.parameter("prefix")
	if given {
		l.Key = prefix
	} else if l.Key != "" && err == nil {
		query := url.Values{"prefix": {l.Key}}
		maps.Copy(query, l.query)
		l.query = query
	}
	return l
}

// targetOf goes by the URL where the catalogue does not know what an action acts on.
func (c Call) targetOf(action string, l Location) target {
	var types []string
	if a := c.store.actions().Action(action); a != nil {
		types = a.Resources
	}
	switch {
	case strings.HasSuffix(c.Name, ":HeadBucket"): // in S3 it has a listing's action, but no prefix
		return aBucket
	case slices.Contains(c.store.listings, action):
		return aListing
	case slices.Contains(types, "object"):
		return anObject
	case slices.Contains(types, "bucket"):
		return aBucket
	case action == c.store.listBuckets:
		return anAccount
	}
	return l.target()
}
