package index

import "slices"

// A numbering numbers distinct values in order of appearance. The zero numbering
// is ready for use.
type numbering[T comparable] struct {
	values  []T
	numbers map[T]uint32 // of the values after the first few
}

// few values are cheaper to compare than to hash, and most numberings have no more.
const few = 8

func (n *numbering[T]) reset() { n.values, n.numbers = n.values[:0], nil }

func (n *numbering[T]) of(v T) uint32 {
	if i := slices.Index(n.values[:min(few, len(n.values))], v); i >= 0 {
		return uint32(i)
	}
	number, ok := n.numbers[v]
	if ok {
		return number
	}
	number, n.values = uint32(len(n.values)), append(n.values, v)
	if number == few {
		n.numbers = map[T]uint32{}
	}
	if number >= few {
		n.numbers[v] = number
	}
	return number
}
