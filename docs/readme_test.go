package docs_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func codeOf(t *testing.T, name string) (code []string) {
	p, err := scanPage(name, read(t, name))
	require.NoError(t, err)
	for _, b := range p.blocks {
		code = append(code, b.language+"\n"+b.text())
	}
	require.NotEmpty(t, code)
	return code
}

func TestBothREADMEsHaveTheSameCode(t *testing.T) {
	assert.Equal(t, codeOf(t, "README.md"), codeOf(t, "README.zh-CN.md"))
}

// A test cannot run the command that runs it, so CI does, and this holds the
// pages to CI.
func TestCIRunsTheDocumentedCommands(t *testing.T) {
	script := strings.Split(unindented(read(t, ".ci/run")), "\n")
	for _, name := range []string{"README.md", "CONTRIBUTING.md"} {
		for _, code := range codeOf(t, name) {
			if command, ok := strings.CutPrefix(strings.TrimSpace(code), "sh\n"); ok && command != ".ci/run" {
				assert.Contains(t, script, command, name)
			}
		}
	}
}
