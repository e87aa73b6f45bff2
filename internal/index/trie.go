package index

import (
	"maps"
	"slices"
	"strings"
)

// A trie is a radix tree in flat arrays. The children of a node are adjacent.
type trie struct {
	nodes  []trieNode
	firsts []byte // the first byte of each node's label
	labels string
	values []Node
	starts *[256]bool // the first bytes of the keys; only for infixes
}

type trieNode struct {
	labelStart, labelEnd uint32
	firstChild, endChild uint32
	value                uint32 // 1 + an index in values; 0 if no key ends here
}

func newTrie(table map[string]Node) *trie {
	if len(table) == 0 {
		return nil
	}
	t := &trie{nodes: make([]trieNode, 1), firsts: make([]byte, 1), values: make([]Node, 0, len(table))}
	var labels strings.Builder
	t.fill(0, slices.Sorted(maps.Keys(table)), 0, table, &labels)
	t.nodes, t.firsts, t.labels = slices.Clone(t.nodes), slices.Clone(t.firsts), strings.Clone(labels.String())
	return t
}

func newInfixTrie(table map[string]Node) *trie {
	t := newTrie(table)
	if t != nil {
		t.starts = new([256]bool)
		for key := range table {
			t.starts[key[0]] = true
		}
	}
	return t
}

// fill makes node at hold the sorted keys, which agree in their first depth bytes.
func (t *trie) fill(at uint32, keys []string, depth int, table map[string]Node, labels *strings.Builder) {
	first, last := keys[0], keys[len(keys)-1]
	end := depth
	for end < len(first) && first[end] == last[end] {
		end++
	}
	node := trieNode{labelStart: uint32(labels.Len())}
	labels.WriteString(first[depth:end])
	node.labelEnd = uint32(labels.Len())
	if len(first) == end {
		t.values = append(t.values, table[first])
		node.value, keys = uint32(len(t.values)), keys[1:]
	}

	var groups [][]string
	for len(keys) > 0 {
		n := 1
		for n < len(keys) && keys[n][end] == keys[0][end] {
			n++
		}
		groups, keys = append(groups, keys[:n]), keys[n:]
	}
	node.firstChild = uint32(len(t.nodes))
	for _, group := range groups {
		t.nodes, t.firsts = append(t.nodes, trieNode{}), append(t.firsts, group[0][end])
	}
	node.endChild = uint32(len(t.nodes))
	t.nodes[at] = node
	for i, group := range groups {
		t.fill(node.firstChild+uint32(i), group, end, table, labels)
	}
}

// findPrefixes adds the value of each key that text starts with.
func (t *trie) findPrefixes(found Found, text string) Found {
	for node := &t.nodes[0]; ; {
		label := t.labels[node.labelStart:node.labelEnd]
		if !strings.HasPrefix(text, label) {
			return found
		}
		if node.value != 0 {
			found = found.add(t.values[node.value-1])
		}
		if text = text[len(label):]; text == "" {
			return found
		}
		child := slices.Index(t.firsts[node.firstChild:node.endChild], text[0])
		if child < 0 {
			return found
		}
		node = &t.nodes[int(node.firstChild)+child]
	}
}
