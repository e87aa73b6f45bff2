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

type mistake struct {
	Name, Expect, Mentions string
	Policy                 json.RawMessage
}

// mistakes returns ordinary mistakes, and right policies that look wrong. They are
// model-labelled.
func mistakes(tb testing.TB) (all []mistake) {
	data, err := os.ReadFile("testdata/mistakes.jsonl")
	require.NoError(tb, err)
	for line := range strings.Lines(string(data)) {
		var c mistake
		require.NoError(tb, json.Unmarshal([]byte(line), &c))
		all = append(all, c)
	}
	require.NotEmpty(tb, all)
	return all
}

func TestOrdinaryMistakes(t *testing.T) {
	for _, c := range mistakes(t) {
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
