package iac

import (
	"encoding/json"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

// corpus reads a file of other people's data, with a JSON value on each line.
func corpus[T any](t *testing.T, name string) (lines []T) {
	t.Helper()
	f, err := os.Open("../../../../../shared/corpus/" + name)
	if os.IsNotExist(err) {
		t.Skip("the corpus of other people's files is not beside this repository")
	}
	require.NoError(t, err)
	defer f.Close()
	for decoder := json.NewDecoder(f); decoder.More(); {
		var line T
		require.NoError(t, decoder.Decode(&line))
		lines = append(lines, line)
	}
	return lines
}

type realFile struct {
	Path, Kind, Text string
	Policies         int
}

func TestEveryPolicyOfRealPlansStatesAndExportsIsFound(t *testing.T) {
	for _, c := range corpus[realFile](t, "outside/infrastructure.jsonl") {
		if c.Kind == "tf" {
			continue
		}
		f, err := Load(path.Base(c.Path), strings.NewReader(c.Text), nil)
		require.NoError(t, err, c.Path)
		found, err := new(Reader).Read(f)
		require.NoError(t, err, c.Path)
		known := 0
		for _, p := range found.Policies {
			if p.Unknown() == "" {
				known++
				_, err := p.Parse()
				assert.NoError(t, err, c.Path)
			}
		}
		assert.Equal(t, c.Policies, known, c.Path)
	}
}

func TestRealSourcesYieldPoliciesAndNoErrors(t *testing.T) {
	for _, c := range corpus[realFile](t, "outside/infrastructure.jsonl") {
		if c.Kind != "tf" {
			continue
		}
		found := mustRead(t, new(Reader), "-- main.tf --\n"+c.Text)
		assert.NotEmpty(t, found.Policies, c.Path)
		for _, problem := range checkAll(found) {
			assert.NotEqual(t, verdict.SeverityError, problem.Severity, "%s: %v", c.Path, problem)
			assert.NotEqual(t, "missing-principal", problem.Code, "%s: a dynamic block may add no principal", c.Path)
		}
	}
}

func TestGapsCauseNoFalseFindingInRealPolicies(t *testing.T) {
	for _, name := range []string{"alibaba.jsonl", "tencent.jsonl", "aws.jsonl"} {
		for i, line := range corpus[struct{ Text string }](t, name) {
			if len(line.Text) < 1500 {
				assertGapsAddNoFinding(t, line.Text, uint64(i))
			}
		}
	}
}
