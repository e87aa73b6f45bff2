package main

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSARIFNamesRulesAndPlaces(t *testing.T) {
	t.Chdir(t.TempDir())
	policy := `{"Version": "1", "Statement": {"Sid": "𠀀", "Effect": "Deny", "Action": "[a](b)", "Resource": "*"}}`
	require.NoError(t, os.WriteFile("读 #1.json", []byte(policy), 0o644))
	var out bytes.Buffer
	root := newRootCommand()
	root.SetOut(&out)
	root.SetErr(io.Discard)
	root.SetArgs([]string{"check", "--format", "sarif", "./读 #1.json", "missing.json"})
	require.Equal(t, 2, execute(root))

	// The names are spelt out again, so that a slip in a tag shows.
	var log struct {
		Version string
		Runs    []struct {
			Tool struct {
				Driver struct {
					Rules []struct {
						ID                                      string
						ShortDescription, FullDescription, Help struct{ Text string }
					}
				}
			}
			ColumnKind string
			Results    []struct {
				RuleID, Level string
				RuleIndex     int
				Message       struct{ Text string }
				Locations     json.RawMessage
			}
		}
	}
	require.NoError(t, json.Unmarshal(out.Bytes(), &log))
	assert.Equal(t, "2.1.0", log.Version)
	require.Len(t, log.Runs, 1)
	run := log.Runs[0]
	assert.Equal(t, "unicodeCodePoints", run.ColumnKind)
	for _, rule := range run.Tool.Driver.Rules {
		for _, text := range []string{rule.ShortDescription.Text, rule.FullDescription.Text, rule.Help.Text} {
			assert.NotEmpty(t, text, rule.ID)
			assert.Less(t, len(text), 1024, "%s: GitHub's limit", rule.ID)
		}
	}
	require.Len(t, run.Results, 2)
	for i, want := range []struct{ id, level, message, location string }{
		{"action-without-service", "warning", `"[a\](b)" names no service`,
			`"artifactLocation": {"uri": "%E8%AF%BB%20%231.json"}, "region": {"startLine": 1, "startColumn": 72, "endLine": 1, "endColumn": 80}`},
		{"unreadable", "error", "cannot be read", `"artifactLocation": {"uri": "missing.json"}, "region": {"startLine": 1, "startColumn": 1, "endLine": 1, "endColumn": 1}`},
	} {
		got := run.Results[i]
		assert.Equal(t, []string{want.id, want.id, want.level}, []string{got.RuleID, run.Tool.Driver.Rules[got.RuleIndex].ID, got.Level})
		assert.Contains(t, got.Message.Text, want.message)
		assert.JSONEq(t, `[{"physicalLocation": {`+want.location+`}}]`, string(got.Locations))
	}
}
