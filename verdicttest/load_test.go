package verdicttest_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/verdicttest"
)

const (
	read     = `"action": "docs:Read", "resource": "*"`
	goodCase = `{"request": {` + read + `}, "expect": "deny"}`
)

func withCase(text string) string    { return `{"policies": [], "cases": [` + text + `]}` }
func withMembers(text string) string { return `{` + text + `, "cases": [` + goodCase + `]}` }

// load loads a folder of the given files, and names them relative to it.
func load(t *testing.T, nameAndText ...string) ([]verdicttest.Suite, error) {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, folder(nameAndText...)))
	t.Chdir(dir)
	return verdicttest.Load(".")
}

func TestProblemsArePlacedInTheirFiles(t *testing.T) {
	const badPolicy = `{"Version": "1", "Statement": [{"Effect": "Alow", "Action": "*", "Resource": "*"}]}`
	const needsSet = `{"version": "2.0", "statement": [{"effect": "deny", "action": "permid/7", "resource": "*"}]}`
	line := withCase(goodCase) + "\r\n\r\n"
	for want, files := range map[string][]string{
		`s.json:2:43: `:              {"s.json", withMembers("\"policies\": [\n" + badPolicy + "]")},
		`s.jsonl:3:57: `:             {"s.jsonl", line + withMembers(`"policies": [`+badPolicy+"]")},
		`s.JSONL:3:2: unknown`:       {"s.JSONL", line + withMembers(`"polices": []`)},
		`sets.jsonl:3:`:              {"sets.jsonl", line + withMembers(`"policies": [`+strings.ReplaceAll(docsPolicy, "\n", "")+","+needsSet+"]")},
		`p.json:1:43: `:              {"p.json", badPolicy, "s.jsonl", strings.Repeat(withMembers(`"policies": ["p.json"]`)+"\n", 2)},
		`s.json:1:15: the policy p`:  {"s.json", withMembers(`"policies": ["p.json"]`)},
		`s.json:1:18: repeated`:      {"s.json", withMembers(`"policies": [], "policies": []`)},
		`s.jsonl: the file is`:       {"s.jsonl", "\n"},
		`p.json:1:`:                  {"p.json", badPolicy[:20], "s.json", withCase(goodCase)},
		`s.json: the document holds`: {"s.json", withCase(strings.Repeat("1,", 1<<20) + "1")},
		`.: no suite found`:          {"p.json", docsPolicy},
	} {
		t.Run(want, func(t *testing.T) {
			_, err := load(t, files...)
			var problems verdict.Problems
			require.ErrorAs(t, err, &problems)
			require.Len(t, problems, 1)
			assert.True(t, strings.HasPrefix(err.Error(), want), err)
		})
	}
}

func TestWhatIsKeptBesideSuitesIsPassedOver(t *testing.T) {
	files := []string{
		"policies/docs.json", fmt.Sprintf(`{"PolicyVersion": {"PolicyDocument": %q}}`, docsPolicy),
		"policies/attachments.json", `{"docs.json": ["alice"]}`,
		"sets.json", `{"7": ["cos:Get*"]}`, "notes.md", "", ".vscode/settings.json", "{}",
		"suite.json", `{"policies": ["policies"], "cases": [
			{"request": {` + read + `, "principal": "alice"}, "expect": "allow"},
			{"request": {` + read + `, "principal": ["bob"]}, "expect": "implicit_deny"}]}`,
	}
	verdicttest.RunFS(t, folder(files...))

	suites, err := load(t, files...)
	require.NoError(t, err)
	require.Len(t, suites, 1)
	assert.Equal(t, "suite.json", suites[0].Name)
	assert.Equal(t, "case 2", suites[0].Cases[1].Name)
	assert.Equal(t, 3, suites[0].Cases[1].Line)
}

func TestAnEmptyLayerIsAbsentButAnEmptyControlLevelAllowsNothing(t *testing.T) {
	suite := func(layers, expect string) string {
		return `{"layers": {"identity": ["docs.json"], ` + layers + `}, "cases": [{"request": {` + read + `}, "expect": "` + expect + `"}]}`
	}
	verdicttest.RunFS(t, folder("docs.json", docsPolicy,
		"absent.json", suite(`"resource": [], "boundary": [], "session": [], "control": []`, "allow"),
		"level.json", suite(`"control": [["docs.json"], []]`, "implicit_deny"),
	))
}

func TestOptionsReachEachPolicy(t *testing.T) {
	suite := func(sets string) string {
		return `{` + sets + `"policies": [{"version": "2.0", "statement": [{"effect": "allow", "action": "permid/7", "resource": "*"}]}],
			"cases": [{"request": {` + read + `}, "expect": "allow"}]}`
	}
	sets := func(action string) verdicttest.Option {
		return verdicttest.WithCompileOptions(verdict.WithActionSets(map[string][]string{"7": {action}}))
	}
	verdicttest.RunFS(t, folder("s.json", suite("")), nil, sets("docs:Read"), verdicttest.WithParseOptions(nil))
	verdicttest.RunFS(t, folder("s.json", suite(`"actionSets": {"7": ["docs:Read"]}, `)), sets("other:Read"))

	_, err := verdicttest.Load("../examples/testing", verdicttest.WithParseOptions(verdict.WithDialect(verdict.AWS)))
	assert.ErrorContains(t, err, "reports.json:2:")
}

func conformanceFiles(t *testing.T) []string {
	t.Helper()
	paths, err := filepath.Glob("../testdata/conformance/*/*.json*")
	require.NoError(t, err)
	var suites []string
	for _, path := range paths {
		if filepath.Base(filepath.Dir(path)) != "refused" {
			suites = append(suites, path)
		}
	}
	require.NotEmpty(t, suites)
	return suites
}

func TestAnyOtherExpectationFailsInEveryConformanceCase(t *testing.T) {
	wrong := map[string][]string{
		"allow":         {"deny", "explicit_deny", "implicit_deny", ""},
		"deny":          {"allow"},
		"explicit_deny": {"allow", "implicit_deny"},
		"implicit_deny": {"allow", "explicit_deny"},
	}
	for _, path := range conformanceFiles(t) {
		suites, err := verdicttest.Load(path)
		require.NoError(t, err)
		for _, s := range suites {
			for _, c := range s.Cases {
				for _, c.Expect = range wrong[c.Expect] {
					assert.Error(t, c.Check(), "%s:%d passes with %q", path, c.Line, c.Expect)
				}
			}
		}
	}
}
