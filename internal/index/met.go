package index

import (
	"slices"
	"sync"
)

// met is the entries that a search has visited. An entry is filed under each of its keys, and
// a request that has many of them must not have it checked that many times.
type met struct {
	count int
	few   [12]uint32
	many  *bitSet // once few is full
}

// add reports whether id is new.
func (m *met) add(id uint32) bool {
	if m.count == len(m.few) {
		return m.addToMany(id)
	}
	if slices.Contains(m.few[:m.count], id) {
		return false
	}
	m.few[m.count] = id
	m.count++
	return true
}

func (m *met) addToMany(id uint32) bool {
	if m.many == nil {
		m.many = bitSets.Get().(*bitSet)
		for _, earlier := range m.few {
			m.many.add(earlier)
		}
	}
	return m.many.add(id)
}

// A bitSet is cleared in the time that it took to fill, however large the index is.
type bitSet struct {
	words []uint64
	used  []uint32 // the words that are not zero
}

var bitSets = sync.Pool{New: func() any { return new(bitSet) }}

func (b *bitSet) add(id uint32) bool {
	at, bit := id&positionBits/64, uint64(1)<<(id%64)
	if missing := int(at) + 1 - len(b.words); missing > 0 {
		b.words = append(b.words, make([]uint64, missing)...)
	}
	word := b.words[at]
	if word == 0 {
		b.used = append(b.used, at)
	}
	b.words[at] |= bit
	return word&bit == 0
}

// release clears b, and gives it back.
func (b *bitSet) release() {
	for _, at := range b.used {
		b.words[at] = 0
	}
	b.used = b.used[:0]
	bitSets.Put(b)
}
