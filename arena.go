package verdict

import "strings"

// An arena holds what a compiled set keeps, side by side in the order in which it
// was compiled. In a large set a decision mostly waits for memory, and this puts
// the pieces of one policy on a few cache lines in place of a page each.
//
// It also copies every string, since those of a parsed policy point into the
// whole document, which a set should not keep alive.
type arena struct {
	names      slab[name]
	elements   slab[element]
	extras     slab[elementExtra]
	conditions slab[*condition]
	policies   slab[attachedPolicy]
	lists      slab[string]

	hot, cold textSlab // what decisions read, and what only explanations do
	lastHead  string
}

// A slab hands out pieces of blocks, which grow with the set.
type slab[T name | element | elementExtra | *condition | attachedPolicy | string] struct {
	free  []T
	taken int
}

func (s *slab[T]) take(n int) []T {
	if n > len(s.free) {
		s.free = make([]T, blockSize(n, s.taken, 1024))
	}
	piece := s.free[:n:n]
	s.free, s.taken = s.free[n:], s.taken+n
	return piece
}

func (s *slab[T]) keep(v T) *T {
	kept := &s.take(1)[0]
	*kept = v
	return kept
}

// blockSize wastes at most a fifth of a slab in its last block.
func blockSize(needed, taken, most int) int { return max(needed, min(taken/4, most)) }

type textSlab struct {
	block strings.Builder // never regrown, so what it has handed out stays in place
	taken int
}

func (s *textSlab) copy(text string) string {
	if text == "" {
		return ""
	}
	if len(text) > s.block.Cap()-s.block.Len() {
		s.block = strings.Builder{}
		s.block.Grow(blockSize(max(len(text), 64), s.taken, 32<<10))
	}
	start := s.block.Len()
	s.block.WriteString(text)
	s.taken += len(text)
	return s.block.String()[start:]
}

// list copies texts into the given slab. The result is never nil.
func (a *arena) list(into *textSlab, texts []string) []string {
	if len(texts) == 0 {
		return []string{}
	}
	list := a.lists.take(len(texts))
	for i, text := range texts {
		list[i] = into.copy(text)
	}
	return list
}

// head copies the head of a name, which is usually that of the one before.
func (a *arena) head(head []byte) string {
	if len(head) == 0 {
		return ""
	}
	if string(head) != a.lastHead {
		a.lastHead = a.hot.copy(string(head))
	}
	return a.lastHead
}
