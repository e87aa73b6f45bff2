package index

import "slices"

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

// find gives up, and adds every child, after more steps than any ordinary text needs. Keys
// such as a, aa and aaa could else be walked from every byte of the text.
func (in *infixes) find(found found, text string) found {
	const perKey, perByte, perHit = 8, 8, 4
	size, before := int64(len(text)), len(found)
	left := 64 + min(perKey*int64(len(in.keys))*(1+size/(2*maxBytes)), perByte*size)
	for i := range len(text) {
		if i < len(text)-1 && in.starts[text[i]%64]>>(text[i+1]%64)&1 == 0 {
			continue
		}
		more, steps := in.findPrefixes(found, text[i:])
		if left -= int64(steps + perHit*(len(more)-len(found))); left < 0 {
			return in.addAll(more[:before])
		}
		found = more
	}
	return found.distinct()
}

func (in *infixes) addAll(found found) found {
	found = slices.Grow(found, len(in.keys))
	for i := range in.keys {
		found = append(found, in.keys[i].child)
	}
	return found
}
