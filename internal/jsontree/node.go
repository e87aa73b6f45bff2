// Package jsontree reads strict JSON into a tree that remembers where each part
// was written, and says in a person's words what is wrong with other text.
package jsontree

import "bytes"

// A Kind is a JSON type.
type Kind uint8

// The kinds. Invalid is the root of a text that could not be read to its end.
const (
	Invalid Kind = iota
	Null
	Bool
	Number
	String
	Array
	Object
)

// String names k with its article, for messages.
func (k Kind) String() string {
	return [...]string{"nothing", "null", "a Boolean", "a number", "a string", "a list", "an object"}[k]
}

// A Node is a JSON value. Offsets count bytes in the text of its [Document].
type Node struct {
	Kind        Kind
	Offset, End int
	Text        string // a string's contents; any other scalar as written
	Items       []Node // of a list or an object, in order

	// A member of an object also has a name.
	Name       string
	NameOffset int
}

// Len returns the number of items of a list, and 1 for any other value, which stands for
// a list of one.
func (n *Node) Len() int {
	if n.Kind != Array {
		return 1
	}
	return len(n.Items)
}

// At returns one of the items that [Node.Len] counts.
func (n *Node) At(i int) *Node {
	if n.Kind != Array {
		return n
	}
	return &n.Items[i]
}

// CountValues returns at least the number of values inside a JSON text. It lets
// a caller refuse dense text, whose tree can be hundreds of times its size.
func CountValues(data []byte) int {
	return bytes.Count(data, []byte(",")) + bytes.Count(data, []byte("[")) + bytes.Count(data, []byte("{"))
}

// A Fault is something wrong at one place in a [Document].
type Fault struct {
	Offset                 int
	Pointer, Code, Message string
}
