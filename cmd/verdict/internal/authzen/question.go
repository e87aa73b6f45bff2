package authzen

import (
	"cmp"
	"fmt"
	"slices"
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

func (q question) size() (bytes int) {
	for _, n := range q.members() {
		if n != nil {
			bytes += n.End - n.Offset
		}
	}
	return bytes
}

// The condition keys that do not come from the context are named by their path
// in the body.
const (
	subjectTypeKey  = "subject.type"
	subjectIDKey    = "subject.id"
	resourceTypeKey = "resource.type"

	subjectPrefix  = "subject.properties."
	actionPrefix   = "action.properties."
	resourcePrefix = "resource.properties."
)

// anonymous is the type of subject that may have an empty id, and so no name.
const anonymous = "anonymous"

func (q question) request() (verdict.Request, error) {
	var rd reader
	subject := rd.required(q.subject, "subject", jsontree.Object)
	subjectType := rd.text(subject, "type", subjectTypeKey)
	id := rd.required(member(subject, "id"), subjectIDKey, jsontree.String).Text
	if id == "" && subjectType != anonymous {
		rd.fail(fmt.Errorf("%s must not be empty, unless %s is %q", subjectIDKey, subjectTypeKey, anonymous))
	}
	action := rd.required(q.action, "action", jsontree.Object)
	resource := rd.required(q.resource, "resource", jsontree.Object)
	request := verdict.Request{
		Principal: rd.names(id, member(member(subject, "properties"), "principals")),
		Action:    rd.text(action, "name", "action.name"),
		Resource:  rd.text(resource, "id", "resource.id"),
		Context:   verdict.Context{subjectTypeKey: subjectType, resourceTypeKey: rd.text(resource, "type", resourceTypeKey)},
	}
	if id != "" {
		request.Context[subjectIDKey] = id
	}
	rd.properties(request.Context, subject, subjectPrefix)
	rd.properties(request.Context, action, actionPrefix)
	rd.properties(request.Context, resource, resourcePrefix)
	for _, n := range rd.optional(q.context, "context", jsontree.Object) {
		if isReserved(n.Name) {
			rd.fail(fmt.Errorf("context must not set %s, which comes from another part of the request", words.Quote(n.Name)))
		}
		request.Context[n.Name] = conditionValue(&n)
	}
	return request, rd.err
}

// isReserved ignores case, as AWS and JD Cloud do when they look a key up.
func isReserved(key string) bool {
	if !strings.Contains(key, ".") {
		return false
	}
	key = strings.ToLower(key)
	return key == subjectTypeKey || key == subjectIDKey || key == resourceTypeKey ||
		slices.ContainsFunc([]string{subjectPrefix, actionPrefix, resourcePrefix}, func(prefix string) bool {
			return strings.HasPrefix(key, prefix)
		})
}

// conditionValue keeps a number as it was written. What a condition cannot use
// becomes nil, which is unreadable: left out, it could switch a deny off.
func conditionValue(n *jsontree.Node) any {
	if n.Kind != jsontree.Array {
		return scalar(n)
	}
	values := make([]any, len(n.Items))
	for i := range n.Items {
		values[i] = scalar(&n.Items[i])
	}
	return values
}

func scalar(n *jsontree.Node) any {
	if n.Kind == jsontree.String || n.Kind == jsontree.Number || n.Kind == jsontree.Bool {
		return n.Text
	}
	return nil
}

// A reader keeps its first error and goes on, so that request checks only once.
type reader struct{ err error }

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

// names refuses a list that it cannot read whole, because a name that is
// dropped takes the denies that are attached to it along.
func (rd *reader) names(id string, further *jsontree.Node) (names []string) {
	const path = subjectPrefix + "principals"
	if id != "" {
		names = append(names, id)
	}
	for _, n := range rd.optional(further, path, jsontree.Array) {
		if n.Kind != jsontree.String || n.Text == "" {
			rd.fail(fmt.Errorf("%s must hold only strings that are not empty", path))
		}
		names = append(names, n.Text)
	}
	return names
}

func (rd *reader) properties(into verdict.Context, entity *jsontree.Node, prefix string) {
	for _, n := range rd.optional(member(entity, "properties"), strings.TrimSuffix(prefix, "."), jsontree.Object) {
		into[prefix+n.Name] = conditionValue(&n)
	}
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
