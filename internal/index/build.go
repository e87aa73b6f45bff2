package index

import (
	"cmp"
	"slices"

	"github.com/verdict/verdict/internal/rule"
)

const (
	// LeafSize entries are cheaper to check than to look up.
	LeafSize = 4

	// An entry is filed under each of its keys, so splits on two lists would
	// multiply it out. Beyond its longest list, it gets at most maxCopies.
	maxCopies = 16

	// maxDepth bounds the time to build; entries that deep are nearly alike.
	maxDepth = 6
)

// A Builder makes indexes, one after another, in memory that it reuses. The zero
// Builder is ready.
type Builder struct {
	keyring
	tally  []uint32 // a count for each key, which is all zero between uses
	ids    []uint32
	splits []split
}

// Of returns the index that splits nothing. It keeps ids.
func Of(ids []uint32) Index { return Index{root: node{endID: uint32(len(ids))}, ids: ids} }

// Build returns the index of entries.
func (b *Builder) Build(entries Entries) Index {
	b.reset(entries)
	all := make([]copied, len(entries.IDs))
	for i := range all {
		all[i] = copied{uint32(i), 1}
	}
	b.ids, b.splits = slices.Grow(b.ids[:0], len(all)), b.splits[:0]
	root := b.node(all, make([]uint32, 0, maxDepth))
	x := Index{root: root, ids: slices.Clone(b.ids), splits: slices.Clone(b.splits)}
	if !entries.OneText && x.HasSplits() {
		x.below = slices.DeleteFunc(slices.Clone(entries.IDs), func(id uint32) bool {
			_, unsplit := slices.BinarySearch(x.Unsplit(), id)
			return unsplit
		})
	}
	return x
}

// A copied entry is one that stands in up to copies places of the tree. Lists of them
// are in the order of their ids.
type copied struct{ entry, copies uint32 }

// node splits entries by the dimension that tells most of them apart, then what is
// left by the next best, and so on. It keeps those that nothing tells apart. The splits
// above it have used some dimensions already.
func (b *Builder) node(entries []copied, used []uint32) node {
	if len(entries) <= LeafSize || len(used) == maxDepth {
		return b.leaf(entries, nil)
	}
	var splits []split
	taken := make([]bool, len(entries))
	b.choose(entries, taken, used, func(o option) {
		splits = b.appendSplits(splits, entries, o.members, append(used, o.dimension))
	})
	slices.SortStableFunc(splits, func(x, y split) int { return cmp.Compare(x.least, y.least) })

	n := b.leaf(entries, taken)
	n.firstSplit, n.endSplit = uint32(len(b.splits)), uint32(len(b.splits)+len(splits))
	b.splits = append(b.splits, splits...)
	return n
}

// leaf returns a node that holds the entries that are not taken.
func (b *Builder) leaf(entries []copied, taken []bool) node {
	first := len(b.ids)
	b.ids = doubled(b.ids, len(entries))
	for at, e := range entries {
		if taken == nil || !taken[at] {
			b.ids = append(b.ids, b.entries.IDs[e.entry])
		}
	}
	return node{firstID: uint32(first), endID: uint32(len(b.ids))}
}

// A bucket is the entries that are filed under one key.
type bucket struct {
	key     uint32
	entries extent
}

// buckets files members under their keys, in order of appearance.
func (b *Builder) buckets(entries []copied, members []member) (buckets []bucket, filed []copied) {
	buckets, total := make([]bucket, 0, b.count(members)), uint32(0)
	const placed = 1 << 31 // from then on, the tally says which bucket is a key's
	for _, m := range members {
		for _, k := range b.keysOf(m) {
			if size := b.tally[k]; size < placed {
				b.tally[k] = placed | uint32(len(buckets))
				buckets, total = append(buckets, bucket{k, extent{total, total}}), total+size
			}
		}
	}
	filed = make([]copied, total)
	for _, m := range members {
		keys, e := b.keysOf(m), entries[m.at]
		for _, k := range keys {
			into := &buckets[b.tally[k]&^placed].entries
			filed[into.end] = copied{e.entry, e.copies * uint32(len(keys))}
			into.end++
		}
	}
	for _, filled := range buckets {
		b.tally[filled.key] = 0
	}
	return buckets, filed
}

// appendSplits builds a child for each key of members, and a split for each probe.
func (b *Builder) appendSplits(splits []split, entries []copied, members []member, used []uint32) []split {
	buckets, filed := b.buckets(entries, members)
	edges := make([]edge, len(buckets))
	var previous []copied
	var child node
	for i, bucket := range buckets {
		// The keys of one list lead to the same entries, and can share their child.
		if below := filed[bucket.entries.first:bucket.entries.end]; !slices.Equal(below, previous) {
			previous, child = below, b.node(below, used)
		}
		edges[i] = edge{&b.keys[bucket.key], child, b.entries.IDs[previous[0].entry]}
	}
	for len(edges) > 0 {
		var alike []edge
		number := edges[0].probe
		alike, edges = partition(edges, func(e *edge) bool { return e.probe == number })
		probe := b.probes.values[number]
		var children []node
		if probe.Key.Source != rule.FromPrincipal && !b.entries.OneText { // those are always known
			children = b.children(alike, entries, members)
		}
		splits = append(splits, newSplit(probe, b.seed, alike, children))
	}
	return splits
}

// children returns nodes that together lead to every entry below edges.
func (b *Builder) children(edges []edge, entries []copied, members []member) []node {
	hasLongList := func(m member) bool { return len(b.keysOf(m)) > maxCopies }
	if len(edges) > maxCopies && slices.ContainsFunc(members, hasLongList) {
		// Visiting every child would meet that entry once for each of its keys.
		all := make([]copied, len(members))
		for i, m := range members {
			all[i] = entries[m.at]
		}
		return []node{b.leaf(all, nil)}
	}
	children := make([]node, len(edges))
	for i := range edges {
		children[i] = edges[i].child
	}
	return slices.Compact(children)
}

// partition moves the edges that pass to the front, in their order.
func partition(edges []edge, passes func(*edge) bool) (passed, rest []edge) {
	n := 0
	for i := range edges {
		if passes(&edges[i]) {
			edges[n], edges[i] = edges[i], edges[n]
			n++
		}
	}
	return edges[:n], edges[n:]
}
