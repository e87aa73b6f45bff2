package authzen

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

// A question is the members of one evaluation, unchecked; nil is absent.
type question struct{ subject, action, resource, context *jsontree.Node }

// with returns q with each member that object has put in its place, whole.
func (q question) with(object *jsontree.Node) question {
	return question{
		subject:  cmp.Or(member(object, "subject"), q.subject),
		action:   cmp.Or(member(object, "action"), q.action),
		resource: cmp.Or(member(object, "resource"), q.resource),
		context:  cmp.Or(member(object, "context"), q.context),
	}
}

func (q question) members() [4]*jsontree.Node {
	return [...]*jsontree.Node{q.subject, q.action, q.resource, q.context}
}

// size is the length of q in JSON with every dotted key written out.
func (q question) size() (bytes int64) {
	for _, n := range q.members() {
		if n != nil {
			bytes += int64(n.End - n.Offset)
		}
	}
	for _, source := range q.keySources(new(reader)) {
		bytes += repeatedBytes(0, source.members)
	}
	return bytes
}

func (q question) keySources(rd *reader) [4]keySource {
	properties := func(entity *jsontree.Node, prefix string) keySource {
		return keySource{prefix, rd.optional(member(entity, "properties"), strings.TrimSuffix(prefix, "."), jsontree.Object)}
	}
	return [...]keySource{
		properties(q.subject, subjectPrefix), properties(q.action, actionPrefix), properties(q.resource, resourcePrefix),
		{members: rd.optional(q.context, "context", jsontree.Object)},
	}
}

// anonymous is the type of a subject that has an empty id, and so no name.
const anonymous = "anonymous"

func (q question) request(typedIDs bool) (verdict.Request, error) {
	rd := reader{typedIDs: typedIDs}
	subject := rd.required(q.subject, "subject", jsontree.Object)
	subjectType := rd.entityType(subject, subjectTypeKey)
	id := rd.required(member(subject, "id"), subjectIDKey, jsontree.String).Text
	switch {
	case id == "" && subjectType != anonymous:
		rd.fail(fmt.Errorf("%s must not be empty, unless %s is %q", subjectIDKey, subjectTypeKey, anonymous))
	case id != "" && subjectType == anonymous:
		rd.fail(fmt.Errorf("%s must be empty when %s is %q", subjectIDKey, subjectTypeKey, anonymous))
	}
	action := rd.required(q.action, "action", jsontree.Object)
	resource := rd.required(q.resource, "resource", jsontree.Object)
	resourceType := rd.entityType(resource, resourceTypeKey)
	request := verdict.Request{
		Principal: rd.names(rd.name(subjectType, id), member(member(subject, "properties"), "principals")),
		Action:    rd.text(action, "name", "action.name"),
		Resource:  rd.name(resourceType, rd.text(resource, "id", "resource.id")),
		Context:   verdict.Context{subjectTypeKey: subjectType, resourceTypeKey: resourceType},
	}
	if id != "" {
		request.Context[subjectIDKey] = id
	}
	sources := q.keySources(&rd)
	rd.fail(addKeys(request.Context, sources[:]))
	return request, rd.err
}

// A reader keeps its first error and goes on, so that request checks only once.
type reader struct {
	typedIDs bool
	err      error
}

func (rd *reader) fail(err error) {
	if rd.err == nil {
		rd.err = err
	}
}

// required returns n if it is of the kind, and otherwise fails and returns an
// empty node.
func (rd *reader) required(n *jsontree.Node, path string, kind jsontree.Kind) *jsontree.Node {
	switch {
	case n == nil:
		rd.fail(fmt.Errorf("%s is required", path))
	case n.Kind != kind:
		rd.fail(wrongKind(path, n, kind))
	default:
		return n
	}
	return new(jsontree.Node)
}

// optional returns the items of a list or an object that may be absent.
func (rd *reader) optional(n *jsontree.Node, path string, kind jsontree.Kind) []jsontree.Node {
	if n == nil {
		return nil
	}
	return rd.required(n, path, kind).Items
}

func (rd *reader) text(object *jsontree.Node, name, path string) string {
	n := rd.required(member(object, name), path, jsontree.String)
	if n.Text == "" {
		rd.fail(fmt.Errorf("%s must not be empty", path))
	}
	return n.Text
}

// entityType refuses a slash under typed ids, or the type "a/b" with the id "c"
// would have the name of the type "a" with the id "b/c".
func (rd *reader) entityType(entity *jsontree.Node, path string) string {
	text := rd.text(entity, "type", path)
	if rd.typedIDs && strings.Contains(text, "/") {
		rd.fail(fmt.Errorf("%s %s must not have a slash, because names are TYPE/ID", path, words.Quote(text)))
	}
	return text
}

// name is what policies call a subject or a resource.
func (rd *reader) name(entityType, id string) string {
	if rd.typedIDs && id != "" {
		return entityType + "/" + id
	}
	return id
}

// names refuses a list that it cannot read whole, because a name that is
// dropped takes the denies that are attached to it along.
func (rd *reader) names(own string, further *jsontree.Node) (names []string) {
	const path = subjectPrefix + "principals"
	if own != "" {
		names = append(names, own)
	}
	for _, n := range rd.optional(further, path, jsontree.Array) {
		if n.Kind != jsontree.String || n.Text == "" {
			rd.fail(fmt.Errorf("%s must hold only strings that are not empty", path))
		}
		names = append(names, n.Text)
	}
	return names
}

// member returns nil for a null too, which many clients write for a field that
// they have not set.
func member(object *jsontree.Node, name string) *jsontree.Node {
	if object == nil {
		return nil
	}
	for i := range object.Items {
		if n := &object.Items[i]; n.Name == name && n.Kind != jsontree.Null {
			return n
		}
	}
	return nil
}

func wrongKind(path string, n *jsontree.Node, want jsontree.Kind) error {
	return fmt.Errorf("%s must be %s, not %s", path, want, n.Kind)
}
