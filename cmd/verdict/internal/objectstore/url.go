package objectstore

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/words"
)

// A Location is what a URL says. Any part but Store may be empty.
type Location struct {
	Store           *Store
	Region, Account string
	Bucket, Key     string

	scheme string
	query  url.Values
}

// ErrNoStore is the error for a text that is not the URL of a store at all.
var ErrNoStore = errors.New("want oss://, cos://, s3://, or the HTTPS URL of a bucket's own endpoint")

// ParseURL reads a URL. After oss://, cos:// and s3://, the key is taken as it is
// written, as the clouds' tools take it. No error quotes more of the URL than its
// bucket, since the rest may hold a signature.
func ParseURL(text string) (Location, error) {
	scheme, rest, _ := strings.Cut(text, "://")
	l := Location{scheme: strings.ToLower(scheme)}
	var err error
	if l.scheme == "https" || l.scheme == "http" {
		err = l.readWeb(rest)
	} else {
		err = l.readPlain(rest)
	}
	if err == nil {
		err = l.checkBucket()
	}
	return l, err
}

func (l *Location) readPlain(rest string) error {
	i := slices.IndexFunc(stores, func(s *Store) bool { return slices.Contains(s.schemes, l.scheme) })
	if i < 0 {
		return ErrNoStore
	}
	l.Store = stores[i]
	l.Bucket, l.Key, _ = strings.Cut(rest, "/")
	// Hadoop and its kin write the endpoint after the bucket.
	if bucket, region, ok := l.Store.readHost(l.Bucket); ok && bucket != "" && l.Store != &s3 {
		l.Bucket, l.Region = bucket, region
	}
	return nil
}

// readWeb does without [url.Parse], which loses the difference between + and %2B.
func (l *Location) readWeb(rest string) error {
	rest, _, _ = strings.Cut(rest, "#")
	rest, query, _ := strings.Cut(rest, "?")
	host, path, _ := strings.Cut(rest, "/")
	host = strings.TrimSuffix(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(host), ":443"), ":80"), ".")
	for _, s := range stores {
		if bucket, region, ok := s.readHost(host); ok {
			l.Store, l.Bucket, l.Region = s, bucket, region
		}
	}
	if l.Store == nil {
		return ErrNoStore
	}
	if l.Bucket == "" {
		l.Bucket, path, _ = strings.Cut(path, "/")
	}
	if l.Store.plusIsSpace {
		path = strings.ReplaceAll(path, "+", " ")
	}
	var err error
	if l.Key, err = url.PathUnescape(path); err != nil {
		return fmt.Errorf("its path cannot be read: %w", err)
	}
	if l.query, err = url.ParseQuery(strings.ReplaceAll(query, ";", "%3B")); err != nil {
		return fmt.Errorf("its query cannot be read: %w", err)
	}
	return nil
}

func (s *Store) readHost(host string) (bucket, region string, ok bool) {
	for _, pattern := range s.hosts {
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

func (l *Location) checkBucket() error {
	switch {
	case l.Bucket == "" && l.Key == "":
		return nil
	case strings.ContainsAny(l.Bucket, "@:?"):
		return errors.New("want only a bucket's name before the key, with no credentials, port or ARN")
	case !l.Store.bucket.MatchString(l.Bucket):
		return fmt.Errorf("%s is not the name of a bucket in %s; want one such as %s", words.Quote(l.Bucket), l.Store.Title, l.Store.example)
	case slices.ContainsFunc(otherKindsOfBucket, func(end string) bool { return strings.HasSuffix(l.Bucket, end) }):
		return fmt.Errorf("%s is an access point or a directory bucket, whose name in policies the URL does not give", words.Quote(l.Bucket))
	}
	return nil
}

// Name returns what policies call the object, bucket or account that l names.
func (l Location) Name() string { return l.Store.name(l, l.target()) }

// Gaps returns the fields of its name that l does not give.
func (l Location) Gaps() []Gap { return l.Store.gaps(l) }

func (l Location) target() target {
	switch {
	case l.Bucket == "":
		return anAccount
	case l.Key == "":
		return aBucket
	}
	return anObject
}
