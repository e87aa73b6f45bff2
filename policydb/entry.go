package policydb

import (
	"sync/atomic"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
)

// An entry is one scope as a Watcher holds it. Only used ever changes.
type entry struct {
	name string // its key

	// These are nil if a decision has more to do than to ask them.
	ready        *verdict.Set
	readyAccount *account.Directory

	*details
}

// details is apart, to keep small what a decision reads.
type details struct {
	*form
	since  Revision     // the set had this form then
	behind *behind      // nil if it still has
	used   *atomic.Bool // since the cache last thought of dropping it
}

// behind says how old the form of a large set is, while a job loads the next.
type behind struct {
	until     Revision  // the last at which the set had this form, or never
	confirmed time.Time // when the form was last known to be the latest
	withheld  bool      // decisions wait for the next
}

// never stands for a set that has not been loaded yet, or whose changes are not known.
const never Revision = -1

// isKnown reports whether the form was the set's at some revision.
func (b *behind) isKnown() bool { return b == nil || b.until != never }

func newEntry(name string, d details) *entry {
	e := &entry{name: name, details: &d}
	if d.behind == nil {
		e.ready, e.readyAccount = d.set, d.directory
	}
	if d.used == nil {
		e.used = new(atomic.Bool)
	}
	return e
}

// touch writes only once, so that the cores do not contend for a busy set.
func (d *details) touch() {
	if !d.used.Load() {
		d.used.Store(true)
	}
}

// noneSeen is [table.canAnswer]'s asked for a question that has only just come.
const noneSeen = Revision(1<<63 - 1)

// canAnswer reports whether t has the named sets all as they were at one revision. A
// form that is withheld still does for a question that was asked while it was the latest.
func (t *table) canAnswer(names []string, asked Revision) bool {
	since, until := never, noneSeen
	for _, name := range names {
		e := t.get(name)
		if e == nil {
			since = noneSeen // it is not known since when there has been no such set
			continue
		}
		since = max(since, e.since)
		if e.behind == nil {
			continue
		}
		if e.behind.withheld && e.behind.until < asked {
			return false
		}
		until = min(until, e.behind.until)
	}
	return since <= until
}
