package policydb

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

// A Watcher decides requests by the sets in a database, which it holds compiled
// and keeps fresh. It is safe for concurrent use. A decision by a set that it
// holds takes no lock, makes no query, and sees each write whole or not at all.
// Only while a change to a large set is being compiled may decisions by that set wait.
// A nil or zero Watcher denies every request.
type Watcher struct {
	sets  atomic.Pointer[table]
	stale atomic.Bool

	config   watchConfig
	requests chan *request
	stop     context.CancelFunc
	done     chan struct{}

	mu     sync.Mutex
	status Status
	expiry *time.Timer // sets stale, so that a decision need not read the clock
}

// A Status says how well a [Watcher] is following the database.
type Status struct {
	// Revision is the one in force: no decision is by an earlier one.
	Revision Revision

	// Confirmed is when the last successful look at the database began.
	Confirmed time.Time

	// Stale says that Confirmed is too long ago, so every request is denied.
	// See [WithMaxStaleness].
	Stale bool

	// Sets counts the sets and accounts in memory, and Unusable those of them that deny
	// everything because they are damaged or do not compile.
	Sets, Unusable int

	// Loading counts the large sets that are being read or compiled.
	Loading int

	// Err is why the last look at the database failed, or nil.
	Err error
}

// Watch loads the sets, and follows the database until Close is called. It fails
// if the database cannot be read. A set that cannot be used does not fail it;
// see [OnReload]. ctx bounds only this first load.
func (s *Store) Watch(ctx context.Context, opts ...WatchOption) (*Watcher, error) {
	if err := s.usable(); err != nil {
		return nil, err
	}
	config, err := newWatchConfig(opts)
	if err != nil {
		return nil, err
	}
	w := &Watcher{config: config, requests: make(chan *request), done: make(chan struct{})}
	following, stop := context.WithCancel(context.WithoutCancel(ctx))
	w.stop = stop
	first := newRequest(ctx, request{everything: true})
	go func() {
		defer close(w.done)
		newFollower(w, s).follow(following, first)
	}()
	err = w.await(ctx, first, nil).err
	if err == nil && w.stale.Load() { // a long load has used up the limit
		err = w.ask(ctx, request{}).err
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// Wait returns once a revision, or a later one, is in force in this Watcher. It
// tries until ctx ends. It does not wait for a large set that an earlier write changed:
// from then on, the decisions by that set do.
//
// It always asks the database, since a restored one gives out numbers again
// that the Watcher has already seen. Calls that overlap share their queries.
func (w *Watcher) Wait(ctx context.Context, revision Revision) error {
	var obstacle error
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 250*time.Millisecond) {
		switch a := w.ask(ctx, request{revision: revision}); {
		case a.err == nil && a.revision >= revision:
			return nil
		case errors.Is(a.err, errClosed):
			return a.err
		case a.err == nil:
			obstacle = fmt.Errorf("the database is at revision %d", a.revision)
		case ctx.Err() == nil:
			obstacle = a.err
		}
		if !sleep(ctx, pause) {
			return fmt.Errorf("waiting for revision %d: %w", revision, errors.Join(ctx.Err(), obstacle))
		}
	}
}

// Reload reads every set again, changed or not, as a server does on SIGHUP. That
// finds rows which were damaged or mended by hand. When it returns nil, what it
// read is in force.
func (w *Watcher) Reload(ctx context.Context) error {
	return w.ask(ctx, request{everything: true}).err
}

// Status returns how things stand. It makes no query.
func (w *Watcher) Status() Status {
	if w == nil || w.done == nil {
		return Status{Err: errClosed}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	status := w.status
	status.Stale = w.stale.Load()
	return status
}

// Close stops following the database. The sets in memory stay in force, up to
// any limit on staleness. It may be called more than once.
func (w *Watcher) Close() {
	if w != nil && w.stop != nil {
		w.stop()
		<-w.done
	}
}

// publish puts sets in force.
func (w *Watcher) publish(sets *table, status Status) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.sets.Store(sets)
	w.status = status
	if w.config.maxStaleness == 0 {
		return
	}
	left := w.judgeAge()
	if w.expiry != nil {
		w.expiry.Reset(left)
		return
	}
	w.expiry = time.AfterFunc(left, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.judgeAge()
	})
}

// judgeAge sets stale, and returns how long the sets stay fresh. It needs mu.
func (w *Watcher) judgeAge() time.Duration {
	left := w.config.maxStaleness - time.Since(w.status.Confirmed)
	w.stale.Store(left <= 0)
	return left
}

// fail notes a failed look, and reports whether that is news.
func (w *Watcher) fail(err error) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	last := w.status.Err
	w.status.Err = err
	return last == nil || last.Error() != err.Error()
}
