package account

import (
	"slices"
	"strings"
	"sync"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/accountdoor"
)

func init() {
	accountdoor.Installed = accountdoor.Door[Account, Directory, Shared]{
		NameFault: nameFault,
		Check:     func(a *Account) error { return a.problems(nil) },
		Failed: func(failure *verdict.DecisionError) *Directory {
			return &Directory{&compiled{callers: newMembers(nil), failure: failure}, noShared}
		},
		NewLinker: func() accountdoor.Linker[Account, Directory, Shared] { return &linker{slots: map[place]uint32{}} },
	}
}

// A linker gives a shared policy its slot for good, when it first meets the name. So an
// account can be compiled before the policy is, and all that it makes is of one lineage.
type linker struct {
	mu     sync.Mutex
	slots  map[place]uint32
	places []*place
}

// reserve returns a Shared that has these names, and no sets.
func (l *linker) reserve(dialects map[string]verdict.Dialect) *Shared {
	l.mu.Lock()
	defer l.mu.Unlock()
	s := &Shared{slots: make(map[string]uint32, len(dialects))}
	for _, name := range sortedKeys(dialects) {
		p := place{name, dialects[name]}
		if _, ok := l.slots[p]; !ok {
			l.slots[p] = uint32(len(l.places))
			l.places = append(l.places, &place{p.name, p.dialect})
		}
		s.slots[name] = l.slots[p]
	}
	s.places = slices.Clip(l.places)
	return s
}

func (l *linker) Compile(a *Account, known accountdoor.Sets, opts []verdict.Option) (*Directory, error) {
	attached := slices.Concat(a.Control...)
	for _, e := range a.entities() {
		attached = append(append(attached, e.Policies...), e.Boundary)
	}
	dialects := map[string]verdict.Dialect{}
	for _, policy := range attached {
		if name, isShared := strings.CutPrefix(policy, sharedPrefix); isShared {
			dialects[name] = a.Dialect
		}
	}
	d, err := compile(a, options{shared: l.reserve(dialects), compile: opts, known: known})
	if err == nil {
		d.shared = noShared // the one above has no sets
	}
	return d, err
}

func (l *linker) Share(
	policies map[string]*verdict.Policy, known accountdoor.Sets, opts []verdict.Option,
) (*Shared, error) {
	dialects := make(map[string]verdict.Dialect, len(policies))
	for name, policy := range policies {
		dialects[name] = policy.Dialect()
	}
	s := l.reserve(dialects)
	s.sets = make([]*verdict.Set, len(s.places))
	documents := documentCompiler{opts: opts, known: known}
	for slot, p := range s.places {
		if dialects[p.name] == p.dialect {
			s.sets[slot] = documents.shared(p.name, policies[p.name])
		} else {
			s.sets[slot] = gone(p.name)
		}
	}
	if documents.problems != nil {
		return nil, documents.problems
	}
	return s, nil
}
