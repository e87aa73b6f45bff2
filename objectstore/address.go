package objectstore

import (
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/value"
)

const (
	maxKeyBytes   = 1024
	maxParameters = 100
)

// readAddress finds the bucket and the key in the host and the path.
func (r *reader) readAddress() error {
	bucket, ok := cutHost(hostName(r.request.Host), r.host)
	if !ok {
		return invalid("the host %.200q is not this endpoint, or a bucket of it", r.request.Host)
	}
	u := r.request.URL
	// Only RawPath tells + from %2B and / from %2F. It is empty if neither is escaped.
	raw := u.RawPath
	if raw != "" {
		if decoded, _ := unescape(raw, false); decoded != u.Path {
			return badRequest("InvalidURI", "the path has been rewritten, and no longer fits its escaped form")
		}
	} else {
		raw = u.Path
	}
	key, hasSlash := strings.CutPrefix(raw, "/")
	if !hasSlash && raw != "" || u.Opaque != "" {
		return badRequest("InvalidURI", "the path must start with a slash")
	}
	if bucket == "" && key == "" {
		return nil
	}
	if bucket == "" {
		bucket, key, _ = strings.Cut(key, "/")
	}
	if r.PlusIsSpace {
		key = strings.ReplaceAll(key, "+", " ")
	}
	if u.RawPath != "" {
		key, _ = unescape(key, false)
	}
	r.Bucket, r.Key = bucket, key
	if err := r.checkBucket(bucket); err != nil {
		return err
	}
	return r.checkKey(key)
}

// hostName drops the port, and the letter case.
func hostName(host string) string {
	if i := strings.LastIndexByte(host, ':'); i >= 0 && value.IsDigits(host[i+1:]) {
		host = host[:i]
	}
	return strings.ToLower(host)
}

// cutHost returns what stands before the endpoint; nothing means path style.
func cutHost(host, endpoint string) (bucket string, ok bool) {
	front, ok := strings.CutSuffix(host, endpoint)
	bucket, hasDot := strings.CutSuffix(front, ".")
	return bucket, ok && endpoint != "" && (front == "" || hasDot && bucket != "")
}

func unescape(text string, plusIsSpace bool) (string, bool) {
	decode := url.PathUnescape
	if plusIsSpace {
		decode = url.QueryUnescape
	}
	decoded, err := decode(text)
	return decoded, err == nil
}

func (p *protocol) checkBucket(name string) error {
	if err := p.CheckBucket(name); err != nil {
		return badRequest("InvalidBucketName", "%v", err)
	}
	return nil
}

func (p *protocol) checkKey(key string) error {
	switch {
	case len(key) > maxKeyBytes:
		return badRequest("KeyTooLongError", "a key may have %d bytes", maxKeyBytes)
	case !utf8.ValidString(key):
		return badRequest("InvalidURI", "the key %.200q is not UTF-8", key)
	case p.Store == storage.OSS && key != "" && (key[0] == '/' || key[0] == '\\'):
		return badRequest("InvalidObjectName", "the key %.200q starts with a slash or a backslash", key)
	case p.Store == storage.S3 && strings.Contains(key, "..") && climbs(key):
		return badRequest("InvalidURI", `the key %.200q has more ".." than names before them`, key)
	}
	return nil
}

func climbs(key string) bool {
	depth := 0
	for segment := range strings.SplitSeq(key, "/") {
		switch segment {
		case "", ".":
		case "..":
			depth--
		default:
			depth++
		}
		if depth < 0 {
			return true
		}
	}
	return false
}

// readQuery decodes the query, and returns its one sub-resource, if it has one. It does
// without [url.URL.Query], which drops what it cannot read.
func (r *reader) readQuery() (sub string, err error) {
	hasHeaders := false
	for rest := r.request.URL.RawQuery; rest != ""; {
		var part string
		part, rest, _ = strings.Cut(rest, "&")
		if part == "" {
			continue
		}
		name, text, err := r.addParameter(part)
		switch {
		case err != nil:
			return "", err
		case companions[name], strings.HasPrefix(name, "response-"):
		case r.standsForHeader(name, text):
			hasHeaders = true
		case sub != "":
			return "", invalid("the query has two sub-resources, %.200q and %.200q; want one", sub, name)
		default:
			sub = name
		}
	}
	if comp, given, _ := r.input.InQuery("comp"); given {
		sub += " comp=" + comp
	}
	if hasHeaders {
		err = r.compareHeaders()
	}
	return sub, err
}

// addParameter returns the parameter's name, as the tables spell it, and its value.
func (r *reader) addParameter(part string) (name, text string, err error) {
	name, text, _ = strings.Cut(part, "=")
	name, nameOK := unescape(name, true)
	text, textOK := unescape(text, true)
	if !nameOK || !textOK || name == "" || strings.Contains(name, " ") || strings.Contains(part, ";") {
		return "", "", invalid("the query has a bad name or escape, or a semicolon that is not escaped")
	}
	if _, given, _ := r.input.InQuery(name); given {
		return "", "", invalid("the query has %.200q twice", name)
	}
	if len(r.input.Query) == maxParameters {
		return "", "", invalid("a query may have %d parameters", maxParameters)
	}
	r.input.Query = append(r.input.Query, storage.Pair{Name: name, Value: text})
	if !r.AnyCaseQuery {
		return name, text, nil
	}
	for _, known := range []string{"versionId", "partNumber", "uploadId"} {
		if r.SameName(name, known) {
			return known, text, nil
		}
	}
	return value.Lower(name), text, nil
}

// standsForHeader wants a value in OSS, where some sub-resources are named like headers.
func (r *reader) standsForHeader(name, text string) bool {
	return value.HasPrefixFold(name, r.HeaderPrefix) &&
		(text != "" || r.Store != storage.OSS || value.HasPrefixFold(name, "x-oss-meta-"))
}

// compareHeaders refuses any of the store's headers that the query gives another value,
// whether or not a policy can see it.
func (r *reader) compareHeaders() error {
	for name, lines := range r.request.Header {
		if !value.HasPrefixFold(name, r.HeaderPrefix) {
			continue
		}
		text, given, _ := r.input.InQuery(name)
		if given && !slices.Equal(lines, []string{text}) {
			return invalid("the header %.200q and the query disagree", name)
		}
	}
	return nil
}
