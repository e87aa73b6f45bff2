package policydb

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
)

// maxFaults bounds the report of one look, which may find every set unusable.
const maxFaults = 20

// An update is what one look found, compiled but not yet in force.
type update struct {
	at      state
	entries map[string]*entry // those that differ; nil for a set that has gone
	faults  []error           // to report
	mended  bool              // an unusable set can be used again
}

// read loads the sets that have changed and those that the errand asks for.
func (f *follower) read(ctx context.Context, e errand, first bool) (*update, error) {
	u := &update{entries: map[string]*entry{}}
	err := f.store.view(ctx, f.watcher.config.timeout, func(c *conn, now state) (err error) {
		u.at = now
		var h history
		if !first {
			if h, err = c.readHistory(f.at, now); err != nil {
				return err
			}
		}
		if h.restored {
			u.faults = append(u.faults, fmt.Errorf("%w: revision %d was in force, and the restored revision %d now is", ErrRestored, f.at.revision, now.revision))
		}
		names, err := f.toRead(c, e, h)
		if err != nil {
			return err
		}
		for batch := range slices.Chunk(names, batchRows) {
			stored, err := c.readSets(batch)
			if err != nil {
				return err
			}
			for _, name := range batch {
				f.load(u, name, stored[name], e.everything)
			}
		}
		return nil
	})
	if more := len(u.faults) - maxFaults; more > 0 {
		u.faults = append(u.faults[:maxFaults], fmt.Errorf("%d more sets cannot be used", more))
	}
	return u, err
}

// toRead returns the names of the sets to read, in order.
func (f *follower) toRead(c *conn, e errand, h history) ([]string, error) {
	var names []string
	for name := range h.changed {
		if !f.lazy() || f.sets.get(name) != nil {
			names = append(names, name)
		}
	}
	for _, name := range e.wanted {
		if f.sets.get(name) == nil {
			names = append(names, strings.Clone(name)) // it may be part of a large request
		}
	}
	if e.retry {
		names = slices.AppendSeq(names, maps.Keys(f.unusable))
	}
	if e.everything || !h.complete {
		for held := range f.sets.all() {
			names = append(names, held.name)
		}
		if !f.lazy() {
			stored, err := c.readNames()
			if err != nil {
				return nil, err
			}
			names = append(names, stored...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// load adds a set to an update, unless it is as the Watcher has it.
//
// A set that cannot be used denies everything. Its last good form will not do:
// the write that led here may have added a deny.
func (f *follower) load(u *update, name string, stored *storedSet, reportAgain bool) {
	old := f.sets.get(name)
	wasUnusable := old != nil && old.fault != nil
	if !stored.exists() && !f.lazy() {
		u.entries[name], u.mended = nil, u.mended || wasUnusable
		return
	}
	e := &entry{name: name, details: &details{digest: sha256.Sum256(stored.manifest)}}
	policies, err := stored.policies()
	switch {
	case err != nil:
	case old != nil && !wasUnusable && old.digest == e.digest:
		return
	case policies == nil:
		e.set = emptySet
	default:
		// A writer may have been told to accept a cloud's response around a policy.
		e.set, err = f.store.build(policies, verdict.WithEnvelopes())
	}
	if err != nil {
		err = fmt.Errorf("set %q denies everything: %w", name, err)
		e.set, e.fault = nil, &verdict.DecisionError{Cause: UnusableSet, Message: err.Error()}
		if reportAgain || !wasUnusable || old.digest != e.digest || *old.fault != *e.fault {
			u.faults = append(u.faults, err)
		}
	}
	if old != nil {
		e.used.Store(old.used.Load())
	}
	u.entries[name], u.mended = e, u.mended || wasUnusable && err == nil
}
