package inspect

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/query"
)

// A Link adds a shared set to a layer.
type Link = door.Link

// Links is a list of them that can be compared.
type Links = door.Links

// PackLinks returns links as [Links].
func PackLinks(links []Link) Links { return door.PackLinks(links) }

var linker = door.Unlock(new(verdict.Set))

// EvaluateLinked decides r as the layers from [Flatten] would, with fixed in place of what
// r says of those keys. It joins nothing, so it does not allocate.
func EvaluateLinked(
	l *verdict.Layers, shared []*verdict.Set, links Links, fixed *query.Fixed, r *verdict.Request,
) verdict.Decision {
	return linker.Evaluate(l, shared, links, fixed, r)
}

// PrepareToLink returns a set that decides as set does, but faster where it is linked.
func PrepareToLink(set *verdict.Set) *verdict.Set {
	if set == nil {
		return nil
	}
	return linker.WithServices(set)
}

// Flatten returns l with each linked set joined to its layer.
func Flatten(l verdict.Layers, shared []*verdict.Set, links Links) verdict.Layers {
	levels := [][]*verdict.Set{{l.Identity}}
	for _, set := range l.Control {
		levels = append(levels, []*verdict.Set{set})
	}
	for link := range links.All {
		levels[link.Level] = append(levels[link.Level], shared[link.Slot])
	}
	l.Identity, l.Control = verdict.Union(levels[0]...), slices.Clone(l.Control)
	for i := range l.Control {
		l.Control[i] = verdict.Union(levels[i+1]...)
	}
	return l
}

// Identity joins sets into an identity layer that has the dialect d even if it is empty.
// With ownNames, its layers follow [dialect.Dialect.Order] for a service's own names.
func Identity(d *dialect.Dialect, ownNames bool, sets []*verdict.Set) *verdict.Set {
	blank := blanks[naming{d, ownNames}]
	if len(sets) == 0 {
		return blank
	}
	return verdict.Union(append([]*verdict.Set{blank}, sets...)...)
}

type naming struct {
	dialect  *dialect.Dialect
	ownNames bool
}

// blanks serve every account, so that they stay in the processor's cache.
var blanks = func() map[naming]*verdict.Set {
	sets := map[naming]*verdict.Set{}
	for _, d := range dialect.All() {
		for _, ownNames := range []bool{false, true} {
			sets[naming{d, ownNames}] = linker.Blank(d, ownNames)
		}
	}
	return sets
}()
