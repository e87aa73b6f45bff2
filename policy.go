package verdict

import (
	"errors"
	"maps"
	"slices"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// A Policy is a policy document as it was written. It is plain data: a program
// may build or change one, and [Compile] checks it as strictly as [Parse] does.
//
// Its JSON form is the document itself. A round trip keeps the meaning, but not
// Name, AttachedTo or positions: a policy that is read back is attached to
// everyone until you say otherwise.
type Policy struct {
	// Name identifies the policy in decisions and messages.
	Name string

	// AttachedTo, unless it is nil, makes the policy count only for a request
	// that has one of these names in its Principal, compared exactly. An empty
	// list attaches the policy to nobody. To build the list with append, start
	// from an empty one: if nothing is appended to nil, that is everyone.
	AttachedTo []string

	Version    string     // selects the dialect
	ID         string     // AWS only; it has no effect
	Principal  *Principal // Tencent and JD Cloud only; it holds for every statement
	Statements []Statement
}

// A Statement allows or denies the requests that match all of its elements. A
// nil list is an absent element; an empty one is refused. Beside a principal, an
// absent resource is every resource, as in a role's trust policy.
type Statement struct {
	Sid                     string
	Effect                  Effect
	Principal, NotPrincipal *Principal
	Action, NotAction       []string
	Resource, NotResource   []string
	Conditions              []Condition

	// Line and Column say where the statement starts, if it was parsed.
	Line, Column int
}

// A Condition tests one key of a request's context. A number or Boolean in the
// document is here as its text.
type Condition struct {
	Operator, Key string
	Values        []string
}

// A Principal says which callers a statement is about. Exactly one field is
// set, so a list that turns out empty is refused and never means everyone.
type Principal struct {
	Names     []string            // the bare form: "*" or ["1234", "5678"]
	Keyed     map[string][]string // the keyed form: {"Service": ["ecs.aliyuncs.com"]}
	EmptyList bool                // [], which Alibaba Cloud reads as every caller
}

// Entries returns all that p lists for one kind of caller, such as "AWS" or "Service".
// Use it in place of Keyed[kind], which keeps the author's letter case and so misses
// {"aws": "*"}. The bare form counts for every kind, and EmptyList is "*". A nil p
// lists nothing.
func (p *Principal) Entries(kind string) []string {
	if p == nil {
		return nil
	}
	entries := slices.Clone(p.Names)
	if p.EmptyList {
		entries = append(entries, "*")
	}
	for _, written := range slices.Sorted(maps.Keys(p.Keyed)) {
		if value.EqualFold(written, kind) {
			entries = append(entries, p.Keyed[written]...)
		}
	}
	return entries
}

// Literal spells text so that it stands for itself alone in a resource or a condition's
// value, in a policy of that version. Use it for any name that a user chose: pasted in
// as it is, a folder named "what?" also matches "whats".
//
// Only AWS's "2012-10-17" has escapes. For any other version, text that could be read
// as a wildcard or a variable is an error. A colon stays a colon, so put the result
// after the last one that parts the fields of a cloud's name. Text that starts like such
// a name and leaves a field open, as "arn:aws" does, is an error too.
func Literal(version, text string) (string, error) {
	d := dialect.ByVersion(version)
	if d == nil {
		return "", errors.New(dialect.UnknownVersion("unknown version " + words.Quote(version)))
	}
	return d.Literal(version, text)
}

// An Effect is what a statement does. The zero Effect is refused.
type Effect string

// The effects.
const (
	Allow Effect = "Allow"
	Deny  Effect = "Deny"
)

// A Dialect is one cloud's policy language.
type Dialect string

// The dialects, with the versions that select them.
const (
	Alibaba Dialect = "alibaba" // "1"
	Tencent Dialect = "tencent" // "2.0" and "3.0"
	JDCloud Dialect = "jdcloud" // "3"
	AWS     Dialect = "aws"     // "2012-10-17" and "2008-10-17"
)

// Dialect returns the dialect that the policy's Version selects, or "".
func (p *Policy) Dialect() Dialect {
	if p == nil {
		return ""
	}
	if d := dialect.ByVersion(p.Version); d != nil {
		return Dialect(d.Name)
	}
	return ""
}

// check returns what the dialect has against the strings of p, and what a kind has, if
// that is not nil. With nil sets, p may name any action set.
func (p *Policy) check(d *dialect.Dialect, sets *dialect.ActionSets, kind *string) []dialect.Fault {
	c := d.Checker(p.Version, sets)
	if c.Policy(p.ID, p.Principal.callers(), p.Statements != nil, len(p.Statements)); kind != nil {
		c.Kind(*kind, p.Principal.callers(), nil)
	}
	for i := 0; i < len(p.Statements) && c.Statement(i); i++ {
		s := &p.Statements[i]
		c.Sid(s.Sid)
		c.Effect(string(s.Effect))
		c.Principals(s.Principal.callers(), s.NotPrincipal.callers())
		c.Actions(s.Action, s.NotAction)
		c.Resources(s.Resource, s.NotResource)
		for _, condition := range s.Conditions {
			c.Condition(condition.Operator, condition.Key, condition.Values)
		}
		if kind != nil {
			c.Kind(*kind, s.Principal.callers(), s.NotPrincipal.callers())
		}
	}
	return c.Faults
}

func (p *Principal) callers() *dialect.Callers { return (*dialect.Callers)(p) }

// MarshalJSON writes the policy document, in its dialect's spelling. It refuses,
// with [Problems], a policy that [Parse] would not read back, but does not check
// its size: a document of over 1 MiB needs Parse with [WithMaxSize].
func (p Policy) MarshalJSON() ([]byte, error) {
	if problems := p.problems(nil); problems != nil {
		return nil, problems.capped()
	}
	return p.json(), nil
}

func (p *Policy) json() []byte {
	d := dialect.ByVersion(p.Version)
	statements := make([][]byte, len(p.Statements))
	for i := range p.Statements {
		statements[i] = p.Statements[i].json(d)
	}
	return document.Members(d, d.PolicyMembers, map[dialect.Member][]byte{
		dialect.Version:    document.Text(p.Version),
		dialect.ID:         document.Text(p.ID),
		dialect.Principal:  document.Principal(p.Principal.callers()),
		dialect.Statements: document.List(statements),
	})
}

func (s *Statement) json(d *dialect.Dialect) []byte {
	effect, _ := dialect.Find([]dialect.Member{dialect.Allow, dialect.Deny}, string(s.Effect))
	var conditions document.Conditions
	for _, c := range s.Conditions {
		conditions.Add(d.Operator(c.Operator).Name, c.Key, c.Values)
	}
	return document.Members(d, d.StatementMembers, map[dialect.Member][]byte{
		dialect.Sid:          document.Text(s.Sid),
		dialect.Effect:       document.Text(d.Spell(effect)),
		dialect.Principal:    document.Principal(s.Principal.callers()),
		dialect.NotPrincipal: document.Principal(s.NotPrincipal.callers()),
		dialect.Action:       document.Texts(s.Action),
		dialect.NotAction:    document.Texts(s.NotAction),
		dialect.Resource:     document.Texts(s.Resource),
		dialect.NotResource:  document.Texts(s.NotResource),
		dialect.Conditions:   conditions.JSON(),
	})
}

// UnmarshalJSON reads a document as [Parse] does without options. It leaves Name
// and AttachedTo as they are, and on an error it changes nothing.
func (p *Policy) UnmarshalJSON(data []byte) error {
	parsed, err := Parse(data, WithName(p.Name))
	if err != nil {
		return err
	}
	parsed.AttachedTo = p.AttachedTo
	*p = *parsed
	return nil
}
