package schema_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/verdicttest"
)

const (
	read     = `"action": "docs:Read", "resource": "*"`
	goodCase = `{"request": {` + read + `}, "expect": "deny"}`
)

func withCase(text string) string { return `{"policies": [], "cases": [` + text + `]}` }
func withRule(text string) string { return `{"policies": [], "rules": [{` + text + `}]}` }
func withRequest(text string) string {
	return withCase(`{"request": {` + text + `}, "expect": "deny"}`)
}
func withMembers(text string) string { return `{` + text + `, "cases": [` + goodCase + `]}` }

// publishedSchema returns the test of a text against one of the published schemas.
func publishedSchema(t *testing.T, name string) func(text []byte) error {
	t.Helper()
	compiled, err := jsonschema.NewCompiler().Compile("../../schema/" + name + ".schema.json")
	require.NoError(t, err)
	return func(text []byte) error {
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
		require.NoError(t, err)
		return compiled.Validate(value)
	}
}

func TestTheReaderAndTheSchemaRefuseAMalformedSuite(t *testing.T) {
	validate := publishedSchema(t, "suite")
	for cause, text := range map[string]string{
		`"polices" in the suite; did you mean "policies"?`: withMembers(`"polices": []`),
		`"Cases" in the suite; did you mean "cases"?`:      `{"policies": [], "Cases": [` + goodCase + `]}`,
		`unknown member "tests"`:                           `{"Policy": {"Version": "1", "Statement": []}, "tests": [` + goodCase + `]}`,
		`the suite has no "cases"`:                         `{"policies": []}`,
		`no cases, so it cannot fail`:                      withCase(``),
		`no "policies" and no "layers"`:                    withMembers(`"name": "x"`),
		`both "policies" and "layers"`:                     withMembers(`"policies": [], "layers": {}`),
		`did you mean "boundary"?`:                         withMembers(`"layers": {"boundaries": []}`),
		`a level of the control layer must be a list`:      withMembers(`"layers": {"control": [{}]}`),
		`an object or the path of a file, not null`:        withMembers(`"policies": [null]`),
		`the path is empty`:                                withMembers(`"policies": [""]`),
		`not the number of an action set`:                  withMembers(`"policies": [], "actionSets": {"permid/1": []}`),
		`the case has no "expect"`:                         withCase(`{"request": {` + read + `}}`),
		`the case has no "request"`:                        withCase(`{"expect": "deny"}`),
		`did you mean "expect"?`:                           withCase(`{"request": {` + read + `}, "expected": "deny"}`),
		`"alow"; did you mean "allow"?`:                    withCase(`{"request": {` + read + `}, "expect": "alow"}`),
		`unknown "expect" ""`:                              withCase(`{"request": {` + read + `}, "expect": ""}`),
		`the request has no "action"`:                      withRequest(`"resource": "*"`),
		`the resource is empty`:                            withRequest(`"action": "a", "resource": ""`),
		`did you mean "context"?`:                          withRequest(read + `, "contxt": {}`),
		`the context must be an object`:                    withRequest(read + `, "context": ["k"]`),
		`must be a string or a list of strings`:            withRequest(read + `, "principal": 7`),
		`only in a suite with "layers"`:                    withRequest(read + `, "crossAccount": true`),
		`it has both "never" and "always"`:                 withRule(`"never": {` + read + `}, "always": {` + read + `}`),
		`it has no "never" and no "always"`:                withRule(`"name": "x"`),
		`"when" goes with "always"`:                        withRule(`"never": {` + read + `}, "when": {"Bool": {"k": true}}`),
		`"except" goes with "never"`:                       withRule(`"always": {` + read + `}, "except": "x"`),
		`"unless" is empty`:                                withRule(`"never": {` + read + `}, "unless": {}`),
		`unknown member "principal" in "never"`:            withRule(`"never": {` + read + `, "principal": "x"}`),
		`"never" has no "resource"`:                        withRule(`"never": {"action": "a"}`),
		`neither a suite`:                                  `{"compilerOptions": {}}`,
	} {
		t.Run(cause, func(t *testing.T) {
			assert.Error(t, validate([]byte(text)))
			t.Chdir(t.TempDir())
			require.NoError(t, os.WriteFile("good.json", []byte(withCase(goodCase)), 0o600))
			require.NoError(t, os.WriteFile("s.json", []byte(text), 0o600))
			suites, err := verdicttest.Load(".")
			assert.Nil(t, suites)
			assert.ErrorContains(t, err, "s.json:")
			assert.ErrorContains(t, err, cause)
		})
	}
}

func TestRealSuitesFitTheSchema(t *testing.T) {
	validate := publishedSchema(t, "suite")
	paths, err := filepath.Glob("../../testdata/conformance/*/*.json*")
	require.NoError(t, err)
	paths = slices.DeleteFunc(paths, func(path string) bool { return strings.Contains(path, "refused") })
	require.NotEmpty(t, paths)
	rules, err := filepath.Glob("../../examples/rules/*.json")
	require.NoError(t, err)
	for _, path := range slices.Concat(paths, rules, []string{"../../examples/testing/suites/reports.json"}) {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		if filepath.Ext(path) == ".json" {
			assert.NoError(t, validate(data), path)
			continue
		}
		for line := range bytes.Lines(data) {
			assert.NoError(t, validate(line), path)
		}
	}
}
