package verdict

import (
	"io"
	"math"
	"os"
	"slices"

	"github.com/verdict/verdict/internal/arena"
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
	var space *jsontree.Space // without one, the tree lasts
	if o.Tree == nil {
		space = jsontree.Borrow()
		defer space.Release()
	}
	doc, faults := document.Read(data, &o, space)
	if o.Tree != nil {
		*o.Tree = doc
	}
	p := parser{Faults: document.NewFaults(doc, faults), doc: doc}
	policy := p.policy(&o)
	if faults := p.Shown(); faults != nil {
		return nil, problemsIn(doc, o.Name, faults)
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
	document.Faults
	doc     *jsontree.Document
	dialect *dialect.Dialect

	lists      arena.Slab[string]
	principals arena.Slab[Principal]
}

func (p *parser) policy(o *option.Parse) *Policy {
	root := &p.doc.Root
	if root.Kind == jsontree.Invalid || !p.is(root, jsontree.Object, "a policy") {
		return nil
	}
	policy := &Policy{Name: o.Name, Version: p.Version(o.Dialect)}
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
	for _, f := range policy.check(p.dialect, nil, o.Kind) {
		p.AddAtPath(f)
	}
	if o.MaxCost != nil && p.Shown() == nil {
		for _, f := range policy.checkCost(p.dialect, *o.MaxCost) {
			p.AddAtPath(f)
		}
	}
	return policy
}

func (p *parser) statements(n *jsontree.Node) []Statement {
	const usualEntries = 4
	statements := make([]Statement, n.Len())
	p.lists.Expect(usualEntries * len(statements))
	p.principals.Expect(len(statements))
	for i := range statements {
		if p.is(n.At(i), jsontree.Object, "a statement") {
			p.statement(n.At(i), &statements[i])
		}
		if p.IsFull() {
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
		case p.IsFull():
		case ok:
			p.repeated(item)
		default:
			p.AddAtName(item, dialect.CodeUnknownMember, p.dialect.UnknownMember(item.Name, known))
		}
	}
}

func (p *parser) repeated(n *jsontree.Node) {
	p.AddAtName(n, dialect.CodeRepeatedMember, words.Quote(n.Name)+" is repeated in another letter case; want it once")
}

func (p *parser) principal(n *jsontree.Node) *Principal {
	principal := p.principals.New()
	switch isList := n.Kind == jsontree.Array; {
	case n.Kind == jsontree.Object:
		principal.Keyed = make(map[string][]string, len(n.Items))
		for i := range n.Items {
			principal.Keyed[n.Items[i].Name] = p.texts(&n.Items[i])
		}
	case isList && len(n.Items) == 0:
		principal.EmptyList = true
	case isList && p.dialect.BareList, n.Kind == jsontree.String:
		principal.Names = p.texts(n)
	default:
		p.WrongType(n, words.Quote(n.Name), p.dialect.PrincipalForms())
	}
	return principal
}

func (p *parser) conditions(n *jsontree.Node) []Condition {
	if n.Kind == jsontree.Array && len(n.Items) == 0 && p.dialect.EmptyConditionList {
		return nil
	}
	if n.Kind != jsontree.Object {
		p.WrongType(n, words.Quote(n.Name), "an object of the form {operator: {key: values}}")
		return nil
	}
	var conditions []Condition
	seen := make([]*dialect.Operator, 0, 8)
	for i := 0; i < len(n.Items) && !p.IsFull(); i++ {
		keys := &n.Items[i]
		switch op := p.dialect.Operator(keys.Name); {
		case op == nil:
			p.AddAtName(keys, dialect.CodeUnknownOperator, p.dialect.UnknownOperator(keys.Name))
		case slices.Contains(seen, op):
			p.repeated(keys)
		case keys.Kind != jsontree.Object:
			p.WrongType(keys, words.Quote(keys.Name), "an object of the form {key: values}")
		case len(keys.Items) == 0 && !p.dialect.EmptyConditions:
			p.Add(keys, dialect.CodeEmpty, words.Quote(keys.Name)+" has no keys; want at least one")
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
	values := p.lists.Take(n.Len())
	for i := range values {
		item := n.At(i)
		if item.Kind == jsontree.Null || item.Kind == jsontree.Array || item.Kind == jsontree.Object {
			p.WrongType(item, "a value of "+words.Quote(n.Name), "a string, a number or a Boolean")
		}
		values[i] = item.Text
	}
	return values
}

// texts reads a string or a list of strings. The result is never nil.
func (p *parser) texts(n *jsontree.Node) []string {
	texts := p.lists.Take(n.Len())
	for i := range texts {
		texts[i] = p.text(n.At(i), n.Name)
	}
	return texts
}

func (p *parser) text(n *jsontree.Node, member string) string {
	if n.Kind != jsontree.String {
		p.WrongType(n, "a value of "+words.Quote(member), "a string")
		return ""
	}
	return n.Text
}

func (p *parser) is(n *jsontree.Node, kind jsontree.Kind, what string) bool {
	if n.Kind != kind {
		p.WrongType(n, what, kind.String())
	}
	return n.Kind == kind
}
