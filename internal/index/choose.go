package index

import (
	"cmp"
	"slices"
)

// minGain is the number of checks that a look-up must save to be worth making.
const minGain = 2

// An option is a dimension that a node could split on.
type option struct {
	dimension uint32
	members   []member
	gain      float64
}

// A member is an entry that has keys in an option's dimension.
type member struct {
	at    uint32 // in the node's entries
	cover uint32
}

// options returns the ways to split entries, best first.
func (b *builder) options(entries []copied, used []uint32) []option {
	var dimensions numbering[uint32]
	var options []option
	for at, e := range entries {
		for i := b.entries[e.entry].firstCover; i < b.entries[e.entry].endCover; i++ {
			c := b.covers[i]
			keys := uint64(c.endKey - c.firstKey)
			multipliesOut := e.copies > 1 && keys > 1 && uint64(e.copies)*keys > maxCopies
			if multipliesOut || slices.Contains(used, c.dimension) {
				continue
			}
			d := dimensions.of(c.dimension)
			if int(d) == len(options) {
				options = append(options, option{dimension: c.dimension})
			}
			options[d].members = append(options[d].members, member{uint32(at), i})
		}
	}
	for i := range options {
		options[i].gain = b.gain(options[i].members)
		switch d := b.dimensions.values[options[i].dimension]; {
		case d.part <= principalPart: // the cheapest to look up, so they win where the rest is close
			options[i].gain += leafSize
		case d.isWeak():
			options[i].gain /= 2
		}
	}
	slices.SortStableFunc(options, func(x, y option) int { return cmp.Compare(y.gain, x.gain) })
	return options
}

// gain estimates how many checks a split saves: all its members, less those in
// the largest bucket that a typical member is in.
func (b *builder) gain(members []member) float64 {
	if len(members) < minGain {
		return 0
	}
	for _, m := range members {
		for _, k := range b.keysOf(m) {
			b.tally[k]++
		}
	}
	crowd := 0.0
	for _, m := range members {
		var largest uint32
		for _, k := range b.keysOf(m) {
			largest = max(largest, b.tally[k])
		}
		crowd += float64(largest)
	}
	for _, m := range members {
		for _, k := range b.keysOf(m) {
			b.tally[k] = 0
		}
	}
	// Some requests have none of the keys, so even a key that all share saves a little.
	const hitRate = 0.9
	return float64(len(members)) - hitRate*crowd/float64(len(members))
}
