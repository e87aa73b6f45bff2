package lint_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/samples"
	"github.com/verdict/verdict/lint"
)

// A change that makes a rule cry wolf shows here.
func TestCorpusCountsAreThoseInTheManual(t *testing.T) {
	findings, documents := map[string]int{}, map[string]int{}
	for _, document := range samples.Corpus(t) {
		if !document.Valid {
			continue
		}
		seen := map[string]bool{}
		for _, p := range lint.Check([]byte(document.Text)) {
			findings[p.Code]++
			if !seen[p.Code] {
				documents[p.Code]++
			}
			seen[p.Code] = true
		}
	}
	var table strings.Builder
	table.WriteString("| Code | Findings | Documents |\n| --- | --- | --- |\n")
	for _, rule := range lint.Rules() {
		if findings[rule.Code] > 0 {
			fmt.Fprintf(&table, "| `%s` | %d | %d |\n", rule.Code, findings[rule.Code], documents[rule.Code])
		}
		delete(findings, rule.Code)
	}
	assert.Empty(t, findings, "a valid document has errors")
	t.Log("\n" + table.String())
	page, err := os.ReadFile("../docs/performance.md")
	require.NoError(t, err)
	assert.True(t, strings.Contains(string(page), table.String()+"\n"), "docs/performance.md has another table")
}
