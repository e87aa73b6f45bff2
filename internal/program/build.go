package program

import (
	"net/netip"
	"slices"
	"time"

	"github.com/verdict/verdict/internal/arena"
	"github.com/verdict/verdict/internal/index"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A Builder packs rules into one program. It copies all that it is given: the strings of
// a parsed policy point into the whole document, which a set should not keep alive.
type Builder struct {
	// Cold holds the text that only explanations read.
	Cold arena.Text

	statements []Statement // never regrown, since they point into themselves
	policyName string
	hot        arena.Text
	elements   arena.Slab[Element]
	names      arena.Slab[Name]
	frames     arena.Slab[Frame]
	conditions arena.Slab[Condition]
	lists      arena.Slab[*Condition]
	blocks     arena.Slab[netip.Prefix]
	dates      arena.Slab[time.Time]
	policies   arena.Slab[Policy]
	strings    arena.Slab[string]

	frameMemo arena.Memo[Frame]
	keyMemo   arena.Memo[string]
	runs      census
	indexer   *indexer // made when there is something to index
}

// A Size says how much a builder will be given. Only Statements must be exact.
type Size struct{ Policies, Statements, Elements, Conditions int }

// Expect makes room.
func (b *Builder) Expect(s Size) {
	const usualText, usualFrames = 24, 2
	b.statements = make([]Statement, 0, s.Statements)
	b.policies.Expect(s.Policies)
	// In a large set much is shared, so its slabs grow with what is really used.
	s.Elements, s.Conditions = min(s.Elements, 32), min(s.Conditions, 8)
	b.elements.Expect(s.Elements)
	b.conditions.Expect(s.Conditions)
	b.hot.Expect(usualText * (s.Elements + s.Conditions) / 2)
	b.Cold.Expect(usualText * (s.Elements + 2*s.Conditions))
	b.frames.Expect(usualFrames)
	b.frameMemo.Expect(s.Statements)
	b.keyMemo.Expect(s.Conditions)
}

// Policy starts a policy of so many statements.
func (b *Builder) Policy(name, dialect string, attachedTo []string, statements int, sharesPrincipal bool) *Policy {
	p := b.policies.New()
	b.policyName = b.Cold.Copy(name)
	*p = Policy{Dialect: dialect, statements: int32(statements), sharesPrincipal: sharesPrincipal}
	if attachedTo != nil {
		p.AttachedTo = b.strings.Take(len(attachedTo))
		for i, name := range attachedTo {
			p.AttachedTo[i] = b.hot.Copy(name)
		}
		slices.Sort(p.AttachedTo)
	}
	return p
}

// Add adds a statement of the latest policy, whose parts b has made.
func (b *Builder) Add(s *Statement) {
	b.statements = b.statements[:len(b.statements)+1]
	out := &b.statements[len(b.statements)-1]
	*out = *s
	out.Sid, out.PolicyName, out.Attached = b.Cold.Copy(s.Sid), b.policyName, s.Policy.AttachedTo != nil
	out.Conditions = keep(s.Conditions, out.only[:], &b.lists)
	for _, set := range s.Action.Sets() {
		set.Long.uses++
	}
}

// keep copies a list into the room beside its owner if it fits there, and else into a slab.
func keep[T *Condition | netip.Prefix](list, beside []T, slab *arena.Slab[T]) []T {
	if len(list) == 0 || len(list) > len(beside) {
		return slab.Copy(list)
	}
	copy(beside, list)
	return beside
}

// Build returns the program. The Builder must not be used again.
func (b *Builder) Build() *Program {
	p := &Program{Statements: b.statements}
	ids := make([]uint32, 0, len(p.Statements))
	for _, effect := range [...]uint32{0, Allow} {
		for i := range p.Statements {
			if p.Statements[i].Deny == (effect == 0) {
				ids = append(ids, effect|uint32(i))
			}
		}
	}
	if p.Index = index.Of(ids); len(ids) > index.LeafSize {
		p.Index = b.index().ofStatements(p, ids, b.runs)
	}
	return p
}

func (b *Builder) index() *indexer {
	if b.indexer == nil {
		b.indexer = new(indexer)
	}
	return b.indexer
}

// Element packs e, which was written so.
func (b *Builder) Element(e rule.Element, written Written) *Element {
	out := b.elements.New()
	*out = Element{Written: written, Not: e.Not, Everyone: e.Everyone, Vias: e.Everyone}
	plain := 0 < len(e.Names) && len(e.Names) <= 2*ShortList
	if out.Names = out.only[:min(len(e.Names), 1)]; len(e.Names) > 1 {
		out.Names = b.names.Take(len(e.Names))
	}
	counted := len(b.runs.patterns)
	for i := range e.Names {
		n := &out.Names[i]
		b.packName(n, &e.Names[i])
		out.Vias |= n.Via
		plain = plain && n.Frame == out.Names[0].Frame && n.View == rule.AsGiven && n.Middle == nil && n.Tail.Shape <= Literal
	}
	if plain {
		out.Plain = out.Names[0].Frame
	} else if len(e.Names) > ShortList {
		out.Indexed, out.Long = true, &Long{Index: b.index().ofNames(out.Names, census{patterns: b.runs.patterns[counted:]})}
	}
	return out
}

// Actions packs an action element, which it changes.
func (b *Builder) Actions(e rule.Element, written Written) *Element {
	view := rule.AsGiven
	for i := range e.Names {
		view, e.Names[i].View = e.Names[i].View, rule.AsGiven
	}
	out := b.Element(e, written)
	out.View = view
	return out
}

// Include makes action sets part of an action element that is being built.
func (e *Element) Include(sets []*Element) {
	e.makeLong().Sets = sets
	for _, set := range sets {
		set.makeLong()
	}
}

func (e *Element) makeLong() *Long {
	if e.Long == nil {
		e.Long, e.Plain = new(Long), nil
	}
	return e.Long
}

// Sets returns the action sets that e names.
func (e *Element) Sets() []*Element {
	if e.Long == nil {
		return nil
	}
	return e.Long.Sets
}

// Condition packs c, which it changes and which was written so.
func (b *Builder) Condition(c *rule.Condition, written Written) *Condition {
	out := b.conditions.New()
	out.Condition, out.Written = *c, written
	out.Key, out.Names, out.Numbers = b.packKey(c.Key), nil, nil
	out.Blocks, out.Dates = keep(value.NewBlocks(c.Blocks), out.only[:], &b.blocks), b.dates.Copy(c.Dates)
	for _, number := range c.Numbers {
		out.Numbers = append(out.Numbers, number.Clone())
	}
	if c.Type == rule.Text || c.Type == rule.ARN || c.Type == rule.Binary {
		out.Texts = b.Element(rule.Element{Names: c.Names}, "")
	}
	return out
}
