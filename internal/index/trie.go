package index

import "bytes"

// A trie is a radix tree in flat arrays. The children of a node are adjacent. A search
// looks only at the bytes where keys part, and compares text where a key ends.
type trie struct {
	nodes  []trieNode
	firsts []byte // the byte that leads to each node
	keys   []trieKey
}

type trieNode struct {
	depth                uint32 // the keys at and below it agree in this many bytes
	firstChild, endChild uint32
	key                  uint32 // 1 + an index in keys; 0 if none ends here
}

type trieKey struct {
	text  string
	child node
}

// newTrie sorts edges, whose texts must be distinct. It keeps those texts.
func newTrie(edges []edge) *trie {
	if len(edges) == 0 {
		return nil
	}
	sortByText(edges)
	most := 2 * len(edges)
	t := &trie{nodes: make([]trieNode, 1, most), firsts: make([]byte, 1, most), keys: make([]trieKey, 0, len(edges))}
	t.fill(0, edges, 0)
	return t
}

// fill makes node at hold the sorted edges, which agree in their first depth bytes.
func (t *trie) fill(at uint32, edges []edge, depth int) {
	first, last := edges[0].text, edges[len(edges)-1].text
	if len(edges) == 1 {
		depth = len(first)
	}
	for depth < len(first) && first[depth] == last[depth] {
		depth++
	}
	made := trieNode{depth: uint32(depth)}
	if len(first) == depth {
		t.keys = append(t.keys, trieKey{first, edges[0].child})
		made.key, edges = uint32(len(t.keys)), edges[1:]
	}

	made.firstChild = uint32(len(t.nodes))
	for i := range edges {
		if c := edges[i].text[depth]; i == 0 || c != t.firsts[len(t.firsts)-1] {
			t.nodes, t.firsts = append(t.nodes, trieNode{}), append(t.firsts, c)
		}
	}
	made.endChild = uint32(len(t.nodes))
	t.nodes[at] = made
	for child := made.firstChild; child < made.endChild; child++ {
		n := 1
		for n < len(edges) && edges[n].text[depth] == t.firsts[child] {
			n++
		}
		t.fill(child, edges[:n], depth+1)
		edges = edges[n:]
	}
}

// findPrefixes adds the child of each key that text starts with. It also returns about
// how many steps that took.
func (t *trie) findPrefixes(found found, text string) (_ found, steps int) {
	compared := 0
	for at := &t.nodes[0]; int(at.depth) <= len(text); steps++ {
		depth := int(at.depth)
		if at.key != 0 {
			key := &t.keys[at.key-1]
			if text[compared:depth] != key.text[compared:] {
				break
			}
			found, compared = found.add(key.child), depth
		}
		if depth == len(text) || at.firstChild == at.endChild {
			break
		}
		// Where keys part at a digit, the children are often consecutive, and need no search.
		firsts := t.firsts[at.firstChild:at.endChild]
		child := int(text[depth] - firsts[0])
		if child >= len(firsts) || firsts[child] != text[depth] {
			child = bytes.IndexByte(firsts, text[depth])
		}
		if child < 0 {
			break
		}
		at = &t.nodes[int(at.firstChild)+child]
	}
	return found, steps + 1
}
