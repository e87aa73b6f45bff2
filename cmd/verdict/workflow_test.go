//go:build unix

package main_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

const terraformExample = "../../examples/terraform"

func readYAML[T any](t *testing.T, name string) (v T) {
	t.Helper()
	data, err := os.ReadFile(name)
	require.NoError(t, err)
	require.NoError(t, yaml.Unmarshal(data, &v))
	return v
}

// inTerraformExample runs a line as GitHub's "shell: bash" does.
func inTerraformExample(t *testing.T, line string, env ...string) (string, error) {
	t.Helper()
	shell := exec.CommandContext(t.Context(), needProgram(t, "bash"), "-eo", "pipefail", "-c", line)
	shell.Dir, shell.Env = terraformExample, append(os.Environ(), env...)
	out, err := shell.CombinedOutput()
	return string(out), err
}

func TestWorkflowPassesActionlint(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), needProgram(t, "actionlint"), terraformExample+"/workflow.yml").CombinedOutput()
	assert.NoError(t, err, "%s", out)
}

// A plan needs a provider and an account, so a saved one stands in. It widens a policy.
func TestWorkflowPassesTheExampleAndStopsAWiderPlan(t *testing.T) {
	type job struct{ Steps []struct{ Run string } }
	steps := readYAML[struct{ Jobs map[string]job }](t, terraformExample+"/workflow.yml").Jobs["policies"].Steps
	plans, err := filepath.Abs("../../examples/diff")
	require.NoError(t, err)
	summary := filepath.Join(t.TempDir(), "summary.md")
	var passed []bool
	for _, step := range steps {
		if strings.HasPrefix(step.Run, "verdict ") {
			out, err := inTerraformExample(t, step.Run, "TF_VAR_account=1234567890123456", "RUNNER_TEMP="+plans, "GITHUB_STEP_SUMMARY="+summary)
			t.Logf("$ %s\n%s", step.Run, out)
			passed = append(passed, err == nil)
		}
	}
	assert.Equal(t, []bool{true, true, true, false}, passed)
	written, err := os.ReadFile(summary)
	require.NoError(t, err)
	assert.Contains(t, string(written), "**wider**")
}

func TestPreCommitHookRunsAsTheExampleConfiguresIt(t *testing.T) {
	type hook struct {
		ID, Entry string
		Args      []string
	}
	defined := readYAML[[]hook](t, "../../.pre-commit-hooks.yaml")[0]
	used := readYAML[struct{ Repos []struct{ Hooks []hook } }](t, terraformExample+"/pre-commit-config.yaml").Repos[0].Hooks[0]
	require.Equal(t, defined.ID, used.ID)
	out, err := inTerraformExample(t, defined.Entry+" "+strings.Join(used.Args, " "))
	assert.NoError(t, err, out)
	assert.Contains(t, out, "var.account has no value")
}
