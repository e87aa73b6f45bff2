package query

import (
	"slices"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// Values returns the values of a context key. A key below a map or a struct is
// unreadable, not missing, so that no deny on it is passed over.
func (q *Query) Values(key *rule.Key) value.List {
	for end := 0; !key.Flat && end < len(key.Name); end++ {
		if key.Name[end] == '.' && q.valuesOf(key.Name[:end], key.Fold).HasObject() {
			return value.ListOf(nil)
		}
	}
	return q.valuesOf(key.Name, key.Fold)
}

func (q *Query) valuesOf(name string, fold bool) (values value.List) {
	if q.Fixed != nil {
		if values, fixed := q.Fixed.find(name, fold); fixed {
			return values
		}
	}
	if fold {
		values = q.inAnyCase(name)
	} else if entry, ok := q.Context[name]; ok {
		values = value.ListOf(entry)
	}
	if everWatched.Load() && values.Len() == 0 {
		q.noteMiss(name)
	}
	return values
}

// entries are a context as a list. To find a key in any letter case takes a pass over the
// map, and this makes one pass serve every key: it chains those that could be alike.
type entries struct {
	list   []entry
	chains [32]int32 // 1 + the position of each one's last entry

	compared int
	byName   map[string]value.List // made only when the comparisons add up, or a key has two spellings
}

type entry struct {
	key     string
	value   any
	earlier int32 // in its chain
}

// chain goes by the length of key and its last byte, in either case.
func (e *entries) chain(key string) *int32 {
	hash := uint(len(key))
	if key != "" {
		hash += 5 * uint(key[len(key)-1]|0x20)
	}
	return &e.chains[hash%uint(len(e.chains))]
}

func (e *entries) fill(context map[string]any) {
	e.list = slices.Grow(e.list, len(context))[:len(context)]
	n := int32(0)
	for key, value := range context {
		entry, last := &e.list[n], e.chain(key)
		n++
		entry.key, entry.value, entry.earlier, *last = key, value, *last, n
	}
}

// inAnyCase pools every spelling of a key, given in lower case. It cannot stop at the
// first: the second may hold the value that a deny is about.
func (q *Query) inAnyCase(name string) (values value.List) {
	const small = 8 // for one key among so few, a list is not worth making
	switch {
	case name == q.lastName && name != "": // the index and then a statement ask for the same key
		return q.lastValues
	case q.lastName == "" && len(q.Context) <= small:
		for spelling, entry := range q.Context {
			if len(spelling) == len(name) && value.LowersTo(spelling, name) {
				values = values.Join(value.ListOf(entry))
			}
		}
	case len(q.Context) > 0:
		e := &q.borrow().entries
		if len(e.list) == 0 {
			e.fill(q.Context)
		}
		values = e.find(name)
	}
	q.lastName, q.lastValues = name, values
	return values
}

func (e *entries) find(name string) (values value.List) {
	// Many conditions on a huge context must not take quadratic time.
	const long, manyPasses = 200, 32
	if e.byName != nil || len(e.list) > long && e.compared > manyPasses*len(e.list) {
		return e.foldAll()[name]
	}
	for at := *e.chain(name); at > 0; e.compared++ {
		entry := &e.list[at-1]
		if at = entry.earlier; !value.LowersTo(entry.key, name) {
			continue
		}
		if values.Len() > 0 { // to join two spellings copies their values, so it is done only once
			return e.foldAll()[name]
		}
		values = value.ListOf(entry.value)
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
