package policydb

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzManifest(f *testing.F) {
	for _, text := range []string{
		`{"a":"1","b":"2"}`, `{"b":"2","a":"1"}`, `{"a":"1","a":"2"}`, `{"a\"<\u003c":"1", "张":""}`, "{\"\xff\":\"1\"}",
		`{"a":"1"}x`, `{"a":"1",}`, `{"a":1}`, `{"a`, `{}`, `}`, `null`, ``,
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var want, written map[string]string
		m, err := parseManifest([]byte(text))
		if json.Unmarshal([]byte(text), &want) != nil || len(want) == 0 {
			require.ErrorIs(t, err, ErrDamaged)
			return
		}
		require.NoError(t, err)
		require.Len(t, m, len(want))
		for name, checksum := range want {
			at, found := m.find(name)
			require.True(t, found)
			require.Equal(t, checksum, m[at].checksum)
		}
		require.NoError(t, json.Unmarshal([]byte(m.String()), &written))
		require.Equal(t, want, written)
	})
}
