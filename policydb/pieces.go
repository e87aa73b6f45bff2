package policydb

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
)

// A change to a large set compiles only the policies that were put, as a new piece, and
// hides their old texts in the pieces that have them. A decision asks every piece, so
// there must be few: a new one takes in each that is not mergeRatio times as large, and
// each of under minPiece bytes. Their number then grows with the logarithm of the set's
// size, and so does the number of times that a policy is compiled.
const (
	mergeRatio = 4
	minPiece   = 1 << 10
)

// A piece is policies that were compiled together. It never changes.
type piece struct {
	inspect.Piece
	members    []member // those that are not hidden, in order of name
	size       int      // of their rows
	hiddenSize int
	memory     int
}

type member struct {
	listing
	size    int
	dialect *dialect.Dialect
}

// A patch is what it takes to bring a set's form up to date.
type patch struct {
	kept   []piece
	listed manifest // the policies that are in none of those
	rows   []row    // as they were read for it
}

// readPatch reads the rows that a set's pieces lack, and those of the pieces that are
// to be compiled again with them.
func readPatch(m manifest, pieces []piece, readRows func(manifest) ([]row, error)) (*patch, error) {
	p := &patch{}
	held := make([]bool, len(m))
	for _, old := range pieces {
		if next := old.within(m, held); next.members != nil {
			p.kept = append(p.kept, next)
		}
	}
	size := 0
	read := func(listed manifest) error {
		rows, err := readRows(listed)
		for _, r := range rows {
			size += r.size()
		}
		p.listed, p.rows = append(p.listed, listed...), append(p.rows, rows...)
		return err
	}
	var listed manifest
	for i, l := range m {
		if !held[i] {
			listed = append(listed, l)
		}
	}
	if err := read(listed); err != nil {
		return nil, err
	}

	slices.SortFunc(p.kept, func(a, b piece) int { return cmp.Compare(a.size, b.size) })
	var kept []piece
	for _, old := range p.kept {
		if old.size >= max(minPiece, mergeRatio*size, old.hiddenSize) {
			kept = append(kept, old)
		} else if err := read(old.manifest()); err != nil {
			return nil, err
		}
	}
	p.kept = kept
	slices.SortFunc(p.listed, func(a, b listing) int { return strings.Compare(a.name, b.name) })
	return p, nil
}

// within returns p with all hidden that m does not list, and marks the others in held.
func (p piece) within(m manifest, held []bool) piece {
	var gone []int
	at := 0
	for i, member := range p.members {
		skipped, found := m[at:].find(member.name)
		at += skipped
		if found && m[at].checksum == member.checksum {
			held[at] = true
			at++
		} else {
			gone = append(gone, i)
		}
	}
	if gone == nil {
		return p
	}
	next := p
	next.members, next.Hidden = nil, make(map[string]bool, len(p.Hidden)+len(gone))
	maps.Copy(next.Hidden, p.Hidden)
	start := 0
	for _, i := range gone {
		next.members, start = append(next.members, p.members[start:i]...), i+1
		next.Hidden[p.members[i].name] = true
		next.size -= p.members[i].size
		next.hiddenSize += p.members[i].size
	}
	next.members = append(next.members, p.members[start:]...)
	return next
}

func (p piece) manifest() manifest {
	m := make(manifest, len(p.members))
	for i, member := range p.members {
		m[i] = member.listing
	}
	return m
}

// newPiece compiles rows, which must be exactly those that m lists.
func (l loader) newPiece(m manifest, rows []row) (piece, error) {
	var p piece
	policies, err := m.policies(rows)
	if err != nil {
		return p, err
	}
	// A writer may have been told to accept a cloud's response around a policy.
	parsed, err := l.parseAll(policies, verdict.WithEnvelopes())
	if err != nil {
		return p, err
	}
	if p.Set, err = verdict.Compile(parsed, l.compile...); err != nil {
		return p, err
	}
	p.members = make([]member, len(rows))
	for i, r := range rows {
		// The strings of m would keep the text of a whole manifest alive.
		p.members[i] = member{listing{r.name, strings.Clone(m[i].checksum)}, r.size(), inspect.Dialect(parsed[i])}
		p.size += r.size()
	}
	if l.maxMemory > 0 {
		p.memory = memoryOf(p)
	}
	return p, nil
}

// join returns the set that one Compile of the pieces' members would give.
func join(pieces []piece) *verdict.Set {
	if len(pieces) == 1 && pieces[0].Hidden == nil {
		return pieces[0].Set
	}
	var parts []inspect.Piece
	first, mixed := pieces[0].members[0], false
	for _, p := range pieces {
		parts = append(parts, p.Piece)
		mixed = mixed || slices.ContainsFunc(p.members, func(m member) bool { return m.dialect != first.dialect })
		if p.members[0].name < first.name {
			first = p.members[0]
		}
	}
	return inspect.Join(parts, first.dialect, mixed)
}
