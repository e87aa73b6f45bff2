// Package index finds the few entries that could match a request.
//
// The index is a tree. A node holds some entries, and splits the others by one
// text of the request: a table sends that text to the children whose keys it
// has. A search may reach too many entries, never too few, so its caller checks
// each one again.
package index

import "github.com/verdict/verdict/internal/rule"

// A Probe says which text of a request a split looks at.
type Probe struct {
	Key         rule.Key // where the text comes from
	View        rule.View
	Cuts, Field uint8 // as for [rule.Field]

	// For a context key: what it needs, beside values that are text, to rule any
	// entry out. Without that, the search must visit every child.
	NeedsValue, NeedsSingle, NeedsARN bool

	// Variables, if set, are those of the patterns that the keys come from. While
	// one of them is unknown, the search must likewise visit every child.
	Variables *[]rule.Variable
}

// InContext reports whether the probe's text is the value of a context key.
func (p *Probe) InContext() bool { return p.Key.Source == rule.FromContext }

// An Index is immutable. The zero Index is empty.
type Index struct {
	Root   Node
	ids    []uint32
	splits []Split
}

// A Node is a place in an [Index]. It is small enough to be a table's value,
// which spares a search one pointer, and so one cache miss, at each step.
type Node struct{ firstID, endID, firstSplit, endSplit uint32 }

// IDs returns the entries that n holds, in rising order.
func (x *Index) IDs(n Node) []uint32 { return x.ids[n.firstID:n.endID] }

// Splits returns the splits of n. A search must follow all of them.
func (x *Index) Splits(n Node) []Split { return x.splits[n.firstSplit:n.endSplit] }
