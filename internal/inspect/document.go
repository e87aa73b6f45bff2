package inspect

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
)

// Parse is [verdict.Parse], and also returns the policy's tree, out of any envelope.
func Parse(data []byte, opts []verdict.ParseOption) (*verdict.Policy, *jsontree.Document, error) {
	var tree *jsontree.Document
	keep := func(o *option.Parse) { o.Tree = &tree }
	policy, err := verdict.Parse(data, append(slices.Clip(opts), keep)...)
	return policy, tree, err
}

// A Document joins what a policy means with where each part is written.
type Document struct {
	Written    *verdict.Policy
	Dialect    *dialect.Dialect
	Tree       *jsontree.Document
	Principal  Element // at the level of the policy
	Statements []PlacedStatement
}

// A PlacedStatement is a statement of a [Document].
type PlacedStatement struct {
	Written *verdict.Statement
	Rule    rule.Rule // of the effect, the principal and the conditions
	Node    *jsontree.Node

	Principal, Action, Resource Element // Principal is the statement's own
	Conditions                  []Condition
}

// An Element is a member, such as Action or NotAction, and its strings.
type Element struct {
	Node    *jsontree.Node // nil if it is absent
	Not     bool
	Entries []*jsontree.Node
}

// A Condition is one key under one operator.
type Condition struct {
	Written       verdict.Condition
	Rule          *rule.Condition
	Op            *dialect.Operator
	Operator, Key *jsontree.Node
	Values        []*jsontree.Node

	// KeyIsNeeded says that some condition of the statement fails without the key.
	KeyIsNeeded bool
}

// ReadDocument parses a policy. It needs none of the action sets that the policy names.
func ReadDocument(data []byte, opts []verdict.ParseOption) (*Document, error) {
	written, tree, err := Parse(data, opts)
	if err != nil {
		return nil, err
	}
	_, compiled, err := Compile([]*verdict.Policy{withoutNames(*written)})
	if err != nil {
		return nil, err
	}
	d := &Document{Written: written, Dialect: Dialect(written), Tree: tree}
	d.Principal = readElement(&tree.Root, dialect.Principal, dialect.NotPrincipal)
	for i, n := range document.Leaves(document.Member(&tree.Root, dialect.Statements)) {
		s := PlacedStatement{
			Written: &written.Statements[i], Rule: compiled[i].Rule, Node: n,
			Principal: readElement(n, dialect.Principal, dialect.NotPrincipal),
			Action:    readElement(n, dialect.Action, dialect.NotAction),
			Resource:  readElement(n, dialect.Resource, dialect.NotResource),
		}
		s.readConditions(d.Dialect)
		d.Statements = append(d.Statements, s)
	}
	return d, nil
}

// withoutNames drops the actions and resources. A document has those as written, so
// compiling them would only cost an index, and need the action sets.
func withoutNames(p verdict.Policy) *verdict.Policy {
	p.Statements = slices.Clone(p.Statements)
	for i := range p.Statements {
		s := &p.Statements[i]
		s.Action, s.NotAction = []string{"*"}, nil
		s.Resource, s.NotResource = []string{"*"}, nil
	}
	return &p
}

func (s *PlacedStatement) readConditions(d *dialect.Dialect) {
	needed := map[rule.Key]bool{}
	for _, c := range s.Rule.Conditions {
		needed[c.Key] = needed[c.Key] || !c.IfMissing || c.Key.Source != rule.FromContext
	}
	for _, operator := range document.Items(document.Member(s.Node, dialect.Conditions)) {
		for _, key := range document.Items(operator) {
			i := len(s.Conditions)
			s.Conditions = append(s.Conditions, Condition{
				Written: s.Written.Conditions[i], Rule: &s.Rule.Conditions[i], Op: d.Operator(operator.Name),
				Operator: operator, Key: key, Values: document.Leaves(key),
				KeyIsNeeded: needed[s.Rule.Conditions[i].Key],
			})
		}
	}
}

func readElement(parent *jsontree.Node, member, notMember dialect.Member) Element {
	e := Element{Node: document.Member(parent, member)}
	if not := document.Member(parent, notMember); not != nil {
		e = Element{Node: not, Not: true}
	}
	for _, list := range e.Lists() {
		e.Entries = append(e.Entries, document.Leaves(list)...)
	}
	return e
}

// Lists returns the element's value, or that of each key of a keyed principal.
func (e Element) Lists() []*jsontree.Node {
	switch {
	case e.Node == nil:
		return nil
	case e.Node.Kind == jsontree.Object:
		return document.Items(e.Node)
	}
	return []*jsontree.Node{e.Node}
}

// Find returns the first entry whose text passes test, or nil.
func (e Element) Find(test func(string) bool) *jsontree.Node {
	for _, entry := range e.Entries {
		if test(entry.Text) {
			return entry
		}
	}
	return nil
}

// Has reports whether the text of some entry passes test.
func (e Element) Has(test func(string) bool) bool { return e.Find(test) != nil }
