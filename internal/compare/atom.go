package compare

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/rule"
)

// An atom is the least thing that a formula can say. Formulas come in two
// levels: one about a request is made of facts about its fields, and a fact
// holds a formula about one value, which is made of tests.
type atom struct {
	kind kind

	field   int           // some and several
	body    logic.Formula // some
	pattern text.Pattern  // matches
	name    rule.Name     // open
	reader  reader        // reads and below
	limit   limit         // below
}

// An atomKey is equal for two atoms only if they mean the same.
type atomKey struct {
	kind   kind
	field  int
	body   logic.Formula
	reader reader
	id     string // of the pattern, the name or the limit
}

type kind uint8

const (
	// Facts.
	some    kind = iota // a value of the field satisfies body
	several             // the field has more than one value

	mirror // a test that stands for a fact

	// The other tests. Each one implies readable.
	readable // the value is text, or a Go time or address
	isText
	matches // it is text that pattern matches
	open    // it is text that name matches; the name has variables, so a proof may not assume much
	reads   // reader can read it
	below   // reader can read it, and it is within limit
)

// The tags of atoms.
const (
	factTag logic.Tags = 1 << iota
	testTag
	openTag
)

// A builder makes formulas.
type builder struct {
	*logic.Store[atomKey, atom]
	budget *logic.Budget
	fields fields
	known  map[rule.Key][]string // see [Caller]
	axioms []logic.Formula       // that tie mirrors to their facts

	readable, isText, blank, validUTF8 logic.Formula

	last struct {
		principal       *rule.Element
		reading         inspect.Reading
		attachedTo      []string
		reaches, counts logic.Formula
	}
}

func newBuilder(f fields, budget *logic.Budget) *builder {
	b := &builder{Store: logic.NewStore[atomKey, atom](), budget: budget, fields: f}
	b.readable = b.Atom(atomKey{kind: readable}, atom{kind: readable}, testTag)
	b.isText = b.Atom(atomKey{kind: isText}, atom{kind: isText}, testTag)
	b.blank, b.validUTF8 = b.matches(text.Literal("")), b.matches(text.ValidUTF8)
	return b
}

func (b *builder) matches(p text.Pattern) logic.Formula {
	if len(p) == 1 && p[0] == text.Anything[0] {
		return b.isText
	}
	return b.Atom(atomKey{kind: matches, id: p.ID()}, atom{kind: matches, pattern: p}, testTag)
}

func (b *builder) open(name rule.Name) logic.Formula {
	id := []byte{byte(name.View), byte(name.CutLate)}
	addText := func(text string) { id = append(binary.AppendUvarint(id, uint64(len(text))), text...) }
	for _, field := range name.Fields {
		addText(field.Text) // its slots say how many keys follow
		for _, v := range field.Vars {
			addText(v.Key.Name)
			id = strconv.AppendBool(append(id, byte(v.Key.Source)), v.Key.Fold)
		}
	}
	return b.Atom(atomKey{kind: open, id: string(id)}, atom{kind: open, name: name}, testTag|openTag)
}

func (b *builder) reads(r reader) logic.Formula {
	return b.Atom(atomKey{kind: reads, reader: r}, atom{kind: reads, reader: r}, testTag)
}

func (b *builder) below(r reader, l limit) logic.Formula {
	key := atomKey{kind: below, reader: r, id: l.id(r)}
	return b.Atom(key, atom{kind: below, reader: r, limit: l}, testTag)
}

// some returns the fact that a value of field passes test, which holds no facts.
func (b *builder) some(field int, test logic.Formula) logic.Formula {
	always := b.fields.isSingle(field) && (test == logic.True || test == b.isText)
	switch {
	case always:
		return logic.True
	case test == logic.False:
		return logic.False
	case b.fields.isSingle(field) && test.Negated():
		return b.some(field, test.Not()).Not()
	}
	tags := factTag | b.Tags(test)&openTag
	return b.Atom(atomKey{kind: some, field: field, body: test}, atom{kind: some, field: field, body: test}, tags)
}

func (b *builder) several(field int) logic.Formula {
	if b.fields.isSingle(field) {
		return logic.False
	}
	return b.Atom(atomKey{kind: several, field: field}, atom{kind: several, field: field}, factTag)
}

// hoist is like some for a test that may hold facts, as one with a variable
// does. With single set, the result need only be right where the field has at
// most one value, and is smaller.
func (b *builder) hoist(field int, test logic.Formula, single bool) logic.Formula {
	switch tags := b.Tags(test); {
	case tags&factTag == 0:
		return b.some(field, test)
	case tags&testTag == 0:
		return b.And(test, b.some(field, logic.True))
	case !b.budget.Spend(logic.BuildCost * len(b.Parts(test))):
		return logic.False
	}
	var facts, tests, mixed []logic.Formula
	for _, part := range b.Parts(test) {
		switch part = part.NotIf(test.Negated()); b.Tags(part) &^ openTag {
		case factTag:
			facts = append(facts, part)
		case testTag:
			tests = append(tests, part)
		default:
			mixed = append(mixed, part)
		}
	}
	join := b.And
	if test.Negated() {
		join = b.Or
	}
	if test.Negated() || single {
		parts := slices.Concat(mixed, []logic.Formula{join(facts...), join(tests...)})
		for i, part := range parts {
			parts[i] = b.hoist(field, part, single)
		}
		return join(parts...)
	}
	if len(facts) > 0 {
		return b.And(b.And(facts...), b.hoist(field, b.And(append(tests, mixed...)...), false))
	}
	return b.some(field, b.Replace(test, factTag, b.budget, func(fact logic.Formula) logic.Formula {
		return b.mirror(field, fact)
	}))
}

// mirror returns a test that all values of field pass if fact holds, and all
// fail if it does not.
func (b *builder) mirror(field int, fact logic.Formula) logic.Formula {
	test := b.Atom(atomKey{kind: mirror, body: fact}, atom{kind: mirror}, testTag)
	b.axioms = append(b.axioms, b.Or(fact, b.some(field, test).Not()), b.Or(fact.Not(), b.some(field, test.Not()).Not()))
	return test
}
