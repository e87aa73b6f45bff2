package index

import (
	"slices"
	"strings"
)

const (
	// leafSize entries are cheaper to check than to look up.
	leafSize = 4

	// An entry is filed under each of its keys, so splits on two lists would
	// multiply it out. Beyond its longest list, it gets at most maxCopies.
	maxCopies = 16

	// maxDepth bounds the time to build; entries that deep are nearly alike.
	maxDepth = 6
)

// A builder collects entries. The zero builder is ready for use.
type builder struct {
	dimensions interned[dimension]
	probes     interned[Probe]
	keys       interned[numberedKey]
	entries    [][]numberedCover
	index      Index
}

type numberedKey struct {
	dimension, probe uint32
	kind             kind
	text             string
}

type numberedCover struct {
	dimension uint32
	keys      []uint32 // distinct
}

// A copied entry is one that stands in up to copies places of the tree.
type copied struct{ id, copies uint32 }

// interned numbers distinct values in order of appearance.
type interned[T comparable] struct {
	ids    map[T]uint32
	values []T
}

func (in *interned[T]) id(v T) uint32 {
	id, ok := in.ids[v]
	if !ok {
		if in.ids == nil {
			in.ids = map[T]uint32{}
		}
		id = uint32(len(in.values))
		in.ids[v], in.values = id, append(in.values, v)
	}
	return id
}

// add adds an entry, whose id is the number of those before it. It may have at
// most one cover in each dimension. add does not keep covers.
func (b *builder) add(covers []cover) {
	entry := make([]numberedCover, len(covers))
	for i, c := range covers {
		dimension, keys := b.dimensions.id(c.dimension), make([]uint32, len(c.keys))
		for j, k := range c.keys {
			keys[j] = b.keys.id(numberedKey{dimension, b.probes.id(k.probe), k.kind, k.text})
		}
		slices.Sort(keys)
		entry[i] = numberedCover{dimension, slices.Compact(keys)}
	}
	b.entries = append(b.entries, entry)
}

// build returns the index. The builder must not be used again.
func (b *builder) build() Index {
	all := make([]copied, len(b.entries))
	for id := range all {
		all[id] = copied{uint32(id), 1}
	}
	root := b.node(all, nil)
	return Index{Root: root, ids: slices.Clone(b.index.ids), splits: slices.Clone(b.index.splits)}
}

// node splits entries by the dimension that tells most of them apart, then what
// is left by the next best, and so on. It keeps those that nothing tells apart.
func (b *builder) node(entries []copied, used []uint32) Node {
	var splits []Split
	if len(entries) > leafSize && len(used) < maxDepth {
		taken := make([]bool, len(entries))
		for _, option := range b.options(entries, used) {
			option.members = slices.DeleteFunc(option.members, func(m member) bool { return taken[m.at] })
			if gain(option.members) < minGain {
				continue
			}
			for _, m := range option.members {
				taken[m.at] = true
			}
			splits = append(splits, b.split(entries, option.members, append(slices.Clip(used), option.dimension))...)
		}
		var left []copied
		for i, e := range entries {
			if !taken[i] {
				left = append(left, e)
			}
		}
		entries = left
	}

	x := &b.index
	n := Node{firstID: uint32(len(x.ids)), firstSplit: uint32(len(x.splits))}
	for _, e := range entries {
		x.ids = append(x.ids, e.id)
	}
	x.splits = append(x.splits, splits...)
	n.endID, n.endSplit = uint32(len(x.ids)), uint32(len(x.splits))
	return n
}

// split files members under their keys, and returns a split for each probe.
func (b *builder) split(entries []copied, members []member, used []uint32) []Split {
	buckets := map[uint32][]copied{}
	var order []uint32
	for _, m := range members {
		e := entries[m.at]
		for _, k := range m.keys {
			if buckets[k] == nil {
				order = append(order, k)
			}
			buckets[k] = append(buckets[k], copied{e.id, e.copies * uint32(len(m.keys))})
		}
	}

	type tables struct {
		byKind   [infix + 1]map[string]Node
		children []Node
	}
	var probes interned[uint32]
	var filed []tables
	var previous []copied
	var child Node
	for _, id := range order {
		// The keys of one list lead to the same entries, and can share their child.
		if !slices.Equal(buckets[id], previous) {
			previous, child = buckets[id], b.node(buckets[id], used)
		}
		k := b.keys.values[id]
		at := probes.id(k.probe)
		if int(at) == len(filed) {
			filed = append(filed, tables{})
		}
		t := &filed[at]
		if t.byKind[k.kind] == nil {
			t.byKind[k.kind] = map[string]Node{}
		}
		t.byKind[k.kind][strings.Clone(k.text)] = child
		t.children = append(t.children, child)
	}

	splits := make([]Split, len(filed))
	for i, t := range filed {
		splits[i] = Split{
			Probe: b.probes.values[probes.values[i]],
			exact: t.byKind[exact], prefixes: newTrie(t.byKind[prefix]), infixes: newInfixTrie(t.byKind[infix]),
		}
		if splits[i].Probe.InContext() {
			splits[i].children = slices.Clone(slices.Compact(t.children))
		}
	}
	return splits
}
