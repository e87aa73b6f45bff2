package verdict

import (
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
	for link := range l.links.All {
		if link.Level == level && found.result() != dialect.Denies {
			found = t.judgeAfter(found, l.shared[link.Slot])
		}
	}
	return found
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

// Blank returns an empty set of a dialect. With ownNames, layers that have it in their
// identity set follow the order for a service's own names.
//
//nolint:unused // as linker
func (linker) Blank(d *dialect.Dialect, ownNames bool) *Set {
	s := newSet()
	s.dialect, s.ownNames = d, ownNames
	return s
}
