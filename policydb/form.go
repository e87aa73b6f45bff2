package policydb

import (
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/accountdoor"
)

// A form is a scope as it was compiled from one state of its rows. It never changes.
type form struct {
	// It has the one of these that fits its scope, unless it cannot be used.
	set       *verdict.Set
	directory *account.Directory // without the shared policies
	shared    *account.Shared
	err       error // why not

	revision Revision
	digest   [sha256.Size]byte // of the manifest
	memory   int               // in bytes; counted only under a limit

	large  bool    // a job loads the next
	pieces []piece // of a large set
	parts  []part  // of another scope, in order of name; only the documents unless it is large
}

// noSet is the form of a scope that does not exist.
var noSet = &form{set: emptySet, directory: noAccount, digest: sha256.Sum256(nil)}

// A loader turns rows into forms. Any number of goroutines may use it.
type loader struct {
	*Store
	maxMemory int
	linker    accountdoor.Linker[account.Account, account.Directory, account.Shared]
}

// whole returns the form of a scope that was read whole. old may be nil.
func (l loader) whole(stored *storedSet, old *form) *form {
	if !stored.exists() {
		return noSet
	}
	m, err := stored.parseManifest()
	var f *form
	switch {
	case err != nil:
	case old != nil && old.digest == sha256.Sum256(stored.manifest) && !errors.Is(old.err, ErrDamaged):
		same := *old
		f = &same
		_, err = m.policies(stored.rows)
	case isSet(stored.key):
		f, err = l.patched(&patch{listed: m, rows: stored.rows})
	default:
		f, err = l.linked(stored, m, m, old)
	}
	return l.finished(stored, f, err)
}

// readChanges reads what a large form lacks, and returns the function that compiles the next.
func (l loader) readChanges(c *conn, stored *storedSet, m manifest, old *form) (compile func() *form, err error) {
	if isSet(stored.key) {
		p, err := readPatch(m, old.pieces, func(m manifest) ([]row, error) { return c.readRows(stored.key, m) })
		return func() *form {
			f, err := l.patched(p)
			return l.finished(stored, f, err)
		}, err
	}
	lacking := old.lacking(m)
	stored.rows, err = c.readRows(stored.key, lacking)
	return func() *form {
		f, err := l.linked(stored, m, lacking, old)
		return l.finished(stored, f, err)
	}, err
}

// finished returns f as the form of stored, or one that denies everything if there is a fault.
// The last good form will not do then: the write that led here may have added a deny.
func (l loader) finished(stored *storedSet, f *form, err error) *form {
	if err == nil && l.maxMemory > 0 && f.memory > l.maxMemory-entryMemory {
		err = fmt.Errorf("%w: it needs %d bytes of memory, and all sets together may have %d",
			ErrQuota, f.memory+entryMemory, l.maxMemory)
	}
	if err != nil {
		f = &form{err: err}
	}
	f.revision, f.digest = stored.revision, sha256.Sum256(stored.manifest)
	return f
}

// patched compiles the rows of p, and joins them to the pieces that it keeps.
func (l loader) patched(p *patch) (*form, error) {
	pieces := p.kept
	if len(p.listed)+len(p.rows) > 0 {
		added, err := l.newPiece(p.listed, p.rows)
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, added)
	}
	f := &form{set: join(pieces), large: p.kept != nil || pieces[0].size > smallSize}
	if f.large {
		f.pieces = pieces
	}
	for _, piece := range pieces {
		f.memory += piece.memory
	}
	return f, nil
}
