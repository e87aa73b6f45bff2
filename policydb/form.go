package policydb

import (
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/verdict/verdict"
)

// A form is a set as it was compiled from one state of its rows. It never changes.
type form struct {
	set    *verdict.Set // nil if it cannot be used
	err    error        // why not
	digest [sha256.Size]byte
	pieces []piece // of a large set
	memory int     // in bytes; counted only under a limit
}

// noSet is the form of a set that does not exist.
var noSet = &form{set: emptySet, digest: sha256.Sum256(nil)}

// A loader turns rows into forms. Any number of goroutines may use it.
type loader struct {
	*Store
	maxMemory int
}

// whole returns the form of a set that was read whole. old may be nil.
//
// A set that cannot be used denies everything. Its last good form will not do: the
// write that led here may have added a deny.
func (l loader) whole(stored *storedSet, old *form) *form {
	if !stored.exists() {
		return noSet
	}
	digest := sha256.Sum256(stored.manifest)
	m, err := stored.parseManifest()
	if err != nil {
		return &form{err: err, digest: digest}
	}
	if old != nil && old.digest == digest && !errors.Is(old.err, ErrDamaged) {
		if _, err := m.policies(stored.rows); err != nil {
			return &form{err: err, digest: digest}
		}
		return old
	}
	return l.patched(&patch{digest: digest, listed: m, rows: stored.rows})
}

// patched compiles the rows of p, and joins them to the pieces that it keeps.
func (l loader) patched(p *patch) *form {
	pieces := p.kept
	if len(p.listed)+len(p.rows) > 0 {
		added, err := l.newPiece(p.listed, p.rows)
		if err != nil {
			return &form{err: err, digest: p.digest}
		}
		pieces = append(pieces, added)
	}
	f := &form{set: join(pieces), digest: p.digest}
	if p.kept != nil || pieces[0].size > smallSize {
		f.pieces = pieces
	}
	if l.maxMemory == 0 {
		return f
	}
	for _, piece := range pieces {
		f.memory += piece.memory
	}
	if f.memory > l.maxMemory-entryMemory {
		err := fmt.Errorf("%w: it needs %d bytes of memory, and all sets together may have %d",
			ErrQuota, f.memory+entryMemory, l.maxMemory)
		return &form{err: err, digest: p.digest}
	}
	return f
}
