package index

// infixes find the keys that stand anywhere in a text. A filter on two bytes spares the
// trie most of the places where none starts.
type infixes struct {
	*trie
	starts [64]uint64 // a bit for each pair of bytes that a key can start with, modulo 64 each
}

func newInfixes(edges []edge) *infixes {
	if len(edges) == 0 {
		return nil
	}
	in := &infixes{trie: newTrie(edges)}
	for _, e := range edges {
		seconds := ^uint64(0)
		if len(e.text) > 1 {
			seconds = 1 << (e.text[1] % 64)
		}
		in.starts[e.text[0]%64] |= seconds
	}
	return in
}

func (in *infixes) find(found found, text string) found {
	for i := range len(text) {
		if i == len(text)-1 || in.starts[text[i]%64]>>(text[i+1]%64)&1 != 0 {
			found = in.findPrefixes(found, text[i:])
		}
	}
	return found
}
