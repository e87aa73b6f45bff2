package policydb

import (
	"context"
	"fmt"
	"slices"
	"time"
)

const (
	// smallSize is the most bytes of a set that the follower loads itself, which takes
	// it a few milliseconds. A larger set is left to a job, so that it delays no other.
	smallSize = 32 << 10

	// maxJobs bounds the connections and the memory that jobs take at once.
	maxJobs = 8
)

// A backlog is the work that a large set still needs. The follower has one for each
// such set, and the set's entry says what that means for decisions.
type backlog struct {
	changes []Revision // to the set, that its form lacks
	needed  Revision   // no decision may use a form from before it
	reread  bool       // every row is to be read, changed or not
	job     *job       // nil if none has been started, or the last one failed
	err     error      // why the last one failed
}

// A job reads one large set in a transaction of its own, and compiles it.
type job struct {
	cancel context.CancelFunc
	done   bool // the follower has received it, and may read the rest

	began time.Time
	at    state
	form  *form
	err   error
}

// postpone adds to a set's backlog what a look has found.
func (f *follower) postpone(u *update, name string, reread bool) {
	b := f.backlogs[name]
	if b == nil {
		b = &backlog{}
		f.backlogs[name] = b
	}
	if reread && b.job != nil {
		b.job.cancel() // it may have read its rows already
		b.job = nil
	}
	b.reread = b.reread || reread

	held := f.sets.get(name)
	d := details{form: noSet, since: f.at.revision}
	if held != nil {
		d = *held.details
	}
	changes := u.delta.changes[name]
	switch {
	case !u.delta.complete || held == nil && f.lazy():
		b.changes, b.needed = nil, u.at.revision
		d.behind = &behind{until: never}
	case changes == nil && held != nil:
		return
	case changes != nil && d.behind == nil:
		d.behind = &behind{until: slices.Min(changes) - 1, confirmed: f.confirmed}
	}
	b.changes = append(b.changes, changes...)
	for _, revision := range changes {
		// The other sets of that write are in force, and no decision may see half of it.
		if u.delta.sets[revision] > 1 {
			b.needed = max(b.needed, revision)
		}
	}
	u.entries[name] = newEntry(name, d)
}

// finish takes in a job that is done. later is what has happened since it read its set.
func (f *follower) finish(u *update, name string, later delta) {
	b := f.backlogs[name]
	j := b.job
	b.job, b.err = nil, nil
	// With several servers behind one address, it may have read one that lags.
	if !later.complete || j.at.revision < f.sets.get(name).since && u.entry(f, name).behind.isKnown() {
		return
	}
	d := details{form: j.form, since: j.at.revision}
	reported := b.reread && f.reloading()
	b.changes, b.reread = later.changes[name], false
	if b.changes == nil {
		delete(f.backlogs, name)
	} else {
		d.behind = &behind{until: slices.Min(b.changes) - 1, confirmed: j.began}
	}
	f.put(u, name, d, reported)
}

// abandon notes a job that could not read its set. A later look starts another.
func (f *follower) abandon(u *update, name string) {
	b := f.backlogs[name]
	err := fmt.Errorf("%s cannot be read: %w", describe(name), b.job.err)
	if b.err == nil || b.err.Error() != err.Error() {
		u.faults = append(u.faults, err)
	}
	b.job, b.err = nil, err
	u.failed[name] = err
}

// withhold keeps decisions from the forms that are older than their backlogs need.
func (f *follower) withhold(u *update) {
	for name, b := range f.backlogs {
		d := *u.entry(f, name).details
		if d.behind != nil && !d.behind.withheld && d.behind.until < b.needed {
			d.behind = &behind{until: d.behind.until, confirmed: d.behind.confirmed, withheld: true}
			u.entries[name] = newEntry(name, d)
		}
	}
}

func (f *follower) startJob(ctx context.Context, name string, b *backlog) {
	ctx, cancel := context.WithCancel(ctx)
	j := &job{cancel: cancel}
	b.job = j
	old, reread := f.sets.get(name).form, b.reread
	slots := f.slots
	if name == sharedKey {
		slots = make(chan struct{}, 1) // every account may be waiting for it, so it waits for none
	}
	f.jobs.Add(1)
	go func() {
		defer f.jobs.Done()
		defer cancel()
		select {
		case slots <- struct{}{}:
			j.run(ctx, f.loader, f.watcher.config.timeout, name, old, reread)
			<-slots
		case <-ctx.Done():
			return
		}
		select {
		case f.finished <- j:
		case <-ctx.Done():
		}
	}()
}

// run compiles only after its transaction has ended, to leave the connection to others.
func (j *job) run(ctx context.Context, l loader, patience time.Duration, name string, old *form, reread bool) {
	var compile func() *form
	j.began = time.Now()
	j.err = l.view(ctx, patience, func(c *conn, now state) error {
		j.at = now
		sets, err := c.readHeads([]string{name}, "manifest")
		if err != nil {
			return err
		}
		if old.large && !reread {
			if m, _ := sets[name].parseManifest(); len(m) > 0 {
				compile, err = l.readChanges(c, sets[name], m, old)
				return err
			}
		}
		compile = func() *form { return l.whole(sets[name], old) }
		return c.addRows(sets, []string{name})
	})
	if j.err == nil {
		j.form = compile()
	}
}
