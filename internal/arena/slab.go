// Package arena keeps many small values side by side, in the order in which they
// were made. That spares the collector, and it spares decisions: in a large set they
// mostly wait for memory, and the pieces of one policy then lie on a few cache lines
// in place of a page each.
package arena

import "strings"

// A Slab hands out pieces of blocks, which grow with use. The zero Slab is ready.
type Slab[T any] struct {
	free     []T
	taken    int
	expected int
}

// Expect sizes the first block, so that a small set has only that one.
func (s *Slab[T]) Expect(n int) { s.expected = n }

// Take returns n zero values. They are never nil, and an append to them does not touch
// their neighbours.
func (s *Slab[T]) Take(n int) []T {
	if n == 0 {
		return []T{}
	}
	if n > len(s.free) {
		s.free = make([]T, blockSize(n, s.expected, s.taken, 1024))
	}
	piece := s.free[:n:n]
	s.free, s.taken = s.free[n:], s.taken+n
	return piece
}

// New returns one zero value.
func (s *Slab[T]) New() *T { return &s.Take(1)[0] }

// Copy returns a copy of values, or nil if there are none.
func (s *Slab[T]) Copy(values []T) []T {
	if len(values) == 0 {
		return nil
	}
	kept := s.Take(len(values))
	copy(kept, values)
	return kept
}

// blockSize leaves at most a fifth of a slab unused, beyond what was expected.
func blockSize(needed, expected, taken, most int) int {
	return max(needed, min(max(expected-taken, taken/4), most))
}

// Text is a slab of strings.
type Text struct {
	block    strings.Builder // never regrown, so what it has handed out stays in place
	taken    int
	expected int
}

// Expect sizes the first block, in bytes.
func (s *Text) Expect(n int) { s.expected = n }

// Copy returns a copy of text.
func (s *Text) Copy(text string) string {
	if text == "" {
		return ""
	}
	if len(text) > s.block.Cap()-s.block.Len() {
		s.block = strings.Builder{}
		s.block.Grow(blockSize(max(len(text), 32), s.expected, s.taken, 32<<10))
	}
	start := s.block.Len()
	s.block.WriteString(text)
	s.taken += len(text)
	return s.block.String()[start:]
}
