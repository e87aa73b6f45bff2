package input

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
)

func TestProblemsReachTheTerminalAsText(t *testing.T) {
	in := Reader{contents: map[string][]byte{"a\x1b.json": []byte("{\r\n\r  x\r}")}}
	var out strings.Builder
	in.PrintProblems(&out, verdict.Problems{
		{File: "a\x1b.json", Line: 3, Column: 3, Severity: verdict.SeverityError, Message: "one\nline"},
		{File: "a\x1b.json", Line: 9, Column: 1, Severity: verdict.SeverityWarning, Code: "code", Message: "beyond the text"},
		{File: "other.json", Message: "as a whole"},
	})
	assert.Equal(t, `a\x1b.json:3:3: one\nline
      x
      ^
a\x1b.json:9:1: warning: beyond the text [code]
other.json: as a whole
`, out.String())
}
