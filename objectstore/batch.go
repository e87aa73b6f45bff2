package objectstore

import (
	"slices"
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
