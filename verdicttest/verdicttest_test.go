package verdicttest_test

import (
	"fmt"
	"os"
	"os/exec"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydir"
	"github.com/verdict/verdict/verdicttest"
)

const docsPolicy = `{"Version": "1", "Statement": [
	{"Effect": "Allow", "Action": "docs:Read", "Resource": "*"},
	{"Effect": "Deny", "Action": "docs:Delete", "Resource": "*"}]}`

func folder(nameAndText ...string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for i := 0; i < len(nameAndText); i += 2 {
		fsys[nameAndText[i]] = &fstest.MapFile{Data: []byte(nameAndText[i+1])}
	}
	return fsys
}

func docs(t *testing.T) *policydir.Watcher {
	t.Helper()
	w, err := policydir.WatchFS(folder("docs.json", docsPolicy), policydir.WithInterval(0))
	require.NoError(t, err)
	return w
}

// A recorder is a test that keeps its failure.
type recorder struct {
	testing.TB
	failure, log string
}

func (r *recorder) Logf(format string, args ...any) { r.log += fmt.Sprintf(format, args...) }

func (r *recorder) Errorf(format string, args ...any) { r.failure += fmt.Sprintf(format, args...) }

type assertion func(testing.TB, verdict.Evaluator, verdict.Request) bool

func TestEachAssertionFailsExactlyWhenItShould(t *testing.T) {
	for name, test := range map[string]struct {
		check  assertion
		passes map[string]bool
	}{
		"Allowed":          {verdicttest.Allowed, map[string]bool{"docs:Read": true}},
		"Denied":           {verdicttest.Denied, map[string]bool{"docs:Write": true, "docs:Delete": true}},
		"ExplicitlyDenied": {verdicttest.ExplicitlyDenied, map[string]bool{"docs:Delete": true}},
	} {
		for _, action := range []string{"docs:Read", "docs:Write", "docs:Delete", ""} {
			r := &recorder{TB: t}
			passed := test.check(r, docs(t), verdict.Request{Action: action, Resource: "docs/1"})
			assert.Equal(t, test.passes[action], passed, "%s of %q", name, action)
			assert.Equal(t, test.passes[action], r.failure == "", "%s of %q: %s", name, action, r.failure)
		}
	}
}

func TestADenialThatNoPolicyCouldChangeIsAFailure(t *testing.T) {
	r := verdict.Request{Action: "docs:Read", Resource: "docs/1"}
	for _, e := range []verdict.Evaluator{nil, (*verdict.Set)(nil), (*policydir.Watcher)(nil)} {
		assert.False(t, verdicttest.Denied(&recorder{TB: t}, e, r), "%T", e)
	}
	assert.False(t, verdicttest.Denied(&recorder{TB: t}, docs(t), verdict.Request{Action: "docs:Read"}))
}

// opaque hides all but Evaluate.
type opaque struct{ verdict.Evaluator }

func TestAFailureShowsRequestExpectationResultAndReasons(t *testing.T) {
	request := verdict.Request{
		Principal: []string{"alice"}, Action: "docs:Write", Resource: "docs/\x1b1",
		Context: verdict.Context{"b": 7, "a": "x\ny", "c": []string{"p q", "r"}},
	}
	const head = `
request: "docs:Write" on "docs/\x1b1" by "alice"
         a = "x\ny"
         b = 7
         c = ["p q" "r"]
want:    allow
got:     implicit_deny`
	w := docs(t)
	for _, e := range []verdict.Evaluator{w, w.Set(), verdict.Layers{Identity: w.Set(), SameAccount: true}} {
		r := &recorder{TB: t}
		verdicttest.Allowed(r, e, request)
		assert.Contains(t, r.failure, head, "%T", e)
		assert.Contains(t, r.failure, "(docs.json:2)", "%T", e)
	}
	r := &recorder{TB: t}
	verdicttest.Allowed(r, opaque{w}, request)
	assert.Equal(t, head, r.failure)
}

// TestFailing is run by TestFailuresReachGoTest, in a process of its own.
func TestFailing(t *testing.T) {
	if os.Getenv("VERDICTTEST_FAILING") == "" {
		t.Skip("it fails on purpose, and is run by TestFailuresReachGoTest")
	}
	t.Run("suites", func(t *testing.T) {
		verdicttest.RunFS(t, folder("docs.json", docsPolicy, "sub/suite.json", `{"name": "docs", "policies": ["../docs.json"], "cases": [
			{"name": "right", "request": {"action": "docs:Read", "resource": "*"}, "expect": "allow"},
			{"name": "wrong", "request": {"action": "docs:Read", "resource": "*"}, "expect": "deny"}]}`))
	})
	t.Run("warned", func(t *testing.T) {
		verdicttest.RunFS(t, folder("suite.json", typoSuite, "more.yaml", "cases:\n- expect: deny"))
	})
	t.Run("strict", func(t *testing.T) { verdicttest.RunFS(t, folder("suite.json", typoSuite), verdicttest.WithStrict()) })
	t.Run("nothing", func(t *testing.T) { verdicttest.RunFS(t, folder("docs.json", docsPolicy)) })
	t.Run("nil", func(t *testing.T) { verdicttest.RunFS(t, nil) })
	t.Run("assertion", func(t *testing.T) { verdicttest.Allowed(t, docs(t), verdict.Request{Action: "a", Resource: "r"}) })
}

func TestFailuresReachGoTest(t *testing.T) {
	const callersLine = `verdicttest_test\.go:\d+: `
	for filter, want := range map[string]struct {
		passes bool
		output string
	}{
		"suites/docs/right": {true, `--- PASS: TestFailing/suites/docs/right`},
		"suites/docs/wrong": {false, callersLine + `sub/suite\.json:3:\s+request: `},
		"warned":            {true, `(?s)` + callersLine + `warning: more\.yaml: this looks like a test suite.*suite\.json:2: warning: denied only for unreadable input: ip `},
		"strict":            {false, callersLine + `suite\.json:2:\s+denied only for unreadable input: ip `},
		"nothing":           {false, callersLine + `the suites cannot be run:\s+\.: no suite found`},
		"nil":               {false, callersLine + `the file system is nil`},
		"assertion":         {false, callersLine + `\s+request: "a" on "r"`},
	} {
		cmd := exec.Command(os.Args[0], "-test.v", "-test.run", "^TestFailing$/"+filter)
		cmd.Env = append(os.Environ(), "VERDICTTEST_FAILING=1")
		output, err := cmd.CombinedOutput()
		assert.Equal(t, want.passes, err == nil, "%s: %s", filter, output)
		assert.Regexp(t, want.output, string(output), filter)
	}
}
