package verdict

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/words"
)

// Parse reads one policy document: strict JSON, in UTF-8 or UTF-16. Its version
// selects the dialect. Whatever the dialect does not define is refused, because
// a condition that is dropped in silence is a hole.
//
// The error, if there is one, is [Problems] with all that could be found, and the
// policy is then nil. A policy that parses also compiles, given the action sets
// that it names. Time and memory grow in step with the size of data, which Parse
// does not keep.
func Parse(data []byte, opts ...ParseOption) (*Policy, error) {
	o := option.ForParse(opts)
	doc, faults := document.Read(data, &o)
	p := parser{faultList: newFaultList(doc, faults), options: &o}
	var policy *Policy
	if doc.Root.Kind != jsontree.Invalid {
		policy = p.policy(&doc.Root)
	}
	if len(p.faults) > 0 {
		return nil, p.problems(o.Name)
	}
	return policy, nil
}

// ParseFile is [Parse] on the contents of a file, with [WithEnvelopes] and the path
// as the policy's name, unless [WithName] gives another. It reads no further than
// the size limit.
//
// The error is a [*os.PathError] if the file cannot be read, and else [Problems].
func ParseFile(path string, opts ...ParseOption) (*Policy, error) {
	opts = append([]ParseOption{WithName(path), WithEnvelopes()}, opts...)
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	// One byte more than the limit is enough for Parse to refuse.
	limit := min(int64(option.ForParse(opts).MaxSize), math.MaxInt64-1) + 1
	data, err := io.ReadAll(io.LimitReader(f, limit))
	if err != nil {
		return nil, err
	}
	return Parse(data, opts...)
}

// A parser checks the shape of a document, and leaves the meaning of its strings
// to the dialect, which checks a policy built in Go in the same way. In place of
// a value of the wrong type it puts an empty one, so that indexes stay true.
type parser struct {
	faultList
	options *option.Parse
	dialect *dialect.Dialect
}

func (p *parser) policy(root *jsontree.Node) *Policy {
	if !p.is(root, jsontree.Object, "a policy") {
		return nil
	}
	policy := &Policy{Name: p.options.Name, Version: p.version(root)}
	if p.dialect = dialect.ByVersion(policy.Version); p.dialect == nil {
		return nil
	}
	p.eachMember(root, p.dialect.PolicyMembers, func(member dialect.Member, n *jsontree.Node) {
		switch member {
		case dialect.ID:
			policy.ID = p.text(n, n.Name)
		case dialect.Principal:
			policy.Principal = p.principal(n)
		case dialect.Statements:
			policy.Statements = p.statements(n)
		}
	})
	_, faults := p.dialect.Lower(policy.source(), dialect.ActionSets{Optional: true})
	for _, f := range slices.Concat(faults, p.kindFaults(policy)) {
		p.addAtPath(f)
	}
	return policy
}

func (p *parser) statements(n *jsontree.Node) []Statement {
	items := itemsOf(n)
	statements := make([]Statement, len(items))
	for i, item := range items {
		if p.is(item, jsontree.Object, "a statement") {
			p.statement(item, &statements[i])
		}
		if p.isFull() {
			return statements[:i+1]
		}
	}
	return statements
}

func (p *parser) statement(n *jsontree.Node, s *Statement) {
	s.Line, s.Column = p.doc.Locate(n.Offset)
	p.eachMember(n, p.dialect.StatementMembers, func(member dialect.Member, n *jsontree.Node) {
		switch member {
		case dialect.Sid:
			s.Sid = p.text(n, n.Name)
		case dialect.Effect:
			s.Effect = Effect(p.text(n, n.Name))
			if effect, ok := dialect.Find([]Effect{Allow, Deny}, n.Text); ok {
				s.Effect = effect
			}
		case dialect.Principal:
			s.Principal = p.principal(n)
		case dialect.NotPrincipal:
			s.NotPrincipal = p.principal(n)
		case dialect.Action:
			s.Action = p.texts(n)
		case dialect.NotAction:
			s.NotAction = p.texts(n)
		case dialect.Resource:
			s.Resource = p.texts(n)
		case dialect.NotResource:
			s.NotResource = p.texts(n)
		case dialect.Conditions:
			s.Conditions = p.conditions(n)
		}
	})
}

// eachMember visits the known members of an object, and refuses the others. It
// goes on when the list of faults is full, or a later member would seem missing.
func (p *parser) eachMember(n *jsontree.Node, known []dialect.Member, visit func(dialect.Member, *jsontree.Node)) {
	seen := make([]dialect.Member, 0, 16)
	for i := range n.Items {
		item := &n.Items[i]
		switch member, ok := dialect.Find(known, item.Name); {
		case ok && !slices.Contains(seen, member):
			seen = append(seen, member)
			visit(member, item)
		case p.isFull():
		case ok:
			p.repeated(item)
		default:
			p.addAtName(item, dialect.CodeUnknownMember, p.dialect.UnknownMember(item.Name, known))
		}
	}
}

func (p *parser) repeated(n *jsontree.Node) {
	p.addAtName(n, dialect.CodeRepeatedMember, words.Quote(n.Name)+" is repeated in another letter case; want it once")
}

func (p *parser) principal(n *jsontree.Node) *Principal {
	switch isList := n.Kind == jsontree.Array; {
	case n.Kind == jsontree.Object:
		keyed := make(map[string][]string, len(n.Items))
		for i := range n.Items {
			keyed[n.Items[i].Name] = p.texts(&n.Items[i])
		}
		return &Principal{Keyed: keyed}
	case isList && len(n.Items) == 0:
		return &Principal{EmptyList: true}
	case isList && p.dialect.BareList, n.Kind == jsontree.String:
		return &Principal{Names: p.texts(n)}
	}
	p.wrongType(n, words.Quote(n.Name), p.dialect.PrincipalForms())
	return &Principal{}
}

func (p *parser) conditions(n *jsontree.Node) []Condition {
	if n.Kind == jsontree.Array && len(n.Items) == 0 && p.dialect.EmptyConditionList {
		return nil
	}
	if n.Kind != jsontree.Object {
		p.wrongType(n, words.Quote(n.Name), "an object of the form {operator: {key: values}}")
		return nil
	}
	var conditions []Condition
	var seen []*dialect.Operator
	for i := 0; i < len(n.Items) && !p.isFull(); i++ {
		keys := &n.Items[i]
		switch op := p.dialect.Operator(keys.Name); {
		case op == nil:
			p.addAtName(keys, dialect.CodeUnknownOperator, p.dialect.UnknownOperator(keys.Name))
		case slices.Contains(seen, op):
			p.repeated(keys)
		case keys.Kind != jsontree.Object:
			p.wrongType(keys, words.Quote(keys.Name), "an object of the form {key: values}")
		case len(keys.Items) == 0 && !p.dialect.EmptyConditions:
			p.add(keys, dialect.CodeEmpty, words.Quote(keys.Name)+" has no keys; want at least one")
		default:
			seen = append(seen, op)
			for j := range keys.Items {
				conditions = append(conditions, Condition{keys.Name, keys.Items[j].Name, p.values(&keys.Items[j])})
			}
		}
	}
	return conditions
}

// values reads the values of a key. A number or a Boolean is its text.
func (p *parser) values(n *jsontree.Node) []string {
	values := make([]string, 0, max(1, len(n.Items)))
	for _, item := range itemsOf(n) {
		if item.Kind == jsontree.Null || item.Kind == jsontree.Array || item.Kind == jsontree.Object {
			p.wrongType(item, "a value of "+words.Quote(n.Name), "a string, a number or a Boolean")
		}
		values = append(values, item.Text)
	}
	return values
}

// texts reads a string or a list of strings. The result is never nil.
func (p *parser) texts(n *jsontree.Node) []string {
	texts := make([]string, 0, max(1, len(n.Items)))
	for _, item := range itemsOf(n) {
		texts = append(texts, p.text(item, n.Name))
	}
	return texts
}

func (p *parser) text(n *jsontree.Node, member string) string {
	if n.Kind != jsontree.String {
		p.wrongType(n, "a value of "+words.Quote(member), "a string")
		return ""
	}
	return n.Text
}

// itemsOf reads a single value as a list of one.
func itemsOf(n *jsontree.Node) []*jsontree.Node {
	if n.Kind != jsontree.Array {
		return []*jsontree.Node{n}
	}
	items := make([]*jsontree.Node, len(n.Items))
	for i := range items {
		items[i] = &n.Items[i]
	}
	return items
}

func (p *parser) is(n *jsontree.Node, kind jsontree.Kind, what string) bool {
	if n.Kind != kind {
		p.wrongType(n, what, kind.String())
	}
	return n.Kind == kind
}

func (p *parser) wrongType(n *jsontree.Node, what, want string) {
	found := n.Kind.String()
	if n.Kind == jsontree.String || n.Kind == jsontree.Number || n.Kind == jsontree.Bool {
		found += ", " + words.Quote(n.Text)
	}
	p.add(n, dialect.CodeWrongType, fmt.Sprintf("%s is %s; want %s", what, found, want))
}
