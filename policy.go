package verdict

import (
	"slices"

	"github.com/verdict/verdict/internal/dialect"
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
// nil list is an absent element; an empty one is refused.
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

// source returns p in the form that dialects read. It shares the lists of p.
func (p *Policy) source() dialect.Policy {
	src := dialect.Policy{Version: p.Version, ID: p.ID, Principal: (*dialect.Callers)(p.Principal)}
	if p.Statements != nil {
		src.Statements = make([]dialect.Statement, len(p.Statements))
	}
	for i := range p.Statements {
		s := &p.Statements[i]
		conditions := slices.Grow([]dialect.Condition(nil), len(s.Conditions))
		for _, c := range s.Conditions {
			conditions = append(conditions, dialect.Condition(c))
		}
		src.Statements[i] = dialect.Statement{
			Sid: s.Sid, Effect: string(s.Effect),
			Principal: (*dialect.Callers)(s.Principal), NotPrincipal: (*dialect.Callers)(s.NotPrincipal),
			Action: s.Action, NotAction: s.NotAction,
			Resource: s.Resource, NotResource: s.NotResource,
			Conditions: conditions,
		}
	}
	return src
}
