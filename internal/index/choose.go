package index

import (
	"cmp"
	"slices"
	"sort"

	"github.com/verdict/verdict/internal/value"
)

const (
	// minGain is the number of checks that a look-up must save to be worth making.
	minGain = 2

	// infixCost is about how many checks more it takes to look for keys all through a text.
	infixCost = 12
)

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

// choose calls split for each option that is worth it, best first, and marks its members
// as taken. An option that leaves next to nothing to gain is taken as soon as it is seen,
// so the later parts are often never looked at.
func (b *Builder) choose(entries []copied, taken []bool, used []uint32, split func(option)) {
	left := len(entries)
	take := func(o option) {
		before := len(o.members)
		o.members = slices.DeleteFunc(o.members, func(m member) bool { return taken[m.at] })
		if len(o.members) < before && b.gain(o) < minGain {
			return
		}
		for _, m := range o.members {
			taken[m.at] = true
		}
		left -= len(o.members)
		split(o)
	}
	var waiting []option
	for part := 0; part < b.entries.Parts && left >= minGain; part++ {
		for _, o := range b.options(entries, taken, used, part) {
			if part < b.entries.CheapParts {
				o.gain += LeafSize
			}
			if slack := max(min(LeafSize, left/4), left/16); o.gain >= float64(left-slack) {
				take(o)
			} else {
				waiting = append(waiting, o)
			}
		}
	}
	slices.SortStableFunc(waiting, byGain)
	for _, o := range waiting {
		take(o)
	}
}

func byGain(x, y option) int { return cmp.Compare(y.gain, x.gain) }

// options returns the worthwhile ways in which one part splits the entries that are not
// taken, best first.
func (b *Builder) options(entries []copied, taken []bool, used []uint32, part int) (options []option) {
	var dimensions numbering[uint32]
	for at, e := range entries {
		if taken[at] {
			continue
		}
		covers := b.coversOf(e.entry, part)
		for i := covers.first; i < covers.end; i++ {
			c := b.covers[i]
			keys := uint64(c.keys.end - c.keys.first)
			multipliesOut := e.copies > 1 && keys > 1 && uint64(e.copies)*keys > maxCopies
			if multipliesOut || slices.Contains(used, c.dimension) {
				continue
			}
			d := dimensions.of(c.dimension)
			if int(d) == len(options) {
				room := (len(entries) - at) >> d // mostly the first dimension has every entry, and later ones few
				options = append(options, option{dimension: c.dimension, members: make([]member, 0, room)})
			}
			options[d].members = append(doubled(options[d].members, 1), member{uint32(at), i})
		}
	}
	for i := range options {
		options[i].gain = b.gain(options[i])
	}
	options = slices.DeleteFunc(options, func(o option) bool { return o.gain < minGain })
	for i := range options {
		if b.dimensions.values[options[i].dimension].isWeak() {
			options[i].gain /= 2
		}
	}
	slices.SortStableFunc(options, byGain)
	return options
}

// gain estimates how many checks a split saves: all its members, less those that a
// typical member meets under its most crowded key.
func (b *Builder) gain(o option) float64 {
	if len(o.members) < minGain {
		return 0
	}
	if b.dimensions.values[o.dimension].Type.IsOrdered() {
		b.countOverlaps(o.members)
	} else {
		b.count(o.members)
	}
	crowd, cost := 0.0, 0.0
	for _, m := range o.members {
		var largest uint32
		for _, k := range b.keysOf(m) {
			if largest = max(largest, b.tally[k]); b.keys[k].kind == Infix {
				cost = infixCost
			}
		}
		crowd += float64(min(largest, uint32(len(o.members))))
	}
	for _, m := range o.members {
		for _, k := range b.keysOf(m) {
			b.tally[k] = 0
		}
	}
	// Some requests have none of the keys, so even a key that all share saves a little.
	const hitRate = 0.9
	return float64(len(o.members)) - hitRate*crowd/float64(len(o.members)) - cost
}

// count tallies the members under each key, and returns the number of keys.
func (b *Builder) count(members []member) (keys int) {
	b.growTally()
	for _, m := range members {
		for _, k := range b.keysOf(m) {
			if b.tally[k]++; b.tally[k] == 1 {
				keys++
			}
		}
	}
	return keys
}

func (b *Builder) growTally() {
	if len(b.tally) < len(b.keys) {
		b.tally = make([]uint32, cap(b.keys))
	}
}

// countOverlaps tallies, for each range of members, the ranges that overlap it.
func (b *Builder) countOverlaps(members []member) {
	b.growTally()
	firsts, lasts := make([]value.Point, 0, len(members)), make([]value.Point, 0, len(members))
	for _, m := range members {
		for _, k := range b.keysOf(m) {
			s := spanOf(b.keys[k].text)
			firsts, lasts = append(firsts, s.First), append(lasts, s.Last)
		}
	}
	slices.SortFunc(firsts, value.Point.Compare)
	slices.SortFunc(lasts, value.Point.Compare)
	for _, m := range members {
		for _, k := range b.keysOf(m) {
			s := spanOf(b.keys[k].text)
			begun := sort.Search(len(firsts), func(i int) bool { return s.Last.Less(firsts[i]) })
			ended := sort.Search(len(lasts), func(i int) bool { return !lasts[i].Less(s.First) })
			b.tally[k] = uint32(max(begun-ended, 1))
		}
	}
}
