// Package suite reads policy test suites, and the parts of them that the command
// also takes alone: requests and action sets.
package suite

import (
	"encoding/json"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// A Request is a request as it is written in JSON.
type Request struct {
	verdict.Request
	CrossAccount bool `json:"crossAccount,omitempty"`
}

// ReadRequest reads a request. Numbers keep their text.
func ReadRequest(doc *source.Doc, n jsontree.Node) Request {
	var r Request
	doc.Object(n, "the request",
		source.Member{Name: "principal", Read: func(n jsontree.Node) { r.Principal = doc.Strings(n, "the principal's names") }},
		source.Member{Name: "action", Required: true, Read: func(n jsontree.Node) { r.Action = readFilled(doc, n, "the action") }},
		source.Member{Name: "resource", Required: true, Read: func(n jsontree.Node) { r.Resource = readFilled(doc, n, "the resource") }},
		source.Member{Name: "context", Read: func(n jsontree.Node) { r.Context = readContext(doc, n) }},
		source.Member{Name: "crossAccount", Read: func(n jsontree.Node) {
			r.CrossAccount = doc.Is(n, jsontree.Bool, `"crossAccount"`) && n.Text == "true"
		}},
	)
	return r
}

// readFilled reads a string that must not be empty.
func readFilled(doc *source.Doc, n jsontree.Node, what string) string {
	if n.Kind == jsontree.String && n.Text == "" {
		doc.Fail(n.Offset, "empty-value", "%s is empty", what)
	}
	return doc.String(n, what)
}

func readContext(doc *source.Doc, n jsontree.Node) map[string]any {
	return readMembers(doc.Items(n, jsontree.Object, "the context"))
}

func readMembers(members []jsontree.Node) map[string]any {
	values := make(map[string]any, len(members))
	for _, member := range members {
		values[member.Name] = readValue(member)
	}
	return values
}

// readValue takes any JSON value. A null, an object or a list in a list is the
// engine's to find unreadable, so that a suite can show what then happens.
func readValue(n jsontree.Node) any {
	switch n.Kind {
	case jsontree.String:
		return n.Text
	case jsontree.Number:
		return json.Number(n.Text)
	case jsontree.Bool:
		return n.Text == "true"
	case jsontree.Object:
		return readMembers(n.Items)
	case jsontree.Array:
		values := make([]any, len(n.Items))
		for i, item := range n.Items {
			values[i] = readValue(item)
		}
		return values
	}
	return nil
}

// readActionSets reads Tencent's action sets, by number.
func readActionSets(doc *source.Doc, n jsontree.Node) map[string][]string {
	sets := map[string][]string{}
	for _, set := range doc.Items(n, jsontree.Object, "the action sets") {
		if !isSetNumber(set.Name) {
			doc.Fail(set.NameOffset, "action-sets", `%s is not the number of an action set; for permid/280649, write "280649"`, words.Quote(set.Name))
		}
		sets[set.Name] = doc.Strings(set, "the actions of set "+words.Quote(set.Name))
	}
	return sets
}

// ParseActionSets reads a file of action sets. The error is [verdict.Problems].
func ParseActionSets(f source.File) (map[string][]string, error) {
	doc := source.ReadDoc(f, 1)
	var sets map[string][]string
	if doc.OK() {
		sets = readActionSets(doc, doc.Root)
	}
	if !doc.OK() {
		return nil, doc.TakeProblems()
	}
	return sets, nil
}

func isSetNumber(name string) bool { return name != "" && strings.Trim(name, "0123456789") == "" }
