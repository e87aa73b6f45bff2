package jsontree

import (
	"slices"
	"sync"
)

// A Space is memory for a tree that is needed only for a moment. A tree is several times
// the size of its text, and would be most of what parsing leaves to the collector.
type Space struct {
	doc   Document
	stack []Node
	open  []int
	nodes []Node // the items of the tree so far
	asked int    // how many it has needed
}

// maxPooled nodes keep one huge document from pinning its memory.
const maxPooled = 1 << 13

var pool = sync.Pool{New: func() any { return new(Space) }}

// Borrow returns an empty space.
func Borrow() *Space { return pool.Get().(*Space) }

// Read is the function [Read], for a tree that is good until s is released. It may be
// called once. A nil Space reads a tree that is good for ever.
func (s *Space) Read(data []byte, maxDepth int) (*Document, []Fault) {
	if s == nil {
		return Read(data, maxDepth)
	}
	r := reader{maxDepth: maxDepth, stack: s.stack, open: s.open, space: s}
	text, undecodable := decode(data)
	r.fill(&s.doc, text, undecodable)
	s.stack, s.open = r.stack, r.open
	return &s.doc, r.faults
}

// keep returns a copy of items.
func (s *Space) keep(items []Node) []Node {
	if s != nil {
		if s.asked += len(items); len(items) <= cap(s.nodes)-len(s.nodes) {
			s.nodes = append(s.nodes, items...)
			return s.nodes[len(s.nodes)-len(items) : len(s.nodes) : len(s.nodes)]
		}
	}
	return slices.Clone(items)
}

// Release gives s back, without the text that it pointed into.
func (s *Space) Release() {
	if s.asked > maxPooled || cap(s.stack) > maxPooled {
		return
	}
	clear(s.nodes)
	clear(s.stack[:min(s.asked+1, cap(s.stack))])
	if s.asked > cap(s.nodes) {
		s.nodes = make([]Node, 0, 2*s.asked)
	}
	s.doc, s.nodes, s.asked = Document{}, s.nodes[:0], 0
	pool.Put(s)
}
