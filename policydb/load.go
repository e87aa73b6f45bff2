package policydb

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// maxFaults bounds the report of one look, which may find every set unusable.
const maxFaults = 20

// An update is what one look found, compiled but not yet in force.
type update struct {
	at    state
	delta delta            // since the last look
	large []string         // the sets that were to be read, and are left to jobs
	later map[string]delta // by set: since the job that is done read it

	entries map[string]*entry // those that differ; nil for a set that has gone
	changed bool              // a set has changed, and was not just loaded for its first use
	faults  []error           // to report
	failed  map[string]error  // by set: why its job failed
}

func newUpdate() *update {
	return &update{
		delta: delta{complete: true},
		later: map[string]delta{}, entries: map[string]*entry{}, failed: map[string]error{},
	}
}

// entry returns a set as it will be held.
func (u *update) entry(f *follower, name string) *entry {
	if e, differs := u.entries[name]; differs {
		return e
	}
	return f.sets.get(name)
}

func (u *update) report() []error {
	if more := len(u.faults) - maxFaults; more > 0 {
		return append(u.faults[:maxFaults], fmt.Errorf("%d more sets cannot be used", more))
	}
	return u.faults
}

// read loads the small sets that have changed or that the task asks for. It changes
// nothing of the follower, so a look that fails leaves no trace.
func (f *follower) read(ctx context.Context, t task) (*update, error) {
	u := newUpdate()
	if f.isAsKnown(t) && f.loader.grammar.autocommits {
		c, release := f.loader.connect(ctx, f.watcher.config.timeout)
		now, err := c.readState()
		silent := c.ctx.Err() != nil
		release()
		// Any other failure may come of the session's defaults, which a transaction overrides.
		if silent || err == nil && now == f.at {
			u.at = now
			return u, err
		}
	}
	return u, f.loader.view(ctx, f.watcher.config.timeout, func(c *conn, now state) error {
		u.at = now
		if err := f.readDeltas(c, u); err != nil {
			return err
		}
		names, err := f.toRead(c, t, u.delta)
		if err != nil {
			return err
		}
		for batch := range slices.Chunk(names, batchRows) {
			if err := f.readSmall(c, u, batch, t.everything); err != nil {
				return err
			}
		}
		return nil
	})
}

// isAsKnown reports whether a look has nothing to read, if the database has not changed.
func (f *follower) isAsKnown(t task) bool {
	for _, b := range f.backlogs {
		if b.job != nil && b.job.done && b.job.at != f.at {
			return false
		}
	}
	return t.wanted == nil && !t.everything && !t.retry
}

func (f *follower) readDeltas(c *conn, u *update) (err error) {
	if f.confirmed.IsZero() {
		u.delta = delta{}
		return nil
	}
	if u.delta, err = c.readDelta(f.at, u.at); err != nil {
		return err
	}
	if u.delta.restored {
		u.faults = append(u.faults, fmt.Errorf("%w: revision %d was in force, and the restored revision %d now is",
			ErrRestored, f.at.revision, u.at.revision))
	}
	for name, b := range f.backlogs {
		if b.job != nil && b.job.done && b.job.err == nil && b.job.at != u.at {
			if u.later[name], err = c.readDelta(b.job.at, u.at); err != nil {
				return err
			}
		}
	}
	return nil
}

// toRead returns the names of the sets to read, in order.
func (f *follower) toRead(c *conn, t task, h delta) ([]string, error) {
	var names []string
	for name := range h.changes {
		if !f.lazy() || f.sets.get(name) != nil {
			names = append(names, name)
		}
	}
	for _, name := range t.wanted {
		names = append(names, strings.Clone(name)) // it may be part of a large request
	}
	if t.retry {
		names = slices.AppendSeq(names, maps.Keys(f.unusable))
	}
	if t.everything || !h.complete {
		names = append(names, sharedKey) // they are always held, since every account needs them
		for held := range f.sets.all() {
			names = append(names, held.name)
		}
		if !f.lazy() {
			stored, err := c.readKeys()
			if err != nil {
				return nil, err
			}
			names = append(names, stored...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// readSmall loads those of the named sets that are small, and notes the others.
func (f *follower) readSmall(c *conn, u *update, names []string, reportAgain bool) error {
	stored, err := c.readSmallSets(slices.DeleteFunc(slices.Clone(names), f.isLarge))
	if err != nil {
		return err
	}
	for _, name := range names {
		if stored[name] == nil {
			u.large = append(u.large, name)
			continue
		}
		var old *form
		if held := f.sets.get(name); held != nil {
			old = held.form
		}
		f.put(u, name, details{form: f.loader.whole(stored[name], old), since: u.at.revision}, reportAgain)
	}
	return nil
}

// isLarge reports whether a set is known to need a job.
func (f *follower) isLarge(name string) bool {
	held := f.sets.get(name)
	return f.backlogs[name] != nil || held != nil && held.large
}

// put adds a set's new form to an update, with any fault that is news.
func (f *follower) put(u *update, name string, d details, reportAgain bool) {
	old := f.sets.get(name)
	isKnown := false
	if old != nil {
		isKnown = old.digest == d.digest && fmt.Sprint(old.err) == fmt.Sprint(d.err)
		u.changed = u.changed || !isKnown && old.behind.isKnown()
		d.used = old.used
	} else if !f.lazy() {
		u.changed = true
	}
	if d.err != nil && (reportAgain || !isKnown) {
		u.faults = append(u.faults, deniesEverything(name, d.err))
	}
	if d.form == noSet && d.behind == nil && !f.lazy() && name != sharedKey {
		u.entries[name] = nil
	} else {
		u.entries[name] = newEntry(name, d)
	}
}

func deniesEverything(set string, err error) error {
	return fmt.Errorf("%s denies everything: %w", describe(set), err)
}
