package index

import (
	"hash/maphash"
	"math/bits"
	"slices"
)

// A keyring numbers the covers of entries and their keys, when they are first asked
// for. From then on the builder compares and counts numbers, not texts.
type keyring struct {
	entries Entries
	seed    maphash.Seed

	dimensions numbering[Dimension]
	probes     numbering[Probe]
	keys       []numberedKey
	slots      []uint32 // a hash table of 1 + a key's number

	byPart   [][]extent // for each part and entry, its covers; the zero extent if not yet known
	covers   []numberedCover
	keyLists []uint32
}

type numberedKey struct {
	text string
	hash uint64
	shelf
}

// A shelf is all of a key but its text.
type shelf struct {
	dimension, probe uint32
	kind             Kind
}

type numberedCover struct {
	dimension uint32
	keys      extent
}

type extent struct{ first, end uint32 }

// reset starts on other entries, and keeps the memory.
func (r *keyring) reset(entries Entries) {
	n := len(entries.IDs)
	r.entries, r.seed = entries, maphash.MakeSeed()
	r.dimensions.reset()
	r.probes.reset()
	r.keys, r.keyLists = slices.Grow(r.keys[:0], min(n, 4096)), slices.Grow(r.keyLists[:0], n)
	r.covers = append(slices.Grow(r.covers[:0], n+1), numberedCover{}) // so that no known extent is zero
	r.slots, r.byPart = zeroed(r.slots, 2<<bits.Len(uint(n))), zeroed(r.byPart, entries.Parts)
}

func zeroed[T uint32 | []extent](old []T, n int) []T {
	fresh := slices.Grow(old[:0], n)[:n]
	clear(fresh)
	return fresh
}

// coversOf returns the covers of one part of an entry, at most one in each dimension.
func (r *keyring) coversOf(entry uint32, part int) extent {
	if r.byPart[part] == nil {
		r.byPart[part] = make([]extent, len(r.entries.IDs))
	}
	known := &r.byPart[part][entry]
	if known.end == 0 {
		known.first = uint32(len(r.covers))
		for _, c := range r.entries.Covers(r.entries.IDs[entry], part) {
			if c.Dimension.part = uint8(part); !c.Dimension.isWeak() || len(c.Keys) <= maxCopies {
				r.addCover(r.dimensions.of(c.Dimension), c.Keys, r.covers[known.first:])
			}
		}
		known.end = uint32(len(r.covers))
	}
	return *known
}

func (r *keyring) addCover(dimension uint32, keys []Key, earlier []numberedCover) {
	if slices.ContainsFunc(earlier, func(c numberedCover) bool { return c.dimension == dimension }) {
		return
	}
	first := len(r.keyLists)
	r.keyLists = doubled(r.keyLists, len(keys))
	for i := range keys {
		r.keyLists = append(r.keyLists, r.number(shelf{dimension, r.probes.of(keys[i].Probe), keys[i].Kind}, keys[i].Text))
	}
	if list := r.keyLists[first:]; len(list) > 1 {
		slices.Sort(list)
		r.keyLists = r.keyLists[:first+len(slices.Compact(list))]
	}
	r.covers = append(doubled(r.covers, 1), numberedCover{dimension, extent{uint32(first), uint32(len(r.keyLists))}})
}

// doubled makes room for n more. A long list that grew by append's smaller steps would
// leave five times its size as garbage.
func doubled[T any](list []T, n int) []T {
	if n <= cap(list)-len(list) {
		return list
	}
	return slices.Grow(list, max(n, len(list)))
}

func (r *keyring) number(on shelf, text string) uint32 {
	hash := maphash.String(r.seed, text)
	slot := r.slot(on, hash, text)
	if *slot != 0 {
		return *slot - 1
	}
	r.keys = append(doubled(r.keys, 1), numberedKey{text, hash, on})
	if *slot = uint32(len(r.keys)); 2*len(r.keys) > len(r.slots) {
		r.slots = make([]uint32, 4*len(r.slots))
		for i, k := range r.keys {
			*r.slot(k.shelf, k.hash, k.text) = uint32(i + 1)
		}
	}
	return uint32(len(r.keys) - 1)
}

// slot returns the slot that holds a key, or the empty one that should.
func (r *keyring) slot(on shelf, hash uint64, text string) *uint32 {
	const spread = 0x9e3779b9 // or one text on many shelves would crowd one place
	for i := uint32(hash) + (on.dimension+on.probe*spread)*spread; ; i++ {
		slot := &r.slots[i&uint32(len(r.slots)-1)]
		if *slot == 0 {
			return slot
		}
		if k := &r.keys[*slot-1]; k.hash == hash && k.shelf == on && k.text == text {
			return slot
		}
	}
}

func (r *keyring) keysOf(m member) []uint32 {
	keys := r.covers[m.cover].keys
	return r.keyLists[keys.first:keys.end]
}
