// Package index finds the few entries that could match a request.
//
// The index is a tree. A node holds some entries, and splits the others by one
// part of the request: a table sends a text, or a value, to the children whose keys
// it has. A search may reach too many entries, never too few, so its caller checks
// each one again.
package index

import (
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A Probe says which part of a request a split looks at.
type Probe struct {
	Key         rule.Key // where the text comes from
	View        rule.View
	Cuts, Field uint8 // as for [rule.Field]

	// For a context key: how its values must read, and what else it needs to rule any
	// entry out. Without that, the search must visit every child.
	Type                    rule.Type
	Dates                   value.DateForm
	NeedsValue, NeedsSingle bool

	// Variables, if set, are those of the patterns that the keys come from. While
	// one of them is unknown, the search must likewise visit every child.
	Variables *[]rule.Variable
}

// An Index is immutable. The zero Index is empty.
type Index struct {
	root   node
	ids    []uint32
	splits []split
	below  []uint32 // the ids that are not in the root, in rising order
}

// A node has some of the ids, in rising order, and some of the splits, by their least
// ids. It is small enough to be a table's value, which spares a search one pointer, and
// so one cache miss, at each step.
type node struct{ firstID, endID, firstSplit, endSplit uint32 }

// Unsplit returns the ids that every search meets.
func (x *Index) Unsplit() []uint32 { return x.ids[x.root.firstID:x.root.endID] }

// HasSplits reports whether a search can meet any others.
func (x *Index) HasSplits() bool { return len(x.splits) > 0 }
