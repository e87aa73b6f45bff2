package diff_test

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
)

// The relations of these pairs come from the samples of AWS's Access Analyzer and
// from the Quacky solver. They are other people's data, and not in the repository.
func TestAgreesWithOtherAnalysers(t *testing.T) {
	data, err := os.ReadFile("../../shared/corpus/outside/diff.jsonl")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("there is no corpus in ../shared/corpus")
	}
	require.NoError(t, err)
	right := map[string][]diff.Relation{
		"same": {diff.Same}, "wider": {diff.Wider}, "narrower": {diff.Narrower}, "different": {diff.Different},
		"gains": {diff.Wider, diff.Different}, "within": {diff.Same, diff.Narrower},
	}
	compared := 0
	for line := range strings.Lines(string(data)) {
		var pair struct {
			Name, Expect, Disputed string
			Old, New               json.RawMessage
			AllowsOnly, PlainArns  bool
		}
		require.NoError(t, json.Unmarshal([]byte(line), &pair))
		if pair.Disputed != "" {
			continue
		}
		parse := func(text []byte) []*verdict.Policy {
			p, err := verdict.Parse(text, verdict.WithDialect(verdict.AWS))
			require.NoError(t, err, pair.Name)
			return []*verdict.Policy{p}
		}
		c := change{before: parse(pair.Old), after: parse(pair.New), allowsOnly: pair.AllowsOnly}
		result := c.compare(t)
		assert.Equal(t, !pair.PlainArns, slices.Contains(right[pair.Expect], result.Relation), "%s is %v", pair.Name, result.Relation)
		c.verify(t, result, nil)
		c.options = []diff.Option{diff.WellFormed()}
		assert.Contains(t, right[pair.Expect], c.compare(t).Relation, "%s, among well-formed names", pair.Name)
		compared++
	}
	t.Log(compared, "pairs")
	assert.NotZero(t, compared)
}
