package prove

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// ReadFile reads the rules of a file by themselves. It may be a suite, whose other members
// then play no part.
func ReadFile(f source.File) ([]*Rule, verdict.Problems) {
	doc := source.ReadDoc(f, 1)
	if !doc.OK() {
		return nil, doc.TakeProblems()
	}
	var r Reader
	members := []source.Member{r.Rules(doc), r.Dialect(doc)}
	members[0].Required = true
	for _, name := range []string{"$schema", "name", "source", "actionSets", "policies", "layers", "account", "shared", "cases"} {
		members = append(members, source.Member{Name: name, Read: func(jsontree.Node) {}})
	}
	doc.Object(doc.Root, "the file of rules", members...)
	if doc.OK() && r.rules == nil {
		doc.Fail(doc.Root.Offset, "empty-value", "the file has no rules, so it cannot fail")
	}
	if !doc.OK() {
		return nil, doc.TakeProblems()
	}
	return r.Result(), nil
}

// A Reader reads the members of a document that are about rules.
type Reader struct {
	rules   []*Rule
	dialect verdict.Dialect
}

// Rules returns the member "rules".
func (r *Reader) Rules(doc *source.Doc) source.Member {
	return source.Member{Name: "rules", Read: func(list jsontree.Node) {
		for i, n := range doc.Items(list, jsontree.Array, `"rules"`) {
			rule := readRule(doc, n)
			rule.Name = cmp.Or(rule.Name, fmt.Sprint("rule ", i+1))
			r.rules = append(r.rules, rule)
		}
	}}
}

// Dialect returns the member "dialect".
func (r *Reader) Dialect(doc *source.Doc) source.Member {
	return source.Member{Name: "dialect", Read: func(n jsontree.Node) {
		r.dialect = verdict.Dialect(readChoice(doc, n, dialect.Names()...))
	}}
}

// Result returns the rules, once the document has been read.
func (r *Reader) Result() []*Rule {
	for _, rule := range r.rules {
		rule.Dialect = r.dialect
	}
	return r.rules
}

// goesWith gives the kind of rule that each optional member belongs to.
var goesWith = map[string]string{"unless": "never", "except": "never", "exempt": "never", "kind": "never", "when": "always"}

func readRule(doc *source.Doc, n jsontree.Node) *Rule {
	r := &Rule{Line: doc.Line(n.Offset)}
	_, r.Column = doc.Locate(n.Offset)
	texts := func(name string, into *[]string) source.Member {
		return source.Member{Name: name, Read: func(n jsontree.Node) { *into = doc.Strings(n, words.Quote(name)) }}
	}
	action, resource := texts("action", &r.Action), texts("resource", &r.Resource)
	action.Required, resource.Required = true, true
	block := func(n jsontree.Node) {
		if doc.Is(n, jsontree.Object, words.Quote(n.Name)) && len(n.Items) == 0 {
			doc.Fail(n.Offset, "empty-value", "%s is empty; want a condition block, or leave it out", words.Quote(n.Name))
		}
		r.Block = doc.Text[n.Offset:n.End]
	}
	isNever := false
	doc.Object(n, "the rule",
		source.Member{Name: "name", Read: func(n jsontree.Node) { r.Name = doc.String(n, "the name") }},
		source.Member{Name: "never", Read: func(n jsontree.Node) {
			isNever = true
			doc.Object(n, `"never"`, action, resource)
		}},
		source.Member{Name: "always", Read: func(n jsontree.Node) {
			r.Always = true
			doc.Object(n, `"always"`, texts("principal", &r.Principal), action, resource)
		}},
		source.Member{Name: "unless", Read: block},
		source.Member{Name: "when", Read: block},
		texts("except", &r.Except), texts("exempt", &r.Exempt),
		source.Member{Name: "kind", Read: func(n jsontree.Node) {
			r.Kind = verdict.Kind(readChoice(doc, n, string(verdict.IdentityPolicy), string(verdict.ResourcePolicy)))
		}},
	)
	if len(r.Principal) == 0 {
		r.Principal = nil
	}

	switch {
	case isNever && r.Always:
		doc.Fail(n.Offset, "conflicting-members", `this is not one rule: it has both "never" and "always"`)
	case !isNever && !r.Always && doc.OK():
		doc.Fail(n.Offset, "missing-member", `this is not a rule: it has no "never" and no "always"`)
	case isNever || r.Always:
		for _, member := range n.Items {
			if kind := goesWith[member.Name]; kind != "" && kind != r.Word() {
				doc.Fail(member.NameOffset, "conflicting-members", "%q goes with %q, not with %q", member.Name, kind, r.Word())
			}
		}
	}
	return r
}

func readChoice(doc *source.Doc, n jsontree.Node, choices ...string) string {
	text := doc.String(n, words.Quote(n.Name))
	if n.Kind == jsontree.String && !slices.Contains(choices, text) {
		doc.Fail(n.Offset, CodeBadRule, "unknown %q %s; %s", n.Name, words.Quote(text), words.Advise(text, choices))
	}
	return text
}
