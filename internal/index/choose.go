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
	at   int // in the node's entries
	keys []uint32
}

// options returns the ways to split entries, best first.
func (b *builder) options(entries []copied, used []uint32) []option {
	var dimensions interned[uint32]
	var options []option
	for at, e := range entries {
		for _, c := range b.entries[e.id] {
			multipliesOut := e.copies > 1 && len(c.keys) > 1 && uint64(e.copies)*uint64(len(c.keys)) > maxCopies
			if multipliesOut || slices.Contains(used, c.dimension) {
				continue
			}
			i := dimensions.id(c.dimension)
			if int(i) == len(options) {
				options = append(options, option{dimension: c.dimension})
			}
			options[i].members = append(options[i].members, member{at, c.keys})
		}
	}
	for i := range options {
		options[i].gain = gain(options[i].members)
		// Names are the cheapest to look up, so they win where the rest is close.
		if b.dimensions.values[options[i].dimension].part <= principalPart {
			options[i].gain += leafSize
		}
	}
	slices.SortStableFunc(options, func(x, y option) int { return cmp.Compare(y.gain, x.gain) })
	return options
}

// gain estimates how many checks a split saves: all its members, less those in
// the largest bucket that a typical member is in.
func gain(members []member) float64 {
	if len(members) < minGain {
		return 0
	}
	sizes := make(map[uint32]int, len(members))
	for _, m := range members {
		for _, k := range m.keys {
			sizes[k]++
		}
	}
	crowd := 0.0
	for _, m := range members {
		largest := 0
		for _, k := range m.keys {
			largest = max(largest, sizes[k])
		}
		crowd += float64(largest)
	}
	// Some requests have none of the keys, so even a key that all share saves a little.
	const hitRate = 0.9
	return float64(len(members)) - hitRate*crowd/float64(len(members))
}
