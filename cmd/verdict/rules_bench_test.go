package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/samples"
)

// BenchmarkRulesOverCorpus holds the AWS corpus to ten rules. It reports the share of the policies
// for which all ten are settled, and how much longer that takes than a plain check.
func BenchmarkRulesOverCorpus(b *testing.B) {
	dir, policies := b.TempDir(), 0
	for _, document := range samples.Corpus(b) {
		policy, err := verdict.Parse([]byte(document.Text))
		if err == nil && policy.Dialect() == verdict.AWS {
			policies++
			require.NoError(b, os.WriteFile(filepath.Join(dir, fmt.Sprint(policies, ".json")), []byte(document.Text), 0o644))
		}
	}
	var out bytes.Buffer
	seconds := func(more ...string) float64 {
		out.Reset()
		root := newRootCommand()
		root.SetArgs(append([]string{"check", "--format", "json", dir}, more...))
		root.SetOut(&out)
		root.SetErr(io.Discard)
		start := time.Now()
		require.Less(b, execute(root), 2)
		return time.Since(start).Seconds()
	}
	var plain, held float64
	for b.Loop() {
		plain += seconds()
		held += seconds("--rules", "testdata/ten-rules.json")
	}
	var problems verdict.Problems
	require.NoError(b, json.Unmarshal(out.Bytes(), &problems))
	unsettled := map[string]bool{}
	for _, p := range problems {
		if p.Code == "unsettled-rule" {
			unsettled[p.File] = true
		}
	}
	b.ReportMetric(held/plain, "x-check")
	b.ReportMetric(100-100*float64(len(unsettled))/float64(policies), "%-settled")
}
