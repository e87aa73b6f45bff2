package lint

import (
	"slices"
	"sort"
	"sync"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/vocab"
)

// A policy joins what a document means with where each part is written.
type policy struct {
	*cloud
	dialect    *dialect.Dialect
	written    *verdict.Policy
	doc        *jsontree.Document
	kind       verdict.Kind // empty if the caller did not say
	use        option.Use
	principal  element // at the level of the policy
	statements []statement

	unknown []option.Parts // see [option.Parse]

	rules        []*definition
	catalog      *vocab.Catalog
	effort       int                 // see [policy.afford]
	nearServices map[string][]string // see [policy.servicesNear]
	misfits      func() []misfit     // found once, for three rules
}

type statement struct {
	written                     *verdict.Statement
	rule                        rule.Rule // of the effect, the principal and the conditions
	node                        *jsontree.Node
	principal, action, resource element // principal is the statement's own
	conditions                  []condition
	origin
}

func (s *statement) allows() bool { return !s.rule.Deny }

// An element is a member, such as Action or NotAction, and its strings.
type element struct {
	node    *jsontree.Node // nil if it is absent
	not     bool
	entries []*jsontree.Node
}

// A condition is one key under one operator.
type condition struct {
	written       verdict.Condition
	rule          *rule.Condition
	op            *dialect.Operator
	operator, key *jsontree.Node
	values        []*jsontree.Node

	// keyIsNeeded says that some condition of the statement fails without the key.
	keyIsNeeded bool

	known knownKey // zero if no catalogue has the key
}

// A cloud is what the rules that several clouds share need to know of each.
type cloud struct {
	scheme       string // starts the name of a resource
	shape        string // of that name, for messages
	exactActions bool   // letter case matters in an action
	keyPrefix    string // of the keys that belong to no service, in lower case
	storage      storage
	identity     identity

	famous         []string          // services whose names no user would take, though their lists are sparse
	products       map[string]string // the prefix of each product that is often written under another name
	fieldFault     func(resourceName) string
	principalFault func(s *statement, key, entry string) string
}

var clouds = map[verdict.Dialect]*cloud{alibaba: &alibabaCloud, tencent: &tencentCloud, jdcloud: &jdCloud, aws: &awsCloud}

func (c Checker) readPolicy(data []byte, opts []verdict.ParseOption) (*policy, error) {
	written, err := verdict.Parse(data, opts...)
	if err != nil {
		return nil, err
	}
	set, err := verdict.Compile([]*verdict.Policy{withoutNames(*written)})
	if err != nil {
		return nil, err
	}
	p := &policy{cloud: clouds[written.Dialect()], dialect: dialect.ByVersion(written.Version), written: written, doc: door.Tree(data, opts)}
	p.catalog = vocab.Open(c.Catalog)
	p.rules, p.unknown = rulesFor(p.dialect), option.ForParse(opts).Unknown
	p.use = option.ForParse(opts).Use
	if kind := option.ForParse(opts).Kind; kind != nil {
		p.kind = verdict.Kind(*kind)
	}
	p.principal = readElement(&p.doc.Root, dialect.Principal, dialect.NotPrincipal)
	nodes := leavesOf(memberOf(&p.doc.Root, dialect.Statements))
	inside, _ := door.Open(set)
	for i, s := range inside.Statements() {
		p.statements = append(p.statements, p.readStatement(nodes[i], &written.Statements[i], s.Rule))
	}
	p.nearServices = map[string][]string{}
	p.findOrigins()
	p.misfits = sync.OnceValue(p.findMisfits)
	return p, nil
}

// unknownAt returns the unknown parts of the statement at an offset. A place before
// any statement counts as the first one's.
func (p *policy) unknownAt(offset int) option.Parts {
	if p.unknown == nil {
		return 0
	}
	next := sort.Search(len(p.statements), func(i int) bool { return p.statements[i].node.Offset > offset })
	return p.unknown[max(next-1, 0)]
}

// withoutNames drops the actions and resources. The rules read those as written, so
// compiling them would only cost an index, and need the action sets.
func withoutNames(p verdict.Policy) *verdict.Policy {
	p.Statements = slices.Clone(p.Statements)
	for i := range p.Statements {
		s := &p.Statements[i]
		s.Action, s.NotAction, s.Resource, s.NotResource = []string{"*"}, nil, []string{"*"}, nil
	}
	return &p
}

func (p *policy) readStatement(n *jsontree.Node, written *verdict.Statement, r rule.Rule) statement {
	s := statement{
		written: written, rule: r, node: n,
		principal: readElement(n, dialect.Principal, dialect.NotPrincipal),
		action:    readElement(n, dialect.Action, dialect.NotAction),
		resource:  readElement(n, dialect.Resource, dialect.NotResource),
	}
	needed := map[rule.Key]bool{}
	for _, c := range r.Conditions {
		needed[c.Key] = needed[c.Key] || !c.IfMissing || c.Key.Source != rule.FromContext
	}
	for _, operator := range itemsOf(memberOf(n, dialect.Conditions)) {
		for _, key := range itemsOf(operator) {
			i := len(s.conditions)
			s.conditions = append(s.conditions, condition{
				written: written.Conditions[i], rule: &r.Conditions[i], op: p.dialect.Operator(operator.Name),
				operator: operator, key: key, values: leavesOf(key), keyIsNeeded: needed[r.Conditions[i].Key],
				known: p.knownKey(key.Name),
			})
		}
	}
	return s
}

func readElement(parent *jsontree.Node, member, notMember dialect.Member) element {
	e := element{node: memberOf(parent, member)}
	if not := memberOf(parent, notMember); not != nil {
		e = element{node: not, not: true}
	}
	for _, list := range e.lists() {
		e.entries = append(e.entries, leavesOf(list)...)
	}
	return e
}

// lists returns the element's value, or that of each key of a keyed principal.
func (e element) lists() []*jsontree.Node {
	switch {
	case e.node == nil:
		return nil
	case e.node.Kind == jsontree.Object:
		return itemsOf(e.node)
	}
	return []*jsontree.Node{e.node}
}

// find returns the first entry whose text passes test, or nil.
func (e element) find(test func(string) bool) *jsontree.Node {
	for _, entry := range e.entries {
		if test(entry.Text) {
			return entry
		}
	}
	return nil
}

// principalOf returns the principal that holds for s, at either level.
func (p *policy) principalOf(s *statement) element {
	if p.principal.node != nil {
		return p.principal
	}
	return s.principal
}

func memberOf(object *jsontree.Node, member dialect.Member) *jsontree.Node {
	for i := range object.Items {
		if _, ok := dialect.Find([]dialect.Member{member}, object.Items[i].Name); ok {
			return &object.Items[i]
		}
	}
	return nil
}

// itemsOf returns the items of a list or the members of an object. n may be nil.
func itemsOf(n *jsontree.Node) (items []*jsontree.Node) {
	for i := 0; n != nil && i < len(n.Items); i++ {
		items = append(items, &n.Items[i])
	}
	return items
}

// leavesOf reads a single value as a list of one.
func leavesOf(n *jsontree.Node) []*jsontree.Node {
	if n.Kind != jsontree.Array {
		return []*jsontree.Node{n}
	}
	return itemsOf(n)
}
