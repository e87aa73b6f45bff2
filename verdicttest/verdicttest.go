// Package verdicttest tests policies inside go test.
//
// [Run] and [RunFS] run suites: JSON files of policies, requests and expected
// outcomes, the same that "verdict test" runs. docs/testing.md has their format.
//
//	func TestPolicies(t *testing.T) {
//		verdicttest.Run(t, "testdata")
//	}
//
// [Allowed], [Denied] and [ExplicitlyDenied] check cases that are written in Go,
// and [Compile] gives them a set. [Holds] proves a rule about all requests.
//
// A failure shows the request, the expectation, the decision and why each
// statement applied or did not. A test that could not fail is a failure too.
package verdicttest

import (
	"fmt"
	"io/fs"
	"testing"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/suite"
	"github.com/verdict/verdict/internal/words"
)

// Run runs the suites that [Load] finds at path. Each suite is a subtest, and
// each case a subtest of that. If Load fails, so does the test, at once. It logs
// each [Case.Warning], and each file that is passed over because of its name.
func Run(t *testing.T, path string, opts ...Option) {
	t.Helper()
	var passedOver []verdict.Problem
	keepWarnings := func(c *suite.Config) { c.Warn = func(p verdict.Problem) { passedOver = append(passedOver, p) } }
	suites, err := Load(path, append([]Option{keepWarnings}, opts...)...)
	for _, p := range passedOver {
		t.Logf("warning: %v", p)
	}
	if err != nil {
		t.Fatalf("the suites cannot be run:\n%v", err)
	}
	for _, s := range suites {
		t.Run(s.Name, func(t *testing.T) {
			t.Helper()
			for _, c := range s.Cases {
				t.Run(c.Name, func(t *testing.T) {
					t.Helper()
					if err := c.Check(); err != nil {
						t.Errorf("%s:%d:\n%v", words.Printable(s.File), c.Line, err)
					} else if warning := c.Warning(); warning != nil {
						t.Logf("%s:%d: warning: %v", words.Printable(s.File), c.Line, warning)
					}
				})
			}
		})
	}
}

// RunFS is [Run] for all of a file system, such as an [embed.FS]. The policies
// that the suites name must be in it too.
func RunFS(t *testing.T, fsys fs.FS, opts ...Option) {
	t.Helper()
	if fsys == nil {
		t.Fatal("the file system is nil")
	}
	Run(t, ".", append([]Option{func(c *suite.Config) { c.FS = fsys }}, opts...)...)
}

// Allowed fails the test unless e allows r. Like [testing.T.Error] it lets the
// test go on, and it reports whether the check passed.
func Allowed(t testing.TB, e verdict.Evaluator, r verdict.Request) bool {
	t.Helper()
	return expect(t, Case{Evaluator: e, Request: r, Expect: verdict.Allowed.String()})
}

// Denied is like [Allowed], for a request that must be denied in either way. A
// nil evaluator, or a request without an action or a resource, fails the test,
// since it would be denied whatever the policies say.
func Denied(t testing.TB, e verdict.Evaluator, r verdict.Request) bool {
	t.Helper()
	return expect(t, Case{Evaluator: e, Request: r, Expect: eitherDeny})
}

// ExplicitlyDenied is like [Denied], for a request that a statement must deny,
// so that no allow that is added later can let it through.
func ExplicitlyDenied(t testing.TB, e verdict.Evaluator, r verdict.Request) bool {
	t.Helper()
	return expect(t, Case{Evaluator: e, Request: r, Expect: verdict.ExplicitDeny.String()})
}

// Strict is [WithStrict] for cases written in Go: an assertion that is given the
// result in place of t fails on its [Case.Warning].
func Strict(t testing.TB) testing.TB { return strictTB{t} }

type strictTB struct{ testing.TB }

// Compile returns the set of some policy documents. If one of them is refused, it
// stops the test.
func Compile(t testing.TB, documents ...string) *verdict.Set {
	t.Helper()
	policies := make([]*verdict.Policy, len(documents))
	for i, document := range documents {
		policy, err := verdict.Parse([]byte(document), verdict.WithName(fmt.Sprint("policy ", i+1)))
		if err != nil {
			t.Fatalf("\n%v", err)
		}
		policies[i] = policy
	}
	set, err := verdict.Compile(policies)
	if err != nil {
		t.Fatalf("\n%v", err)
	}
	return set
}

func expect(t testing.TB, c Case) bool {
	t.Helper()
	_, c.strict = t.(strictTB)
	err := c.Check()
	if err != nil {
		t.Errorf("\n%v", err)
	} else if warning := c.Warning(); warning != nil {
		t.Logf("warning: %v", warning)
	}
	return err == nil
}
