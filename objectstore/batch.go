package objectstore

import (
	"bytes"
	"crypto/md5"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/storage"
)

const maxBatchKeys = 1000

// A batch is the body of a batch delete.
type batch struct {
	data  []byte
	items []*element // one for each of the call's objects
	quiet bool
}

func (r *reader) readBatch(route *route) error {
	if r.input.Header["If-Match"] != nil { // policies would see it, and no store obeys it
		return invalid("a batch delete takes no If-Match")
	}
	data, err := peekAll(r.request)
	if err != nil {
		return err
	}
	root, err := parseXML(data, "Delete")
	if err != nil {
		return err
	}
	if err := root.only("Object", "Quiet"); err != nil {
		return err
	}
	quiet := root.child("Quiet")
	items := slices.DeleteFunc(root.children, func(e *element) bool { return e == quiet })
	if len(items) == 0 || len(items) > maxBatchKeys || quiet.children != nil {
		return malformed("a batch must have from 1 to %d objects, and <Quiet> only text", maxBatchKeys)
	}
	r.batch = &batch{data: data, items: items, quiet: !isFalse(quiet.text)}
	r.Objects, r.Needs = make([]Object, 0, len(items)), make([]Need, 0, len(items))
	for _, item := range items {
		if err := item.leaves("Key", "VersionId", "ETag", "LastModifiedTime", "Size"); err != nil {
			return err
		}
		at := r.Object
		at.Key, at.Version = item.child("Key").text, item.child("VersionId").text
		if at.Key == "" {
			return malformed("each <Object> must have a <Key>")
		}
		if err := r.checkKey(at.Key); err != nil {
			return err
		}
		if err := r.need(&r.input, route.actions, at, storage.Object); err != nil {
			return err
		}
		r.Objects = append(r.Objects, at)
	}
	return nil
}

func isFalse(text string) bool {
	text = strings.TrimSpace(text)
	return text == "" || strings.EqualFold(text, "false")
}

// answersEachKey reports whether a call may be served in part. OSS has no error for one
// key, so the client of a quiet batch would take it for deleted.
func (g *guard) answersEachKey(c *Call) bool {
	return c.batch != nil && (g.Endpoint.Store != OSS || !c.batch.quiet)
}

func (v *visit) deny(item int) {
	if v.denied == nil {
		v.denied = map[int]bool{}
	}
	v.denied[item] = true
}

// servePart has the allowed objects of a batch deleted, and answers for the others.
func (g *guard) servePart(next http.Handler, w http.ResponseWriter, v *visit) {
	var denials bytes.Buffer
	denied := g.Endpoint.Store.accessDenied()
	for i, o := range v.call.Objects {
		if v.denied[i] {
			writeElement(&denials, "Error", "Key", o.Key, "VersionId", o.Version, "Code", denied.Code, "Message", denied.Message)
		}
	}
	v.dropDenied()

	answer := &heldResponse{header: w.Header()}
	if len(v.call.Objects) > 0 {
		next.ServeHTTP(answer, &v.request)
	}
	if answer.status >= http.StatusMultipleChoices {
		w.WriteHeader(answer.status)
		_, _ = answer.body.WriteTo(w) // a client that has gone needs no answer
		return
	}
	w.Header().Del("Content-Length")
	deleted, ok := insideResult(answer.body.Bytes())
	if !ok {
		g.Endpoint.WriteError(w, &v.request, errors.New("the handler's answer is not a DeleteResult"))
		return
	}
	w.Header().Set("Content-Type", "application/xml")
	_, _ = w.Write(slices.Concat([]byte(xml.Header+"<DeleteResult>"), deleted, denials.Bytes(), []byte("</DeleteResult>")))
}

// insideResult returns the children of a DeleteResult. An empty answer has none.
func insideResult(answer []byte) ([]byte, bool) {
	if isBlank(answer) {
		return nil, true
	}
	root, err := parseXML(answer, "DeleteResult")
	if err != nil || root.children == nil {
		return nil, err == nil
	}
	return answer[root.children[0].start:root.children[len(root.children)-1].end], true
}

// dropDenied cuts the denied objects out of the call and of the body, so that a handler
// that reads either, or passes the request on, cannot delete them.
func (v *visit) dropDenied() {
	c, r := &v.call, &v.request
	var body []byte
	var kept []Object
	from := 0
	for i, item := range c.batch.items {
		if v.denied[i] {
			body, from = append(body, c.batch.data[from:item.start]...), item.end
		} else {
			kept = append(kept, c.Objects[i])
		}
	}
	body = append(body, c.batch.data[from:]...)
	c.Objects = kept
	c.Needs = slices.DeleteFunc(c.Needs, func(n Need) bool { return v.denied[n.item] })

	r.Header = r.Header.Clone()
	maps.DeleteFunc(r.Header, func(name string, _ []string) bool {
		name = strings.ToLower(name)
		return name == "accept-encoding" || strings.Contains(name, "checksum") || strings.HasSuffix(name, "content-sha256")
	})
	digest := md5.Sum(body)
	r.Header.Set("Content-Md5", base64.StdEncoding.EncodeToString(digest[:]))
	r.Header.Set("Content-Length", strconv.Itoa(len(body)))
	r.Body, r.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	r.GetBody, r.TransferEncoding = nil, nil
}

// A heldResponse keeps a handler's answer, so that more can be put into it.
type heldResponse struct {
	header http.Header
	status int
	body   bytes.Buffer
}

func (h *heldResponse) Header() http.Header         { return h.header }
func (h *heldResponse) Write(b []byte) (int, error) { return h.body.Write(b) }

func (h *heldResponse) WriteHeader(status int) {
	if h.status < http.StatusOK { // a 1xx is not yet the answer
		h.status = status
	}
}
