// Package scratch lends temporary strings without allocating. It holds the
// module's only use of package unsafe.
//
// A decision often needs text that lives for one comparison: an action in lower
// case, a pattern with its variables filled in. It also must not hand the
// request's own strings to code that may keep them, or the compiler moves the
// caller's whole request, context included, to the heap.
package scratch

import (
	"sync"
	"unsafe"
)

// String returns b as a string that is valid until b changes.
func String(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// A Buffer is pooled space. Append to Bytes, and store the result there.
type Buffer struct{ Bytes []byte }

// maxPooled keeps one huge request from pinning its memory.
const maxPooled = 64 << 10

var pool = sync.Pool{New: func() any { return &Buffer{Bytes: make([]byte, 0, 256)} }}

// Get returns an empty buffer.
func Get() *Buffer { return pool.Get().(*Buffer) }

// Copy returns a buffer that holds text.
func Copy(text string) *Buffer {
	b := Get()
	b.Bytes = append(b.Bytes, text...)
	return b
}

// String returns the contents, which are valid until b changes or is released.
func (b *Buffer) String() string { return String(b.Bytes) }

// Release gives b back.
func (b *Buffer) Release() {
	if cap(b.Bytes) <= maxPooled {
		b.Bytes = b.Bytes[:0]
		pool.Put(b)
	}
}
