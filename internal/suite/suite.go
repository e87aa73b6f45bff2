package suite

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/prove"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// A Suite is some policies, not yet parsed, and the decisions expected of them.
type Suite struct {
	Name, File string
	ActionSets map[string][]string
	Cases      []Case
	Rules      []*prove.Rule

	// Without layers, all the policies are in Identity.
	Layered                               bool
	Identity, Resource, Boundary, Session []Policy
	Control                               [][]Policy

	// With an account, each case's principal is one of its callers, and only Resource has policies.
	Account Account
	Shared  []Policy
}

// A Policy parses one policy: a file, a part of the suite's own file, or one inside a
// file of another format.
type Policy func(...verdict.ParseOption) (*verdict.Policy, error)

// SplitName takes a policy's name apart, given its suite's file. Decisions place
// a statement by name and line, so an inline policy that shares a line with the
// one before is named as in "inline policy 2 of suite.json".
func SplitName(name, suiteFile string) (inline, file string) {
	if inline, ok := strings.CutSuffix(name, " of "+suiteFile); ok && strings.HasPrefix(inline, inlinePrefix) {
		return inline, suiteFile
	}
	return "", name
}

const inlinePrefix = "inline policy "

// A Case is a request and the outcome that is expected.
type Case struct {
	Name    string
	Line    int
	Request Request
	Expect  string
}

// Expectations are the values of a case's "expect".
var Expectations = []string{"allow", "deny", "explicit_deny", "implicit_deny"}

// A suiteReader reads one suite.
type suiteReader struct {
	*source.Doc
	resolve  func(path string) ([]source.Policy, error)
	embedded func(dir, path string) Policy
	account  func(*source.Doc, jsontree.Node) Account

	inlineCount, lastInlineLine int
}

func (r *suiteReader) suite() Suite {
	s := Suite{File: r.Name}
	var cases []jsontree.Node
	var plain bool
	var rules prove.Reader
	ignore := func(n jsontree.Node) { r.String(n, words.Quote(n.Name)) }
	r.Object(r.Root, "the suite",
		source.Member{Name: "name", Read: func(n jsontree.Node) { s.Name = r.String(n, "the name") }},
		source.Member{Name: "source", Read: ignore},
		source.Member{Name: "actionSets", Read: func(n jsontree.Node) { s.ActionSets = readActionSets(r.Doc, n) }},
		source.Member{Name: "policies", Read: func(n jsontree.Node) { s.Identity, plain = r.policies(n, `"policies"`), true }},
		source.Member{Name: "layers", Read: func(n jsontree.Node) { r.layers(n, &s) }},
		source.Member{Name: "account", Read: func(n jsontree.Node) { s.Account = r.account(r.Doc, n) }},
		source.Member{Name: "shared", Read: func(n jsontree.Node) { s.Shared = r.policies(n, `"shared"`) }},
		source.Member{Name: "cases", Required: !hasMember(r.Root, "rules"), Read: func(n jsontree.Node) {
			cases = r.Items(n, jsontree.Array, `"cases"`)
		}},
		rules.Rules(r.Doc), rules.Dialect(r.Doc),
		source.Member{Name: "$schema", Read: ignore},
	)
	s.Rules = rules.Result()
	if len(cases)+len(s.Rules) == 0 && r.OK() {
		r.Fail(r.Root.Offset, "empty-value", "the suite has no cases, so it cannot fail")
	}
	switch {
	case s.Account != nil:
		s.Layered = true
		r.checkAccount(&s, plain)
	case s.Shared != nil:
		r.Fail(r.Root.Offset, "missing-member", `the suite has "shared" policies, but no "account" to attach them`)
	case plain && s.Layered:
		r.Fail(r.Root.Offset, "conflicting-members", `the suite has both "policies" and "layers"; keep one`)
	case !plain && !s.Layered && r.OK() && cases == nil:
		r.Fail(r.Root.Offset, "missing-member",
			`the suite has no "policies" and no "layers"; rules by themselves are for 'verdict check --rules'`)
	case !plain && !s.Layered && r.OK():
		r.Fail(r.Root.Offset, "missing-member", `the suite has no "policies" and no "layers"`)
	}
	for i, n := range cases {
		c := r.testCase(n)
		c.Name = cmp.Or(c.Name, fmt.Sprint("case ", i+1))
		if c.Request.CrossAccount && plain {
			r.Fail(n.Offset, "suite", `"crossAccount" has a meaning only in a suite with "layers"`)
		}
		if s.Account != nil && len(c.Request.Principal) != 1 {
			r.Fail(n.Offset, "suite", `with an account, the "principal" must be one caller: user/NAME or role/NAME`)
		}
		s.Cases = append(s.Cases, c)
	}
	s.Name = cmp.Or(s.Name, s.File)
	return s
}

func (r *suiteReader) layers(n jsontree.Node, s *Suite) {
	s.Layered = true
	layer := func(name string, into *[]Policy) source.Member {
		return source.Member{Name: name, Read: func(n jsontree.Node) { *into = r.policies(n, "the "+name+" layer") }}
	}
	r.Object(n, `"layers"`,
		layer("identity", &s.Identity), layer("resource", &s.Resource),
		layer("boundary", &s.Boundary), layer("session", &s.Session),
		source.Member{Name: "control", Read: func(n jsontree.Node) {
			for _, level := range r.Items(n, jsontree.Array, "the control layer") {
				s.Control = append(s.Control, r.policies(level, "a level of the control layer"))
			}
		}},
	)
}

func (r *suiteReader) policies(list jsontree.Node, what string) []Policy {
	var policies []Policy
	for _, n := range r.Items(list, jsontree.Array, what) {
		switch {
		case n.Kind == jsontree.Object:
			policies = append(policies, r.inline(n))
		case n.Kind != jsontree.String:
			r.Fail(n.Offset, "wrong-type", "a policy must be an object or the path of a file, not %s", n.Kind)
		case readFilled(r.Doc, n, "the path") != "":
			policies = append(policies, r.named(n)...)
		}
	}
	return policies
}

// named returns the policies at a path.
func (r *suiteReader) named(path jsontree.Node) (policies []Policy) {
	if r.embedded != nil {
		if policy := r.embedded(filepath.Dir(r.Name), path.Text); policy != nil {
			return []Policy{policy}
		}
	}
	files, err := r.resolve(path.Text)
	if err != nil {
		r.Fail(path.Offset, source.CodeUnreadable, "%s", words.Printable(err.Error()))
	}
	for _, f := range files {
		policies = append(policies, f.Parse)
	}
	return policies
}

func (r *suiteReader) inline(n jsontree.Node) Policy {
	name := r.Name
	r.inlineCount++
	if r.Line(n.Offset) == r.lastInlineLine {
		name = fmt.Sprintf("%s%d of %s", inlinePrefix, r.inlineCount, r.Name)
	}
	r.lastInlineLine = r.Line(n.End)
	return func(opts ...verdict.ParseOption) (*verdict.Policy, error) {
		return r.Policy(n, append(slices.Clip(opts), verdict.WithEnvelopes(), verdict.WithName(name))...)
	}
}

func (r *suiteReader) testCase(n jsontree.Node) Case {
	c := Case{Line: r.Line(n.Offset)}
	r.Object(n, "the case",
		source.Member{Name: "name", Read: func(n jsontree.Node) { c.Name = r.String(n, "the name") }},
		source.Member{Name: "request", Required: true, Read: func(n jsontree.Node) { c.Request = ReadRequest(r.Doc, n) }},
		source.Member{Name: "expect", Required: true, Read: func(n jsontree.Node) {
			c.Expect = r.String(n, `"expect"`)
			if n.Kind == jsontree.String && !slices.Contains(Expectations, c.Expect) {
				r.Fail(n.Offset, "suite", `unknown "expect" %s; %s`, words.Quote(c.Expect), words.Advise(c.Expect, Expectations))
			}
		}},
	)
	return c
}
