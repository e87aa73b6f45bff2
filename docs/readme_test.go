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
	checked := 0
	for _, b := range blocks(t, "sh") {
		command := strings.TrimSpace(b.text())
		if strings.Contains(b.above, t.Name()) && command != ".ci/run" {
			assert.Contains(t, script, command, b.place)
			checked++
		}
	}
	assert.NotZero(t, checked)
}
