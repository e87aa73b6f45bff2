package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
)

func TestTheCaretStandsUnderItsColumn(t *testing.T) {
	long := strings.Repeat("a", 5000)
	for name, test := range map[string]struct {
		line   string
		column int
		text   string
		indent int
	}{
		"plain":          {`{"a": x}`, 7, `{"a": x}`, 6},
		"wide":           {`{"名字"，x}`, 7, `{"名字"，x}`, 9},
		"emoji":          {`"😀" x`, 5, `"😀" x`, 5},
		"combining":      {"\"e\u0301\" x", 6, "\"e\u0301\" x", 4},
		"tabs":           {"\t\tx", 3, "        x", 8},
		"controls":       {"\x1b[2J\u202e x", 7, `\x1b[2J\u202e x`, 14},
		"no-break space": {"{\u00a0}", 2, `{\u00a0}`, 1},
		"past the end":   {"[1,", 4, "[1,", 3},
		"long":           {long + "X" + long, 5001, "..." + long[:66] + "X" + long[:33] + "...", 69},
		"long, at first": {"X" + long, 1, "X" + long[:99] + "...", 0},
	} {
		text, indent := excerpt(test.line, test.column)
		assert.Equal(t, test.text, text, name)
		assert.Equal(t, test.indent, indent, name)
	}
}

func TestProblemsReachTheTerminalAsText(t *testing.T) {
	in := input{contents: map[string][]byte{"a\x1b.json": []byte("{\r\n\r  x\r}")}}
	var out strings.Builder
	in.printProblems(&out, verdict.Problems{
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
