package main_test

import (
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Users copy the examples, and then put these two commands in their CI.
func TestExamplePoliciesAreFormattedAndClean(t *testing.T) {
	var policies []string
	require.NoError(t, filepath.WalkDir("../../examples", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".json" {
			return err
		}
		data, err := os.ReadFile(path)
		var document struct{ Statement json.RawMessage }
		if json.Unmarshal(data, &document) == nil && document.Statement != nil {
			policies = append(policies, path)
		}
		return err
	}))
	require.Contains(t, policies, filepath.FromSlash("../../examples/deploy/policies/readers.json"))
	for _, gate := range [][]string{{"fmt", "--check"}, {"check", "--strict"}} {
		output, err := exec.Command("verdict", append(gate, policies...)...).CombinedOutput()
		assert.NoError(t, err, "verdict %s:\n%s", gate, output)
	}
}
