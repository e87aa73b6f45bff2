package policydb

import (
	"context"
	"errors"
	"time"
)

// retryEvery is the number of intervals after which unusable sets are read
// again, in case they have been mended by hand.
const retryEvery = 60

// A follower is the one goroutine of a Watcher that talks to the database. All
// that it loads in one look is of one revision, and comes into force at once.
type follower struct {
	watcher *Watcher
	store   *Store

	at       state
	sets     *table
	unusable map[string]bool
	queue    []string // with a limit on sets: those held, the next to drop first
}

// An errand is what one look has to do, beyond catching up.
type errand struct {
	wanted     []string
	everything bool // read every set again
	retry      bool // read the unusable sets again
}

func (f *follower) start(ctx context.Context) error {
	began := time.Now()
	u, err := f.read(ctx, errand{everything: true}, true)
	if err != nil {
		return err
	}
	f.install(u, began)
	if u.faults != nil {
		f.watcher.config.onReload(errors.Join(u.faults...))
	}
	if f.watcher.stale.Load() { // a long load has used up the limit
		return f.look(ctx, errand{}).err
	}
	return nil
}

func (f *follower) follow(ctx context.Context) {
	var ticks <-chan time.Time
	if interval := f.watcher.config.interval; interval > 0 {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		ticks = ticker.C
	}
	for count := 0; ; {
		var e errand
		var requests []*request
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			count++
			e.retry = count%retryEvery == 0 && len(f.unusable) > 0
		case r := <-f.watcher.requests:
			requests = append(requests, r)
		}
		requests = f.gather(requests)
		for _, r := range requests {
			e.wanted, e.everything = append(e.wanted, r.wanted...), e.everything || r.everything
		}
		a := f.look(ctx, e)
		for _, r := range requests {
			r.reply <- a
		}
	}
}

// gather adds the requests that are waiting, so that one look answers them all.
func (f *follower) gather(requests []*request) []*request {
	for {
		select {
		case r := <-f.watcher.requests:
			requests = append(requests, r)
		default:
			return requests
		}
	}
}

// look catches up with the database, and reports what is news.
func (f *follower) look(ctx context.Context, e errand) answer {
	began, w := time.Now(), f.watcher
	u, err := f.readIfNeeded(ctx, e)
	if err != nil {
		if ctx.Err() != nil {
			return answer{err: errClosed}
		}
		if w.fail(err) || e.everything {
			w.config.onReload(err)
		}
		return answer{err: err}
	}
	news := u.at != f.at || u.mended || u.faults != nil || e.everything || w.Status().Err != nil
	loaded := f.install(u, began)
	if news {
		w.config.onReload(errors.Join(u.faults...))
	}
	return answer{revision: f.at.revision, sets: loaded}
}

// readIfNeeded makes only one query, if there is no errand and nothing is new.
func (f *follower) readIfNeeded(ctx context.Context, e errand) (*update, error) {
	if e.wanted == nil && !e.everything && !e.retry && f.store.grammar.autocommits {
		c, release := f.store.connect(ctx, f.watcher.config.timeout)
		now, err := c.readState()
		silent := c.ctx.Err() != nil
		release()
		// Any other failure may come of the session's defaults, which a transaction overrides.
		if silent || err == nil && now == f.at {
			return &update{at: now}, err
		}
	}
	return f.read(ctx, e, false)
}

// install puts an update in force. It returns the sets as they were before any
// was dropped for room, so that whoever asked for one gets it.
func (f *follower) install(u *update, began time.Time) *table {
	for name, e := range u.entries {
		if f.lazy() && f.sets.get(name) == nil {
			f.queue = append(f.queue, name)
		}
		if e != nil && e.fault != nil {
			f.unusable[name] = true
		} else {
			delete(f.unusable, name)
		}
	}
	loaded := f.sets.with(u.entries)
	f.at, f.sets = u.at, loaded.with(f.surplus(loaded))
	f.watcher.publish(f.sets, Status{Revision: f.at.revision, Confirmed: began, Sets: f.sets.size, Unusable: len(f.unusable)})
	return loaded
}

func (f *follower) lazy() bool { return f.watcher.config.maxSets > 0 }

// surplus chooses the sets to drop: the oldest, but one that was used since its
// last turn goes to the back of the queue. So a flood of names that are asked
// for once does not push out the busy sets.
func (f *follower) surplus(sets *table) map[string]*entry {
	limit := f.watcher.config.maxSets
	if len(f.queue) <= limit {
		return nil
	}
	dropped := map[string]*entry{}
	for pardons := len(f.queue); len(f.queue) > limit; {
		name := f.queue[0]
		f.queue = f.queue[1:]
		if pardons > 0 && sets.get(name).used.Swap(false) {
			f.queue = append(f.queue, name)
			pardons--
		} else {
			dropped[name] = nil
			delete(f.unusable, name)
		}
	}
	return dropped
}
