package lint_test

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/lint"
)

// The file has ordinary mistakes, and right policies that look wrong. It is model-labelled.
func TestOrdinaryMistakes(t *testing.T) {
	data, err := os.ReadFile("testdata/mistakes.jsonl")
	require.NoError(t, err)
	for line := range strings.Lines(string(data)) {
		var c struct {
			Name, Expect, Mentions string
			Policy                 json.RawMessage
		}
		require.NoError(t, json.Unmarshal([]byte(line), &c))
		t.Run(c.Name, func(t *testing.T) {
			problems := slices.DeleteFunc(lint.Check(c.Policy), func(p verdict.Problem) bool { return p.Severity == verdict.SeverityNote })
			if c.Expect == "clean" {
				assert.Empty(t, problems)
				return
			}
			severity := map[string]verdict.Severity{"warning": verdict.SeverityWarning, "refused": verdict.SeverityError}[c.Expect]
			assert.True(t, slices.ContainsFunc(problems, func(p verdict.Problem) bool {
				return p.Severity == severity && strings.Contains(strings.ToLower(p.Code+" "+p.Message), strings.ToLower(c.Mentions))
			}), "want a %s that mentions %q, got %v", severity, c.Mentions, problems)
		})
	}
}
