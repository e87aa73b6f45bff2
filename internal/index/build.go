package index

import "slices"

const (
	// leafSize entries are cheaper to check than to look up.
	leafSize = 4

	// An entry is filed under each of its keys, so splits on two lists would
	// multiply it out. Beyond its longest list, it gets at most maxCopies.
	maxCopies = 16

	// maxDepth bounds the time to build; entries that deep are nearly alike.
	maxDepth = 6
)

// A builder collects entries, and refers to their parts by number.
type builder struct {
	dimensions numbering[dimension]
	probes     numbering[Probe]
	shelves    numbering[shelf]
	keyNumbers []map[string]uint32 // for each shelf, by text
	keys       []numberedKey

	entries  []entry
	covers   []numberedCover // of all entries
	keyLists []uint32        // of all covers

	tally []uint32 // a count for each key, which is all zero between uses
	index Index
}

func newBuilder(entries int) builder {
	const usualCovers = 3
	return builder{
		entries: make([]entry, 0, entries), keys: make([]numberedKey, 0, entries),
		covers: make([]numberedCover, 0, usualCovers*entries), keyLists: make([]uint32, 0, usualCovers*entries),
	}
}

// A shelf is all of a key but its text.
type shelf struct {
	dimension, probe uint32
	kind             kind
}

type numberedKey struct {
	shelf uint32
	text  string
}

type numberedCover struct{ dimension, firstKey, endKey uint32 }

type entry struct{ id, firstCover, endCover uint32 }

// A copied entry is one that stands in up to copies places of the tree.
type copied struct{ entry, copies uint32 }

// add adds an entry, which may have at most one cover in each dimension. It does
// not keep covers.
func (b *builder) add(id uint32, covers []cover) {
	first := len(b.covers)
	for _, c := range covers {
		dimension, start := b.dimensions.of(c.dimension), len(b.keyLists)
		for _, k := range c.keys {
			b.keyLists = append(b.keyLists, b.keyNumber(shelf{dimension, b.probes.of(k.probe), k.kind}, k.text))
		}
		slices.Sort(b.keyLists[start:])
		b.keyLists = b.keyLists[:start+len(slices.Compact(b.keyLists[start:]))]
		b.covers = append(b.covers, numberedCover{dimension, uint32(start), uint32(len(b.keyLists))})
	}
	b.entries = append(b.entries, entry{id, uint32(first), uint32(len(b.covers))})
}

func (b *builder) keyNumber(on shelf, text string) uint32 {
	s := b.shelves.of(on)
	if int(s) == len(b.keyNumbers) {
		b.keyNumbers = append(b.keyNumbers, map[string]uint32{})
	}
	number, ok := b.keyNumbers[s][text]
	if !ok {
		number = uint32(len(b.keys))
		b.keyNumbers[s][text], b.keys = number, append(b.keys, numberedKey{s, text})
	}
	return number
}

func (b *builder) keysOf(m member) []uint32 {
	c := b.covers[m.cover]
	return b.keyLists[c.firstKey:c.endKey]
}

// build returns the index. The builder must not be used again.
func (b *builder) build() Index {
	b.tally = make([]uint32, len(b.keys))
	all := make([]copied, len(b.entries))
	for i := range all {
		all[i] = copied{uint32(i), 1}
	}
	root := b.node(all, nil)
	return Index{Root: root, ids: slices.Clone(b.index.ids), splits: slices.Clone(b.index.splits)}
}

// node splits entries by the dimension that tells most of them apart, then what
// is left by the next best, and so on. It keeps those that nothing tells apart.
func (b *builder) node(entries []copied, used []uint32) Node {
	var splits []Split
	var taken []bool
	if len(entries) > leafSize && len(used) < maxDepth {
		taken = make([]bool, len(entries))
		for _, option := range b.options(entries, used) {
			members := slices.DeleteFunc(option.members, func(m member) bool { return taken[m.at] })
			if b.gain(members) < minGain {
				continue
			}
			for _, m := range members {
				taken[m.at] = true
			}
			splits = append(splits, b.split(entries, members, append(slices.Clip(used), option.dimension))...)
		}
	}

	x := &b.index
	n := Node{firstID: uint32(len(x.ids)), firstSplit: uint32(len(x.splits))}
	for at, e := range entries {
		if taken == nil || !taken[at] {
			x.ids = append(x.ids, b.entries[e.entry].id)
		}
	}
	x.splits = append(x.splits, splits...)
	n.endID, n.endSplit = uint32(len(x.ids)), uint32(len(x.splits))
	slices.Sort(x.IDs(n))
	return n
}

// A bucket is the entries that are filed under one key.
type bucket struct {
	key     uint32
	entries []copied
}

// buckets files members under their keys, in order of appearance.
func (b *builder) buckets(entries []copied, members []member) []bucket {
	buckets, total := make([]bucket, 0, len(members)), 0
	for _, m := range members {
		for _, k := range b.keysOf(m) {
			if b.tally[k]++; b.tally[k] == 1 {
				buckets = append(buckets, bucket{key: k})
			}
			total++
		}
	}
	space := make([]copied, total)
	for i := range buckets {
		size := &b.tally[buckets[i].key]
		buckets[i].entries, space = space[:0:*size], space[*size:]
		*size = uint32(i) // from here on, the tally says where a key's bucket is
	}
	for _, m := range members {
		keys, e := b.keysOf(m), entries[m.at]
		for _, k := range keys {
			into := &buckets[b.tally[k]]
			into.entries = append(into.entries, copied{e.entry, e.copies * uint32(len(keys))})
		}
	}
	for _, filled := range buckets {
		b.tally[filled.key] = 0
	}
	return buckets
}

// split builds a child for each key of members, and a split for each probe.
func (b *builder) split(entries []copied, members []member, used []uint32) []Split {
	var probes numbering[uint32]
	var edges [][infix + 1][]edge
	var previous []copied
	var child Node
	for _, bucket := range b.buckets(entries, members) {
		// The keys of one list lead to the same entries, and can share their child.
		if !slices.Equal(bucket.entries, previous) {
			previous, child = bucket.entries, b.node(bucket.entries, used)
		}
		k := b.keys[bucket.key]
		on := b.shelves.values[k.shelf]
		i := probes.of(on.probe)
		if int(i) == len(edges) {
			edges = append(edges, [infix + 1][]edge{})
		}
		edges[i][on.kind] = append(edges[i][on.kind], edge{k.text, child})
	}
	splits := make([]Split, len(edges))
	for i := range splits {
		splits[i] = newSplit(b.probes.values[probes.values[i]], edges[i])
		// Visiting every child would meet a long list's entry once for each key.
		if len(splits[i].children) > maxCopies && slices.ContainsFunc(members, b.hasLongList) {
			splits[i].children = []Node{b.leaf(entries, members)}
		}
	}
	return splits
}

func (b *builder) hasLongList(m member) bool { return len(b.keysOf(m)) > maxCopies }

// leaf returns a node that holds members, and splits nothing.
func (b *builder) leaf(entries []copied, members []member) Node {
	x := &b.index
	n := Node{firstID: uint32(len(x.ids))}
	for _, m := range members {
		x.ids = append(x.ids, b.entries[entries[m.at].entry].id)
	}
	n.endID = uint32(len(x.ids))
	slices.Sort(x.IDs(n))
	return n
}
