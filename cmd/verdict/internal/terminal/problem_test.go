package terminal

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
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
		text, indent := excerpt(NewLine(test.line), test.column)
		assert.Equal(t, test.text, text, name)
		assert.Equal(t, test.indent, indent, name)
	}
}

func TestAColumnIsFoundWithoutGoingThroughItsLine(t *testing.T) {
	line := NewLine(strings.Repeat("名", 100_000))
	for _, column := range []int{1, markDistance, markDistance + 1, 77_777, 100_000} {
		rest, skipped := line.near(column)
		assert.Equal(t, 100_000-skipped, len(rest)/len("名"))
		assert.Less(t, skipped, column)
		assert.LessOrEqual(t, column-skipped, markDistance)
	}
}
