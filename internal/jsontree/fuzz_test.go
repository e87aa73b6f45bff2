package jsontree_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/samples"
)

// FuzzRead holds the reader to encoding/json, which must accept and read alike all
// that it accepts. The reader may refuse more only for the reasons listed here.
func FuzzRead(f *testing.F) {
	samples.Seed(f)
	stricter := []string{jsontree.CodeRepeatedMember, jsontree.CodeEscape, jsontree.CodeNotUTF8, jsontree.CodeTooDeep}
	f.Fuzz(func(t *testing.T, data []byte) {
		doc, faults := jsontree.Read(data, jsontree.PolicyDepth)
		for _, fault := range faults {
			require.LessOrEqual(t, fault.Offset, len(doc.Text))
			if json.Valid(data) {
				require.Contains(t, stricter, fault.Code)
			}
		}
		if len(faults) > 0 {
			return
		}
		require.True(t, json.Valid([]byte(doc.Text)))
		decoder := json.NewDecoder(strings.NewReader(doc.Text))
		decoder.UseNumber()
		var want any
		require.NoError(t, decoder.Decode(&want))
		require.Equal(t, want, plain(doc.Root))
	})
}

// plain returns n as encoding/json decodes it.
func plain(n jsontree.Node) any {
	switch n.Kind {
	case jsontree.Object:
		members := map[string]any{}
		for _, member := range n.Items {
			members[member.Name] = plain(member)
		}
		return members
	case jsontree.Array:
		items := []any{}
		for _, item := range n.Items {
			items = append(items, plain(item))
		}
		return items
	case jsontree.String:
		return n.Text
	case jsontree.Number:
		return json.Number(n.Text)
	case jsontree.Bool:
		return n.Text == "true"
	}
	return nil
}
