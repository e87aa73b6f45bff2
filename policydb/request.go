package policydb

import (
	"context"
	"errors"
	"slices"
)

// A request asks the follower for a look that starts after it was made. It has at most
// one of revision, wanted and everything.
type request struct {
	revision   Revision // to put in force
	wanted     []string // sets to decide by
	everything bool     // read every set again

	gone  <-chan struct{} // closed if its caller gives up
	reply chan answer

	// The follower sets these at the first look.
	seen   bool
	seenAt Revision
}

type answer struct {
	revision Revision
	sets     *table // with those that were wanted
	err      error
}

var errClosed = errors.New("policydb: the Watcher is closed, or was not made by Watch")

func newRequest(ctx context.Context, r request) *request {
	r.gone, r.reply = ctx.Done(), make(chan answer, 1)
	return &r
}

func (w *Watcher) ask(ctx context.Context, r request) answer {
	if w == nil || w.done == nil {
		return answer{err: errClosed}
	}
	return w.await(ctx, newRequest(ctx, r), w.requests)
}

// await sends r, unless send is nil, and waits for its answer.
func (w *Watcher) await(ctx context.Context, r *request, send chan<- *request) answer {
	for ; ; send = nil {
		select {
		case send <- r:
		case a := <-r.reply:
			return a
		case <-w.done:
			return answer{err: errClosed}
		case <-ctx.Done():
			return answer{err: ctx.Err()}
		}
	}
}

func (r *request) isAbandoned() bool {
	select {
	case <-r.gone:
		return true
	default:
		return false
	}
}

// obstacles returns the sets with a backlog that r may have to wait for.
func (f *follower) obstacles(r *request) (names []string) {
	for name, b := range f.backlogs {
		if r.everything && b.reread || slices.Contains(b.changes, r.revision) || slices.Contains(r.wanted, name) {
			names = append(names, name)
		}
	}
	return names
}

// answer replies to r after a look, unless it has to wait for a job.
func (f *follower) answer(r *request, u *update, loaded *table) (replied bool) {
	if !r.seen {
		r.seen, r.seenAt = true, f.at.revision
	}
	obstacles := f.obstacles(r)
	if obstacles == nil || r.wanted != nil && loaded.canAnswer(r.wanted, r.seenAt) {
		f.started = true
		r.reply <- answer{revision: f.at.revision, sets: loaded}
		return true
	}
	for _, name := range obstacles {
		if err := u.failed[name]; err != nil {
			r.reply <- answer{err: err}
			return true
		}
	}
	return false
}

// reloading reports whether a call of Reload or Watch is waiting.
func (f *follower) reloading() bool {
	return slices.ContainsFunc(f.waiting, func(r *request) bool { return r.everything })
}
