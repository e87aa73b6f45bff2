package canonical_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/jsontree"
)

// Rewrite leaves it to the parser to report what cannot be mended.
func FuzzMendingHidesNoFault(f *testing.F) {
	for _, text := range []string{
		`{"a": 1,} /* open`, "// c\n{\"a\": \"\xff\"}", `{"a"：1, "a": 2}`, "```\n{}\n```\n{}", `{"a": [1，，]}`, "{} # c\n；",
		`{“a”: ["b”, “c"]}`, `{"a”: “b", ‘c’: [“d” “e”]}`,
	} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		doc, mends, faults := jsontree.ReadMending(data, jsontree.PolicyDepth)
		if len(mends) > 0 && len(faults) > 0 {
			_, left := jsontree.Read(jsontree.Mended(doc.Text, mends), jsontree.PolicyDepth)
			require.NotEmpty(t, left, "%q had %v", data, faults)
		}
	})
}
