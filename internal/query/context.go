package query

import (
	"strings"
	"sync"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// Values returns the values of a context key. A key below a map or a struct is
// unreadable, not missing, so that no deny on it is passed over.
func (q *Query) Values(key *rule.Key) value.List {
	for end := 0; ; end++ {
		dot := strings.IndexByte(key.Name[end:], '.')
		if dot < 0 {
			return q.valuesOf(key.Name, key.Fold)
		}
		if end += dot; q.valuesOf(key.Name[:end], key.Fold).HasObject() {
			return value.ListOf(nil)
		}
	}
}

func (q *Query) valuesOf(name string, fold bool) value.List {
	if fold && len(q.Context) > 0 {
		if q.entries == nil {
			q.entries = entriesOf(q.Context)
		}
		return q.entries.inAnyCase(name)
	}
	if entry, ok := q.Context[name]; ok {
		return value.ListOf(entry)
	}
	return value.List{}
}

// entries are a context as a list. Finding a key in any letter case takes a pass over
// all the keys, and a pass over a list costs a tenth of one over a map.
type entries struct {
	list   []entry
	passes int
	byName map[string]value.List // made only when the passes over a long list add up
}

type entry struct {
	key   string
	value any
}

var pool = sync.Pool{New: func() any { return &entries{list: make([]entry, 0, 16)} }}

func entriesOf(context map[string]any) *entries {
	e := pool.Get().(*entries)
	list := e.list
	for key, value := range context {
		list = append(list, entry{key, value})
	}
	e.list = list
	return e
}

// Release gives back what the decision borrowed.
func (s *Space) Release() {
	if s.entries != nil {
		s.entries.release()
		s.entries = nil
	}
}

func (e *entries) release() {
	const maxPooled = 4096 // or one huge request would pin its memory
	if cap(e.list) <= maxPooled {
		clear(e.list)
		*e = entries{list: e.list[:0]}
		pool.Put(e)
	}
}

// inAnyCase pools every spelling of a key, given in lower case. It cannot stop at the
// first: the second may hold the value that a deny is about.
func (e *entries) inAnyCase(name string) (values value.List) {
	// Many conditions on a huge context must not take quadratic time.
	const long, manyPasses = 200, 32
	if e.passes++; len(e.list) > long && e.passes > manyPasses {
		return e.foldAll()[name]
	}
	for i := range e.list {
		if spelling := e.list[i].key; len(spelling) == len(name) && value.EqualFold(spelling, name) {
			values = values.Join(value.ListOf(e.list[i].value))
		}
	}
	return values
}

func (e *entries) foldAll() map[string]value.List {
	if e.byName == nil {
		e.byName = make(map[string]value.List, len(e.list))
		for _, entry := range e.list {
			name := value.Lower(entry.key)
			e.byName[name] = e.byName[name].Join(value.ListOf(entry.value))
		}
	}
	return e.byName
}
