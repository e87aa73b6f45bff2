// Package samples gives tests real policy texts to work on.
package samples

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// A Document is one line of the corpus.
type Document struct {
	Repo, Path, Text string
	Why              string // it is not valid
	Valid            bool
}

// Corpus returns the public policies in ../shared/corpus beside the repository,
// which are other people's and not part of it. It skips the test if they are absent.
func Corpus(tb testing.TB) []Document {
	documents := decodeAll[Document](tb, "../shared/corpus/*.jsonl")
	if documents == nil {
		tb.Skip("there is no corpus in ../shared/corpus")
	}
	return documents
}

// Policies returns the distinct policies of the conformance suites, all valid.
func Policies(tb testing.TB) []string {
	type suite struct{ Policies []json.RawMessage }
	var texts []string
	for _, s := range decodeAll[suite](tb, "testdata/conformance/*/*.json") {
		for _, policy := range s.Policies {
			if policy[0] == '{' {
				texts = append(texts, string(policy))
			}
		}
	}
	require.NotEmpty(tb, texts)
	slices.Sort(texts)
	return slices.Compact(texts)
}

// Seed adds to f the policies, the refused documents and the files of
// testdata/reading.
func Seed(f *testing.F) {
	for _, text := range Policies(f) {
		f.Add([]byte(text))
	}
	for _, refused := range decodeAll[Document](f, "testdata/conformance/refused/*.jsonl") {
		f.Add([]byte(refused.Text))
	}
	for _, path := range files(f, "testdata/reading/*") {
		data, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(data)
	}
}

// decodeAll decodes every JSON value in the files that match pattern.
func decodeAll[T any](tb testing.TB, pattern string) []T {
	var values []T
	for _, path := range files(tb, pattern) {
		file, err := os.Open(path)
		require.NoError(tb, err)
		for decoder := json.NewDecoder(file); ; {
			var value T
			err := decoder.Decode(&value)
			if errors.Is(err, io.EOF) {
				break
			}
			require.NoError(tb, err, path)
			values = append(values, value)
		}
		require.NoError(tb, file.Close())
	}
	return values
}

// files returns the files that match pattern, from the repository's root.
func files(tb testing.TB, pattern string) []string {
	root := "."
	for range 8 {
		if _, err := os.Stat(filepath.Join(root, "testdata/conformance")); err == nil {
			break
		}
		root = filepath.Join(root, "..")
	}
	paths, err := filepath.Glob(filepath.Join(root, pattern))
	require.NoError(tb, err)
	return paths
}
