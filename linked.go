package verdict

import (
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/query"
)

// linked is what an account adds to a caller's layers: the policies that all accounts
// share, which are looked up for each decision so that they can change, and the keys that
// describe the caller. The zero value adds nothing.
type linked struct {
	shared []*Set
	links  door.Links
	fixed  *query.Fixed
}

// err returns the error of the first linked set whose policies are not known.
func (l *linked) err() error {
	for link := range l.links.All {
		if set := l.shared[link.Slot]; set.isBroken() {
			return set.err()
		}
	}
	return nil
}

// judgeLinked goes on from what a layer's own set said, as in a union with the sets that
// are linked to it. Level 0 is the identity layer, and the others are those of control.
func (t *trial) judgeLinked(l *linked, level int, found findings) findings {
	service := serviceBit(t.Action)
	for link := range l.links.All {
		set := l.shared[link.Slot]
		if link.Level == level && set.otherServices&service == 0 && found.result() != dialect.Denies {
			found = t.judgeAfter(found, set)
		}
	}
	return found
}

// serviceBit picks one of 64 bits by what stands before an action's first colon, in any
// letter case. It starts after the last slash, so that Tencent's label plays no part.
func serviceBit(action string) uint64 {
	var hash uint32
	for i := 0; i < len(action) && action[i] != ':'; i++ {
		hash = 31*hash + uint32(action[i]|0x20)
		if action[i] == '/' {
			hash = 0
		}
	}
	return 1 << (hash % 64)
}

// A linker has the methods that package account needs, and users do not.
//
//nolint:unused // package inspect reaches it through door.Unlock
type (
	linker    struct{}
	linkerKey = door.Key[linker]
)

// Evaluate is [Layers.Evaluate] with links and fixed keys. The linked sets must be of the
// dialect of l.Identity.
//
//nolint:unused // as linker
func (linker) Evaluate(l *Layers, shared []*Set, links door.Links, fixed *query.Fixed, r *Request) Decision {
	d, _ := l.decide(r, &linked{shared, links, fixed})
	return d
}

// WithServices returns a set like s that a decision can pass over, where it is linked, for the
// actions of services that it does not name. A caller has several shared policies, mostly
// each about one service.
//
//nolint:unused // as linker
func (linker) WithServices(s *Set) *Set {
	var named uint64
	for _, statement := range (*inside)(s).Statements() {
		if statement.Action.Not {
			return s
		}
		for _, name := range statement.Action.Names {
			start := name.Fields[0].Runs()[0]
			if !strings.Contains(start, ":") {
				return s
			}
			named |= serviceBit(start)
		}
	}
	noted := Union(s) // others may be deciding by s
	noted.otherServices = ^named
	return noted
}

// Blank returns an empty set of a dialect. With ownNames, layers that have it in their
// identity set follow the order for a service's own names.
//
//nolint:unused // as linker
func (linker) Blank(d *dialect.Dialect, ownNames bool) *Set {
	s := newSet()
	s.dialect, s.ownNames = d, ownNames
	return s
}
