// Package logic builds Boolean formulas over atoms, and searches for a model of
// one with the help of a theory that knows what the atoms mean.
package logic

import (
	"encoding/binary"
	"slices"
)

// A Formula is an atom, an AND of formulas, or the opposite of either. A
// literal is an atom or its opposite. In one [Store], formulas that were built
// from the same parts, in any order, are equal.
type Formula uint32

// The constants.
const (
	True Formula = iota
	False
)

// Constant returns True or False.
func Constant(b bool) Formula {
	if b {
		return True
	}
	return False
}

// Not returns the opposite of f.
func (f Formula) Not() Formula { return f ^ 1 }

// Negated reports whether f is the opposite of an atom or of an AND.
func (f Formula) Negated() bool { return f&1 != 0 }

// NotIf returns the opposite of f if not is set, and else f.
func (f Formula) NotIf(not bool) Formula {
	if not {
		return f.Not()
	}
	return f
}

// Positive returns the atom or the AND that f is, or is the opposite of.
func (f Formula) Positive() Formula { return f &^ 1 }

// Tags are bits that a formula inherits from its atoms.
type Tags uint8

// A Store holds formulas whose atoms have keys of type K and meanings of type A.
type Store[K comparable, A any] struct {
	nodes []node[A]
	atoms map[K]Formula
	ands  map[string]Formula
}

type node[A any] struct {
	atom  *A
	parts []Formula
	tags  Tags
}

// NewStore returns a store that holds only the constants.
func NewStore[K comparable, A any]() *Store[K, A] {
	return &Store[K, A]{nodes: make([]node[A], 1), atoms: map[K]Formula{}, ands: map[string]Formula{}}
}

// Atom returns the atom of a key, which means what it did when it was first asked for.
func (s *Store[K, A]) Atom(key K, meaning A, tags Tags) Formula {
	f, known := s.atoms[key]
	if !known {
		f = s.add(node[A]{atom: &meaning, tags: tags})
		s.atoms[key] = f
	}
	return f
}

func (s *Store[K, A]) add(n node[A]) Formula {
	s.nodes = append(s.nodes, n)
	return Formula(len(s.nodes)-1) << 1
}

// Meaning returns what the atom of a literal means, and nil for other formulas.
func (s *Store[K, A]) Meaning(f Formula) *A { return s.nodes[f>>1].atom }

// Parts returns the parts of f.Positive(), which the caller must not change.
func (s *Store[K, A]) Parts(f Formula) []Formula { return s.nodes[f>>1].parts }

// Tags returns the tags of all the atoms in f.
func (s *Store[K, A]) Tags(f Formula) Tags { return s.nodes[f>>1].tags }

// And returns the formula that holds when all parts do.
func (s *Store[K, A]) And(parts ...Formula) Formula {
	sorted := slices.Clone(parts)
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	for i, part := range sorted {
		if part == False || i > 0 && part == sorted[i-1].Not() {
			return False
		}
	}
	sorted = slices.DeleteFunc(sorted, func(part Formula) bool { return part == True })
	switch len(sorted) {
	case 0:
		return True
	case 1:
		return sorted[0]
	}
	var tags Tags
	name := make([]byte, 0, 4*len(sorted))
	for _, part := range sorted {
		name = binary.LittleEndian.AppendUint32(name, uint32(part))
		tags |= s.Tags(part)
	}
	f, known := s.ands[string(name)]
	if !known {
		f = s.add(node[A]{parts: sorted, tags: tags})
		s.ands[string(name)] = f
	}
	return f
}

// Or returns the formula that holds when some part does.
func (s *Store[K, A]) Or(parts ...Formula) Formula {
	opposites := make([]Formula, len(parts))
	for i, part := range parts {
		opposites[i] = part.Not()
	}
	return s.And(opposites...).Not()
}

// If returns the formula that is then where test holds, and otherwise elsewhere.
// A search tries older formulas first, and so the case where test fails.
func (s *Store[K, A]) If(test, then, otherwise Formula) Formula {
	if then == otherwise {
		return then
	}
	return s.Or(s.And(test.Not(), otherwise), s.And(test, then))
}

// Replace returns f with each atom that has one of tags put through replace.
func (s *Store[K, A]) Replace(f Formula, tags Tags, budget *Budget, replace func(atom Formula) Formula) Formula {
	done := map[Formula]Formula{}
	var walk func(Formula) Formula
	walk = func(f Formula) Formula {
		if s.Tags(f)&tags == 0 {
			return f
		}
		result, known := done[f.Positive()]
		switch {
		case known:
		case s.Meaning(f) != nil:
			result = replace(f.Positive())
		default:
			parts := slices.Clone(s.Parts(f))
			budget.Spend(BuildCost + len(parts))
			for i, part := range parts {
				parts[i] = walk(part)
			}
			result = s.And(parts...)
		}
		done[f.Positive()] = result
		return result.NotIf(f.Negated())
	}
	return walk(f)
}

// BuildCost is the work of making a formula or another small thing that is kept.
const BuildCost = 20

// Follows reports whether f follows from the formulas that known accepts. Known
// is asked about f, and then in turn about its parts or their opposites.
func (s *Store[K, A]) Follows(f Formula, known func(Formula) bool) bool {
	if known(f) {
		return true
	}
	if s.Meaning(f) != nil {
		return false
	}
	or := f.Negated()
	for _, part := range s.Parts(f) {
		if s.Follows(part.NotIf(or), known) == or {
			return or
		}
	}
	return !or
}
