package index

import (
	"fmt"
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
	list := func() (e rule.Element) {
		for range listed {
			e.Names = append(e.Names, rule.Whole(rule.Pattern{Text: fmt.Sprint(random.IntN(300))}))
		}
		return e
	}
	var p Policy
	for range rules {
		principal := list()
		p.Rules = append(p.Rules, rule.Rule{Principal: &principal, Action: list(), Resource: list()})
	}
	b := NewBuilder(rules)
	b.Add(p)
	x := b.Build()
	assert.Greater(t, len(x.ids), rules, "one list is split on")
	assert.LessOrEqual(t, len(x.ids), rules*listed, "and only one")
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
		table := map[string]Node{}
		for i := range 1 + random.IntN(20) {
			table[word(4)] = Node{firstID: uint32(i)}
		}
		text := word(6)
		var edges []edge
		var equal, prefixes, infixes Found
		for key, node := range table {
			edges = append(edges, edge{key, node})
			if text == key {
				equal = append(equal, node)
			}
			if strings.HasPrefix(text, key) {
				prefixes = append(prefixes, node)
			}
			if strings.Contains(text, key) {
				infixes = append(infixes, node)
			}
		}
		require.Subset(t, (&Split{exact: newTable(edges)}).Find(nil, text), equal, "%q in %v", text, table)
		require.ElementsMatch(t, prefixes, (&Split{prefixes: newTrie(edges)}).Find(nil, text), "%q in %v", text, table)
		require.ElementsMatch(t, infixes, (&Split{infixes: newInfixTrie(edges)}).Find(nil, text), "%q in %v", text, table)
	}
}
