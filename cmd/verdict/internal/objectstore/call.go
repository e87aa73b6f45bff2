package objectstore

import (
	"fmt"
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
func (c Call) IsCopy() bool { return c.SourceAction != "" }

// Requests returns what c asks about the place that it names.
func (c Call) Requests(l Location) (requests []verdict.Request, err error) {
	for _, action := range c.Actions {
		r, err := c.request(action, l)
		if err != nil {
			return nil, err
		}
		requests = append(requests, r)
	}
	return requests, nil
}

// SourceRequest returns what a copy asks about the object that it reads.
func (c Call) SourceRequest(l Location) (verdict.Request, error) {
	if l.Store != c.store {
		return verdict.Request{}, fmt.Errorf("%s copies within %s, not from %s", c.Name, c.store.Title, l.Store.Title)
	}
	return c.request(c.SourceAction, l)
}

func (c Call) request(action string, l Location) (verdict.Request, error) {
	s, context := c.store, verdict.Context{}
	setParameter := func(key, value string) {
		if s.encodeValue != nil {
			value = s.encodeValue(value)
		}
		if key != "" {
			context[key] = value
		}
	}
	if l.scheme == "https" || l.scheme == "http" {
		context[s.tlsKey] = fmt.Sprint(l.scheme == "https")
	}

	t := c.targetOf(action, l)
	switch {
	case t != anAccount && l.Bucket == "":
		return verdict.Request{}, fmt.Errorf("%s needs a bucket, and the URL names none", c.Name)
	case t == anObject && l.Key == "":
		return verdict.Request{}, fmt.Errorf("%s acts on an object, and the URL names only a bucket; add a key", c.Name)
	case t == aBucket && l.Key != "":
		return verdict.Request{}, fmt.Errorf("%s acts on a bucket, and the URL names an object; leave out the key", c.Name)
	case t == aListing:
		if l.query.Has("prefix") {
			l.Key = l.query.Get("prefix")
		}
		if l.Key != "" || l.query.Has("prefix") {
			setParameter(s.prefixKey, l.Key)
		}
		if l.query.Has("delimiter") {
			setParameter(s.delimiterKey, l.query.Get("delimiter"))
		}
	case t == anObject && l.query.Get("versionId") != "":
		setParameter(s.versionKey, l.query.Get("versionId"))
		if versioned := s.actions().Action(strings.Replace(action, "Object", "ObjectVersion", 1)); versioned != nil {
			action = versioned.Name
		}
	}
	return verdict.Request{Action: action, Resource: s.name(l, t), Context: context}, nil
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
