package storeurl

import (
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/verdict/verdict/internal/storage"
)

// A Location is what a URL says. Any part but Store may be empty.
type Location struct {
	storage.Input
	storage.Place
	scheme string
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

var schemes = map[string]*storage.Store{
	"oss": storage.OSS, "cos": storage.COS, "cosn": storage.COS, "s3": storage.S3, "s3a": storage.S3, "s3n": storage.S3,
}

func (l *Location) readPlain(rest string) error {
	l.Store = schemes[l.scheme]
	if l.Store == nil {
		return ErrNoStore
	}
	l.Bucket, l.Key, _ = strings.Cut(rest, "/")
	// Hadoop and its kin write the endpoint after the bucket.
	if bucket, region, ok := l.Store.ReadHost(l.Bucket); ok && bucket != "" && l.Store != storage.S3 {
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
	for _, s := range storage.All() {
		if bucket, region, ok := s.ReadHost(host); ok {
			l.Store, l.Bucket, l.Region = s, bucket, region
		}
	}
	if l.Store == nil {
		return ErrNoStore
	}
	if l.Bucket == "" {
		l.Bucket, path, _ = strings.Cut(path, "/")
	}
	if l.Store.PlusIsSpace {
		path = strings.ReplaceAll(path, "+", " ")
	}
	var err error
	if l.Key, err = url.PathUnescape(path); err != nil {
		return fmt.Errorf("its path cannot be read: %w", err)
	}
	values, err := url.ParseQuery(strings.ReplaceAll(query, ";", "%3B"))
	if err != nil {
		return fmt.Errorf("its query cannot be read: %w", err)
	}
	for name, texts := range values {
		for _, text := range texts {
			l.Query = append(l.Query, storage.Pair{Name: name, Value: text})
		}
	}
	return nil
}

func (l *Location) checkBucket() error {
	switch {
	case l.Bucket == "" && l.Key == "":
		return nil
	case strings.ContainsAny(l.Bucket, "@:?"):
		return errors.New("want only a bucket's name before the key, with no credentials, port or ARN")
	}
	return l.Store.CheckBucket(l.Bucket)
}

// Name returns what policies call the object, bucket or account that l names.
func (l Location) Name() string { return l.Store.Name(l.Place, l.Target()) }
