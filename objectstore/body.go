package objectstore

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/storage"
)

const (
	maxDocumentBytes = 2 << 20
	maxElements      = 8000 // a full batch delete, with every member of each object
)

// peek lets use read up to limit bytes of a request's body, and then puts them back.
func peek(r *http.Request, limit int64, use func(io.Reader) error) error {
	if r.Body == nil {
		return use(http.NoBody)
	}
	var seen bytes.Buffer
	start := &io.LimitedReader{R: r.Body, N: limit + 1}
	err := use(io.TeeReader(start, &seen))
	r.Body = struct {
		io.Reader
		io.Closer
	}{io.MultiReader(&seen, r.Body), r.Body}
	if err != nil && start.N == 0 {
		return badRequest("MaxMessageLengthExceeded", "the part of the body that is judged may have %d bytes", limit)
	}
	return err
}

func peekAll(r *http.Request) (data []byte, err error) {
	err = peek(r, maxDocumentBytes, func(body io.Reader) error {
		data, err = io.ReadAll(body)
		if err != nil || len(data) > maxDocumentBytes {
			return badRequest("IncompleteBody", "the body cannot be read")
		}
		return nil
	})
	return data, err
}

// An element is a piece of XML. It has text or children.
type element struct {
	name, text string
	children   []*element
	start, end int // in the document
}

func malformed(format string, args ...any) *Error { return badRequest("MalformedXML", format, args...) }

// parseXML reads a document whose root has a name. It refuses the rare parts of XML, such
// as a comment in a key, on which readers differ.
func parseXML(data []byte, root string) (*element, error) {
	decoder := xml.NewDecoder(bytes.NewReader(data))
	document := new(element)
	open := []*element{document}
	var text []byte // since the last tag
	var namespace string
	for count := 0; count <= maxElements; {
		start, parent := int(decoder.InputOffset()), open[len(open)-1]
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			if len(document.children) != 1 || document.children[0].name != root || !isBlank(text) {
				return nil, malformed("want one element, <%s>", root)
			}
			return document.children[0], nil
		}
		if err != nil {
			return nil, malformed("%.200s", err.Error())
		}
		switch token := token.(type) {
		case xml.CharData:
			if start == 0 {
				token = bytes.TrimPrefix(token, []byte("\uFEFF")) // a byte order mark
			}
			text = append(text, token...)
			continue
		case xml.StartElement:
			if parent == document {
				namespace = token.Name.Space
			} else if token.Name.Space != namespace { // a reader that minds it would not see this one
				return nil, malformed("<%.200s> is in another namespace than the root", token.Name.Local)
			}
			child := &element{name: token.Name.Local, start: start}
			parent.children, open = append(parent.children, child), append(open, child)
			count++
		case xml.EndElement:
			parent.end, open = int(decoder.InputOffset()), open[:len(open)-1]
			if parent.children == nil {
				parent.text, text = string(text), text[:0]
			}
		default:
			_, isDirective := token.(xml.Directive)
			if isDirective || len(open) > 1 {
				return nil, malformed("a DOCTYPE is not read, nor a comment or an instruction within the root")
			}
		}
		if !isBlank(text) {
			return nil, malformed("text stands between elements")
		}
		text = text[:0]
	}
	return nil, malformed("a document may have %d elements", maxElements)
}

func isBlank(text []byte) bool { return len(bytes.TrimSpace(text)) == 0 }

// only refuses children of other names, and all but the first name if they are repeated.
func (e *element) only(repeated string, single ...string) error {
	seen := make([]string, 0, 8)
	for _, child := range e.children {
		if child.name == repeated {
			continue
		}
		if !slices.Contains(single, child.name) || slices.Contains(seen, child.name) {
			return malformed("<%s> has an unknown or a repeated element, <%.200s>", e.name, child.name)
		}
		seen = append(seen, child.name)
	}
	return nil
}

// leaves refuses what only does, and children that have more than text.
func (e *element) leaves(names ...string) error {
	for _, child := range e.children {
		if child.children != nil {
			return malformed("<%.200s> may have only text", child.name)
		}
	}
	return e.only("", names...)
}

// child returns an empty element if e has none of that name.
func (e *element) child(name string) *element {
	for _, child := range e.children {
		if child.name == name {
			return child
		}
	}
	return new(element)
}

// bodyReaders has the root and the reader of each body that gives condition keys.
var bodyReaders = map[string]struct {
	root string
	read func(*element, verdict.Context) error
}{
	"s3:CreateBucket":             {"CreateBucketConfiguration", readBucketConfiguration},
	"s3:PutObjectLegalHold":       {"LegalHold", readLock("Status", "s3:object-lock-legal-hold")},
	"s3:PutObjectRetention":       {"Retention", readLock("Mode", "s3:object-lock-mode", "RetainUntilDate", retainUntilKey)},
	"s3:PutObjectTagging":         {"Tagging", readTagging(storage.S3ObjectTags)},
	"s3:PutObjectVersionTagging":  {"Tagging", readTagging(storage.S3ObjectTags)},
	"oss:PutObjectTagging":        {"Tagging", readTagging(storage.OSSObjectTags)},
	"oss:PutObjectVersionTagging": {"Tagging", readTagging(storage.OSSObjectTags)},
	"cos:PutBucketTagging":        {"Tagging", readTagging(storage.COSBucketTags)},
}

const retainUntilKey = "s3:object-lock-retain-until-date"

func (r *reader) readBodyKeys() error {
	body, ok := bodyReaders[r.Needs[0].Request.Action]
	if !ok {
		return nil
	}
	data, err := peekAll(r.request)
	if err != nil || len(data) == 0 {
		return err
	}
	root, err := parseXML(data, body.root)
	if err != nil {
		return err
	}
	if root.child("Tags").children != nil { // of a new bucket
		r.Needs = append(r.Needs, r.Needs[0].withAction("s3:TagResource"))
	}
	for _, n := range r.Needs {
		if err := body.read(root, n.Request.Context); err != nil {
			return err
		}
	}
	return nil
}

func readBucketConfiguration(root *element, into verdict.Context) error {
	if err := root.only("", "LocationConstraint", "Tags"); err != nil {
		return err
	}
	if location := root.child("LocationConstraint"); location.name != "" {
		into["s3:locationconstraint"] = location.text
	}
	tags, err := tagsIn(root.child("Tags"))
	if err != nil {
		return err
	}
	return storage.S3BucketTags.Add(tags, into)
}

// readLock takes the name of each element, and then the key that it gives.
func readLock(namesAndKeys ...string) func(*element, verdict.Context) error {
	keys := map[string]string{}
	var names []string
	for pair := range slices.Chunk(namesAndKeys, 2) {
		keys[pair[0]], names = pair[1], append(names, pair[0])
	}
	return func(root *element, into verdict.Context) error {
		if err := root.leaves(names...); err != nil {
			return err
		}
		for _, child := range root.children {
			into[keys[child.name]] = child.text
		}
		return nil
	}
}

func readTagging(keys storage.TagKeys) func(*element, verdict.Context) error {
	return func(root *element, into verdict.Context) error {
		tags, err := taggingOf(root)
		if err != nil {
			return err
		}
		return keys.Add(tags, into)
	}
}

func taggingOf(root *element) (url.Values, error) {
	if err := root.only("", "TagSet"); err != nil {
		return nil, err
	}
	return tagsIn(root.child("TagSet"))
}

func tagsIn(list *element) (url.Values, error) {
	if err := list.only("Tag"); err != nil {
		return nil, err
	}
	tags := url.Values{}
	for _, tag := range list.children {
		if err := tag.leaves("Key", "Value"); err != nil {
			return nil, err
		}
		name := tag.child("Key").text
		if name == "" || tags.Has(name) {
			return nil, badRequest("InvalidTag", "the tag %.200q has no name, or is given twice", name)
		}
		tags.Set(name, tag.child("Value").text)
	}
	return tags, nil
}
