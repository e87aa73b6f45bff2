package index

import (
	"hash/maphash"
	"math/bits"
)

// A table is an open-addressed hash table that keeps no keys, only their hashes.
// A collision costs a needless candidate, and a look-up touches one cache line
// where a Go map touches three.
type table struct {
	seed  maphash.Seed
	slots []slot // a power of two, at most two thirds full
}

type slot struct {
	tag   uint32 // never 0 in a slot that is in use
	child node
}

func newTable(seed maphash.Seed, edges []edge) table {
	if len(edges) == 0 {
		return table{}
	}
	t := table{seed: seed, slots: make([]slot, 1<<bits.Len(uint(len(edges)*3/2)))}
	for _, e := range edges {
		i, tag := t.start(e.hash)
		for t.slots[i].tag != 0 {
			i = t.next(i)
		}
		t.slots[i] = slot{tag, e.child}
	}
	return t
}

func (t *table) start(hash uint64) (i, tag uint32) {
	return uint32(hash) & uint32(len(t.slots)-1), uint32(hash>>32) | 1
}

func (t *table) next(i uint32) uint32 { return (i + 1) & uint32(len(t.slots)-1) }

// find goes on after a hit, since two keys may have one tag.
func (t *table) find(found found, text string) found {
	for i, tag := t.start(maphash.String(t.seed, text)); t.slots[i].tag != 0; i = t.next(i) {
		if t.slots[i].tag == tag {
			found = found.add(t.slots[i].child)
		}
	}
	return found
}
