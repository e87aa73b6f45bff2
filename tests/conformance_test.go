package tests

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/verdicttest"
)

func TestConformance(t *testing.T) {
	folders, err := os.ReadDir("../testdata/conformance")
	require.NoError(t, err)
	require.NotEmpty(t, folders)
	for _, folder := range folders {
		if folder.IsDir() && folder.Name() != "refused" {
			t.Run(folder.Name(), func(t *testing.T) {
				verdicttest.Run(t, filepath.Join("../testdata/conformance", folder.Name()))
			})
		}
	}
}

func TestRefusedDocuments(t *testing.T) {
	paths, _ := filepath.Glob("../testdata/conformance/refused/*.jsonl")
	require.NotEmpty(t, paths)
	type refused struct {
		Name, Text, Mentions string
		Line                 int
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		for line := range bytes.Lines(data) {
			var doc refused
			require.NoError(t, json.Unmarshal(line, &doc), path)
			t.Run(filepath.Base(path)+"/"+doc.Name, func(t *testing.T) {
				policy, err := verdict.Parse([]byte(doc.Text))
				if err == nil {
					_, err = verdict.Compile([]*verdict.Policy{policy})
				}
				var problems verdict.Problems
				require.ErrorAs(t, err, &problems)
				t.Log(err)
				for _, p := range problems {
					if (doc.Line == 0 || p.Line == doc.Line) && strings.Contains(strings.ToLower(p.Message), strings.ToLower(doc.Mentions)) {
						return
					}
				}
				t.Errorf("want a problem on line %d that mentions %q", doc.Line, doc.Mentions)
			})
		}
	}
}
