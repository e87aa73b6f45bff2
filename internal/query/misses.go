package query

import (
	"strings"
	"sync/atomic"

	"github.com/verdict/verdict/internal/value"
)

// missesKey is where a request's context may hold a [*Misses]. No policy can name it.
const missesKey = ""

// everWatched spares a program that never watches a second look-up for each missing key.
var everWatched atomic.Bool

// Misses learns which keys a decision looked for and did not find. If it looked for none
// of those that a server has put off fetching, their values could not have changed it.
type Misses struct {
	Watched []Watched
	Seen    uint64 // the bits of those that were missed
}

// Watch has the decisions on context report to m, until [Unwatch].
func (m *Misses) Watch(context map[string]any) {
	if !everWatched.Load() { // a store each time would make the cores contend
		everWatched.Store(true)
	}
	context[missesKey] = m
}

// Unwatch undoes [Misses.Watch].
func Unwatch(context map[string]any) { delete(context, missesKey) }

// A Watched is a key in any letter case, or if it ends in a slash, all that start with it.
type Watched struct {
	Name string
	Bit  uint64
}

// Covers reports whether key is w's, or one of them.
func (w Watched) Covers(key string) bool {
	return (len(key) == len(w.Name) || strings.HasSuffix(w.Name, "/")) && value.HasPrefixFold(key, w.Name)
}

func (q *Query) noteMiss(key string) {
	m, ok := q.Context[missesKey].(*Misses)
	if !ok {
		return
	}
	for _, w := range m.Watched {
		if w.Covers(key) {
			m.Seen |= w.Bit
		}
	}
}
