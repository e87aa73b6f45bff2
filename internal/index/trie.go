package index

import (
	"bytes"
	"strings"
)

// A trie is a radix tree in flat arrays. The children of a node are adjacent.
type trie struct {
	nodes  []trieNode
	firsts []byte // the byte that leads to each node; its label follows that
	labels string
	values []node
	starts *[256]bool // the first bytes of the keys; only for infixes
}

type trieNode struct {
	labelStart, labelEnd uint32
	firstChild, endChild uint32
	value                uint32 // 1 + an index in values; 0 if no key ends here
}

// newTrie sorts edges, whose texts must be distinct.
func newTrie(edges []edge) *trie {
	if len(edges) == 0 {
		return nil
	}
	sortByText(edges)
	most := 2 * len(edges)
	t := &trie{nodes: make([]trieNode, 1, most), firsts: make([]byte, 1, most), values: make([]node, 0, len(edges))}
	var labels strings.Builder
	t.fill(0, edges, 0, &labels)
	t.labels = labels.String()
	return t
}

func newInfixTrie(edges []edge) *trie {
	t := newTrie(edges)
	if t != nil {
		t.starts = new([256]bool)
		for _, e := range edges {
			t.starts[e.text[0]] = true
		}
	}
	return t
}

// fill makes node at hold the sorted edges, which agree in their first depth bytes.
func (t *trie) fill(at uint32, edges []edge, depth int, labels *strings.Builder) {
	first, last := edges[0].text, edges[len(edges)-1].text
	end := depth
	for end < len(first) && first[end] == last[end] {
		end++
	}
	made := trieNode{labelStart: uint32(labels.Len())}
	labels.WriteString(first[depth:end])
	made.labelEnd = uint32(labels.Len())
	if len(first) == end {
		t.values = append(t.values, edges[0].child)
		made.value, edges = uint32(len(t.values)), edges[1:]
	}

	made.firstChild = uint32(len(t.nodes))
	for i, e := range edges {
		if i == 0 || e.text[end] != edges[i-1].text[end] {
			t.nodes, t.firsts = append(t.nodes, trieNode{}), append(t.firsts, e.text[end])
		}
	}
	made.endChild = uint32(len(t.nodes))
	t.nodes[at] = made
	for child := made.firstChild; child < made.endChild; child++ {
		n := 1
		for n < len(edges) && edges[n].text[end] == t.firsts[child] {
			n++
		}
		t.fill(child, edges[:n], end+1, labels)
		edges = edges[n:]
	}
}

// findPrefixes adds the value of each key that text starts with.
func (t *trie) findPrefixes(found found, text string) found {
	for at := &t.nodes[0]; ; {
		if at.labelStart != at.labelEnd {
			label := t.labels[at.labelStart:at.labelEnd]
			if !strings.HasPrefix(text, label) {
				return found
			}
			text = text[len(label):]
		}
		if at.value != 0 {
			found = found.add(t.values[at.value-1])
		}
		if text == "" || at.firstChild == at.endChild {
			return found
		}
		child := bytes.IndexByte(t.firsts[at.firstChild:at.endChild], text[0])
		if child < 0 {
			return found
		}
		at, text = &t.nodes[int(at.firstChild)+child], text[1:]
	}
}
