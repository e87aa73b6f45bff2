package index

import (
	"fmt"
	"hash/maphash"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/rule"
)

func TestListsAreNeverMultipliedOut(t *testing.T) {
	const rules, listed = 200, 40
	random := rand.New(rand.NewPCG(1, 1))
	ids := make([]uint32, rules)
	for i := range ids {
		ids[i] = uint32(i)
	}
	x := new(Builder).Build(Entries{IDs: ids, Parts: 3, Covers: func(uint32, int) []Cover {
		keys := make([]Key, listed)
		for i := range keys {
			keys[i] = Key{Probe: Probe{Key: rule.Key{Source: rule.FromPrincipal}}, Text: fmt.Sprint(random.IntN(300))}
		}
		return []Cover{{Keys: keys}}
	}})
	assert.Greater(t, len(x.ids), rules, "one list is split on")
	assert.LessOrEqual(t, len(x.ids), rules*listed, "and only one")
}

var seed = maphash.MakeSeed()

func edgeTo(child node, text string) edge {
	return edge{numberedKey: &numberedKey{text: text, hash: maphash.String(seed, text)}, child: child}
}

func TestSplitsAgreeWithAScan(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	word := func(most int) (w string) {
		for range 1 + random.IntN(most) {
			w += string(rune('a' + random.IntN(3)))
		}
		return w
	}
	for range 300 {
		table := map[string]node{}
		for i := range 1 + random.IntN(20) {
			table[word(4)] = node{firstID: uint32(i)}
		}
		text := word(6)
		var edges []edge
		var equal, prefixes, infixes found
		for key, child := range table {
			edges = append(edges, edgeTo(child, key))
			if text == key {
				equal = append(equal, child)
			}
			if strings.HasPrefix(text, key) {
				prefixes = append(prefixes, child)
			}
			if strings.Contains(text, key) {
				infixes = append(infixes, child)
			}
		}
		require.Subset(t, (&split{exact: newTable(seed, edges)}).find(nil, text), equal, "%q in %v", text, table)
		require.ElementsMatch(t, prefixes, (&split{prefixes: newTrie(edges)}).find(nil, text), "%q in %v", text, table)
		require.ElementsMatch(t, infixes, (&split{infixes: newInfixes(edges)}).find(nil, text), "%q in %v", text, table)
	}
}
