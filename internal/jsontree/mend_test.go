package jsontree_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/jsontree"
)

func TestMendingKeepsEveryLineAndColumn(t *testing.T) {
	for text, want := range map[string]string{
		"```json\n{\"a\"：1}\n```":    "       \n{\"a\":1}\n   ",
		"[1, /* 界\r\n */ 2，] // end": "[1,     \r\n    2 ]       ",
		"\u00a0 \u00a0[1,],":         "   [1 ] ",
	} {
		doc, mends, faults := jsontree.ReadMending([]byte(text), jsontree.PolicyDepth)
		require.Empty(t, faults, text)
		assert.Equal(t, want, string(jsontree.Mended(doc.Text, mends)))
	}
}
