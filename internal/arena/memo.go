package arena

import (
	"hash/maphash"
	"math/bits"
)

// A Memo finds values that were made lately, by the text that they were made from.
// Common ones come back soon, so it forgets the rest and stays small: a new value
// takes the slot of an old one. The zero Memo remembers only the latest.
type Memo[T any] struct {
	seed   maphash.Seed
	slots  []memoSlot[T] // a power of two
	latest memoSlot[T]
}

type memoSlot[T any] struct {
	hash  uint64
	key   string
	value *T
}

// Expect makes room for about n values, up to a bound.
func (m *Memo[T]) Expect(n int) {
	const few, most = 4, 1023
	if n > few {
		m.seed, m.slots = maphash.MakeSeed(), make([]memoSlot[T], 1<<bits.Len(uint(min(n, most))))
	}
}

// Get returns the value of key. If it has none, it copies the key into keys and asks
// build for one.
func (m *Memo[T]) Get(key string, keys *Text, build func(kept string) *T) *T {
	if m.latest.value != nil && m.latest.key == key {
		return m.latest.value
	}
	slot, hash := &m.latest, uint64(0)
	if m.slots != nil {
		hash = maphash.String(m.seed, key)
		slot = &m.slots[hash&uint64(len(m.slots)-1)]
	}
	if slot.value == nil || slot.hash != hash || slot.key != key {
		kept := keys.Copy(key)
		*slot = memoSlot[T]{hash, kept, build(kept)}
	}
	m.latest = *slot
	return slot.value
}
