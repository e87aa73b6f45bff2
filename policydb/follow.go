package policydb

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"
)

// retryEvery is the number of intervals after which unusable sets are read
// again, in case they have been mended by hand.
const retryEvery = 60

// A follower is the goroutine of a Watcher that looks at the database, and the only one
// that changes what is in force. All the small sets that it loads in one look are of one
// revision, and come into force at once. It leaves large sets to jobs; see [backlog].
type follower struct {
	watcher *Watcher
	loader  loader

	at        state
	confirmed time.Time // when the look that found it began; zero before the first
	sets      *table
	unusable  map[string]bool
	cache     cache

	started bool       // Watch has had its answer
	waiting []*request // those that have not

	backlogs map[string]*backlog
	jobs     sync.WaitGroup
	slots    chan struct{} // one for each job that runs
	finished chan *job
}

func newFollower(w *Watcher, s *Store) *follower {
	return &follower{
		watcher: w, loader: loader{s, w.config.maxMemory, door.NewLinker()},
		sets: newTable(), unusable: map[string]bool{},
		cache:    cache{maxSets: w.config.maxSets, maxMemory: w.config.maxMemory},
		backlogs: map[string]*backlog{}, slots: make(chan struct{}, maxJobs), finished: make(chan *job),
	}
}

func (f *follower) lazy() bool { return f.watcher.config.lazy() }

// A task is what one look has to do, beyond catching up.
type task struct {
	wanted     []string // sets that are not held
	everything bool     // read every set again
	retry      bool     // read the unusable sets again
}

// follow looks for the sake of first, and then whenever there is a reason to.
func (f *follower) follow(ctx context.Context, first *request) {
	defer f.jobs.Wait()
	var ticks <-chan time.Time
	if interval := f.watcher.config.interval; interval > 0 {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		ticks = ticker.C
	}
	f.waiting = []*request{first}
	if f.look(ctx, false) != nil {
		<-ctx.Done() // Watch fails
		return
	}
	for count := 0; ; {
		retry := false
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			count++
			retry = count%retryEvery == 0 && len(f.unusable) > 0
		case r := <-f.watcher.requests:
			f.waiting = append(f.waiting, r)
		case j := <-f.finished:
			j.done = true
		}
		f.gather()
		_ = f.look(ctx, retry) // it has been reported
	}
}

// gather takes in all else that is ready, so that one look deals with it.
func (f *follower) gather() {
	for {
		select {
		case r := <-f.watcher.requests:
			f.waiting = append(f.waiting, r)
		case j := <-f.finished:
			j.done = true
		default:
			return
		}
	}
}

func (f *follower) newTask(retry bool) task {
	f.waiting = slices.DeleteFunc(f.waiting, (*request).isAbandoned)
	t := task{retry: retry, everything: f.confirmed.IsZero()}
	for _, r := range f.waiting {
		t.everything = t.everything || r.everything && !r.seen
		for _, name := range r.wanted {
			if f.lazy() && f.sets.get(name) == nil {
				t.wanted = append(t.wanted, name)
			}
		}
	}
	return t
}

// look catches up with the database, reports what is news, and answers whom it can.
func (f *follower) look(ctx context.Context, retry bool) error {
	t, began := f.newTask(retry), time.Now()
	u, err := f.read(ctx, t)
	if err != nil {
		f.fail(ctx, t, err)
		return err
	}
	f.updateBacklogs(u, t)
	loaded := f.install(u)
	f.at, f.confirmed = u.at, began

	before, now := f.watcher.Status(), f.status()
	f.watcher.publish(f.sets, now)
	for name, b := range f.backlogs {
		if b.job == nil && u.failed[name] == nil {
			f.startJob(ctx, name, b)
		}
	}
	news := now.Revision != before.Revision || u.changed || t.everything || before.Err != nil
	if u.faults != nil || news && f.started {
		f.watcher.config.onReload(errors.Join(u.report()...))
	}
	f.waiting = slices.DeleteFunc(f.waiting, func(r *request) bool { return f.answer(r, u, loaded) })
	return nil
}

func (f *follower) fail(ctx context.Context, t task, err error) {
	if ctx.Err() != nil {
		err = errClosed
	} else if isNews := f.watcher.fail(err); f.started && (isNews || t.everything) {
		f.watcher.config.onReload(err)
	}
	for _, r := range f.waiting {
		r.reply <- answer{err: err}
	}
	f.waiting = nil
}

// updateBacklogs adds the large sets to an update.
func (f *follower) updateBacklogs(u *update, t task) {
	for _, name := range u.large {
		f.postpone(u, name, t.everything || !u.delta.complete)
	}
	for name, b := range f.backlogs {
		switch {
		case b.job == nil || !b.job.done:
		case b.job.err != nil:
			f.abandon(u, name)
		case b.job.at == u.at:
			f.finish(u, name, delta{complete: true})
		default:
			f.finish(u, name, u.later[name])
		}
	}
	// Once Wait has returned, no decision may be older than its revision.
	for _, r := range f.waiting {
		if r.revision > 0 && r.revision <= u.at.revision && f.obstacles(r) == nil {
			for _, b := range f.backlogs {
				b.needed = max(b.needed, r.revision)
			}
		}
	}
	f.withhold(u)
}

// install returns the sets as they were before any was dropped for room, so that
// whoever asked for one gets it.
func (f *follower) install(u *update) *table {
	for name, e := range u.entries {
		if f.lazy() {
			f.cache.replace(f.sets.get(name), e)
		}
		if e != nil && e.err != nil {
			f.unusable[name] = true
		} else {
			delete(f.unusable, name)
		}
	}
	loaded := f.sets.with(u.entries)
	surplus := f.cache.surplus(loaded, f.backlogs)
	for name := range surplus {
		delete(f.unusable, name)
	}
	f.sets = loaded.with(surplus)
	return loaded
}

func (f *follower) status() Status {
	s := Status{
		Revision: f.at.revision, Confirmed: f.confirmed, Unusable: len(f.unusable), Loading: len(f.backlogs),
		Sets: f.sets.size - 1, // the shared policies always have an entry
	}
	for name := range f.backlogs {
		if b := f.sets.get(name).behind; b != nil && !b.withheld {
			s.Revision = min(s.Revision, b.until)
		}
	}
	return s
}
