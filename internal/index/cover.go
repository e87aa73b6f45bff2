package index

import (
	"encoding/binary"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A Cover promises that an entry is false for a request that has none of the keys.
type Cover struct {
	Dimension Dimension
	Keys      []Key
}

// A Key is something that a request may have.
type Key struct {
	Probe Probe
	Kind  Kind
	Text  string
}

// A Kind says how a request has a key.
type Kind uint8

// The kinds.
const (
	Exact  Kind = iota // its text is the key's
	Prefix             // starts with the key's
	Infix              // holds the key's
	Range              // its value is within the key; see [AppendRange]
	kinds
)

// AppendRange appends the text of a range key. Such texts sort as their first points do.
func AppendRange(text []byte, s value.Span) []byte {
	for _, word := range [...]uint64{s.First.High, s.First.Low, s.Last.High, s.Last.Low} {
		text = binary.BigEndian.AppendUint64(text, word)
	}
	return text
}

func spanOf(text string) value.Span {
	word := func(i int) uint64 { return binary.BigEndian.Uint64([]byte(text[8*i : 8*i+8])) }
	return value.Span{First: value.Point{High: word(0), Low: word(1)}, Last: value.Point{High: word(2), Low: word(3)}}
}

// A Dimension is one respect in which the entries differ, within one of their parts.
type Dimension struct {
	Key   rule.Key  // of a condition
	Type  rule.Type // of a condition on a range
	Field uint8     // of a name with several fields; 0 stands for the last

	OptionalKey bool // the condition holds when its key is missing
	Variables   bool // some of the patterns have variables

	part uint8
}

// isWeak reports whether an ordinary request may lead to every child of a split,
// and so meet an entry once for each of its keys.
func (d *Dimension) isWeak() bool { return d.OptionalKey || d.Variables }

// positionBits are those that tell ids apart.
const positionBits = 1<<31 - 1

// Entries are what an index is made of.
type Entries struct {
	IDs []uint32 // in rising order, and distinct even without their top bits

	// An entry has this many parts, which are tried in order. Where one tells the entries
	// apart well, the later ones are never looked at.
	Parts int

	// This many of the first parts are the cheapest to look up, and win where it is close.
	CheapParts int

	// Covers returns the covers of one part of an entry. They need last only until the
	// next call, but the index may keep their strings.
	Covers func(id uint32, part int) []Cover

	OneText bool // the index is only for [Index.Find]
}
