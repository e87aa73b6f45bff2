package account

import (
	"maps"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/words"
)

// Shared is the policies that a service offers to all its accounts, which attach one as
// "shared/NAME". Each is compiled and held once. A Shared is immutable; the zero one and
// nil are empty.
type Shared struct {
	// A compiled account knows a policy by its slot, so that a change need not visit the
	// accounts. A slot never passes to another name, or to another dialect.
	slots  map[string]uint32
	sets   []*verdict.Set
	places []*place
}

// A place is made when its slot is. So two Shared that have one place in common agree on
// the names of that slot and of all before it.
type place struct {
	name    string
	dialect verdict.Dialect
}

// Share compiles identity policies for all accounts. The error, if there is one, is
// [verdict.Problems].
func Share(policies map[string]*verdict.Policy, opts ...verdict.Option) (*Shared, error) {
	return new(Shared).With(policies, opts...)
}

// With returns s with these policies added or replaced, and without those that are nil.
// [Directory.With] puts the result in force without compiling an account again. A caller
// whose policy is gone is then denied with an error, and so is one whose policy has
// changed its dialect.
func (s *Shared) With(changes map[string]*verdict.Policy, opts ...verdict.Option) (*Shared, error) {
	next := &Shared{slots: map[string]uint32{}}
	if s != nil {
		maps.Copy(next.slots, s.slots)
		next.sets, next.places = slices.Clone(s.sets), slices.Clip(s.places)
	}
	documents := documentCompiler{opts: opts}
	for _, name := range sortedKeys(changes) {
		policy := changes[name]
		if why := nameFault(name); why != "" {
			documents.fail("", codeBadName, "the name "+words.Quote(name)+" "+why)
		} else if policy == nil {
			next.remove(name)
		} else {
			next.put(name, policy.Dialect(), documents.shared(name, policy))
		}
	}
	if documents.problems != nil {
		return nil, documents.problems
	}
	return next, nil
}

func (s *Shared) put(name string, dialect verdict.Dialect, set *verdict.Set) {
	slot, ok := s.slots[name]
	if ok && s.places[slot].dialect == dialect {
		s.sets[slot] = set
		return
	}
	s.remove(name)
	s.slots[name] = uint32(len(s.sets))
	s.sets = append(s.sets, set)
	s.places = append(s.places, &place{name, dialect})
}

func (s *Shared) remove(name string) {
	if slot, ok := s.slots[name]; ok {
		s.sets[slot] = gone(name)
		delete(s.slots, name)
	}
}

func gone(name string) *verdict.Set {
	return inspect.Failed(MissingPolicy, "the shared policy "+words.Quote(name)+" is gone")
}

// A lineage says which Shared can serve a compiled account: those that come, by With,
// from one that had all the slots that it uses.
type lineage struct {
	slot  uint32 // the last of them
	place *place // nil if it uses none
}

func (l *lineage) use(s *Shared, slot uint32) {
	if l.place == nil || slot > l.slot {
		l.slot, l.place = slot, s.places[slot]
	}
}

func (l *lineage) includes(s *Shared) bool {
	return l.place == nil || int(l.slot) < len(s.places) && s.places[l.slot] == l.place
}
