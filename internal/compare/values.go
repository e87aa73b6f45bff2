package compare

import (
	"slices"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
)

// A sample is a model of one value.
type sample struct {
	text string
	null bool // no condition can read it

	// supposed marks a value that could be neither found nor ruled out, a Go
	// time or address, or text that is not UTF-8. No test is known to pass on it, or to fail.
	supposed bool

	passed map[logic.Formula]bool
}

// isPlain reports whether s can stand in an example.
func (s *sample) isPlain() bool { return !s.null && !s.supposed }

// valueTheory decides conjunctions of tests on one value.
type valueTheory struct {
	*solver
	fillers []filler
}

func (valueTheory) Subject(logic.Formula) int { return 0 }

func (t valueTheory) Holds(s *sample, literal logic.Formula) bool { return t.holds(s, literal) }

// holds reports whether f is a literal that is sure to hold for s.
func (b *builder) holds(s *sample, f logic.Formula) bool {
	a := b.Meaning(f)
	switch {
	case !b.budget.Spend(1) || a == nil || a.kind == mirror || s == nil || s.supposed:
		return false
	case s.null:
		return f.Negated()
	}
	passes := true
	switch a.kind {
	case open:
		return false
	case matches:
		passes = a.pattern.Match(s.text, b.budget)
	case reads, below:
		at, ok := a.reader.read(s.text)
		passes = ok && (a.kind == reads || at.compare(&a.limit) < 0)
		b.budget.Spend(4 + len(s.text)/4)
	}
	return passes != f.Negated()
}

// passes reports whether s is sure to pass a formula about one value.
func (b *builder) passes(s *sample, test logic.Formula) bool {
	passes, known := s.passed[test]
	if known {
		return passes
	}
	passes = b.Follows(test, func(f logic.Formula) bool { return b.holds(s, f) })
	if s.passed == nil {
		s.passed = map[logic.Formula]bool{}
	}
	if !b.budget.Spent() {
		s.passed[test] = passes
	}
	return passes
}

// Solve offers any value for a proof, but only a plain one for an example.
func (t valueTheory) Solve(_ int, literals []logic.Formula) (*sample, []logic.Formula) {
	t.budget.Spend(logic.BuildCost + 2*len(literals))
	s, conflict := t.solve(t.sort(literals))
	if conflict == nil && t.concrete && !s.isPlain() {
		return nil, slices.Clone(literals)
	}
	return s, conflict
}

// demands are the literals about one value, sorted by what they ask.
type demands struct {
	closed     []logic.Formula // those that a text passes or fails by itself
	open       []logic.Formula
	positive   []logic.Formula
	ordered    []logic.Formula // of reads and below
	needsText  []logic.Formula
	notText    []logic.Formula
	unreadable []logic.Formula
}

func (t valueTheory) sort(literals []logic.Formula) *demands {
	d := &demands{closed: make([]logic.Formula, 0, len(literals))}
	for _, f := range literals {
		a := t.Meaning(f)
		switch a.kind {
		case mirror:
			continue // it asks nothing of the value
		case open:
			d.open = append(d.open, f)
		default:
			d.closed = append(d.closed, f)
		}
		typed := a.kind == reads || a.kind == below
		if typed {
			d.ordered = append(d.ordered, f)
		}
		switch {
		case !f.Negated():
			d.positive = append(d.positive, f)
			if a.kind != readable && (!typed || a.reader.readsOnlyText()) {
				d.needsText = append(d.needsText, f)
			}
		case a.kind == isText:
			d.notText = append(d.notText, f)
		case a.kind == readable:
			d.unreadable = append(d.unreadable, f)
		}
	}
	return d
}

func (t valueTheory) solve(d *demands) (*sample, []logic.Formula) {
	switch {
	case d.unreadable != nil && d.positive != nil:
		return nil, []logic.Formula{d.unreadable[0], d.positive[0]}
	case d.notText != nil && d.needsText != nil:
		return nil, []logic.Formula{d.notText[0], d.needsText[0]}
	case d.positive == nil && (d.notText != nil || d.unreadable != nil):
		return &sample{null: true}, nil
	}
	if conflict := t.openConflict(d.open); conflict != nil {
		return nil, conflict
	}
	guesses, conflict := t.solveOrdered(d.ordered)
	switch {
	case conflict != nil:
		return nil, conflict
	case d.notText != nil:
		return &sample{supposed: true}, nil // a Go time or address
	}
	s, conflict := t.solveText(d, guesses)
	switch {
	case conflict == nil && !s.supposed:
		return s, nil
	case d.positive == nil:
		return &sample{null: true}, nil
	case conflict != nil && d.needsText != nil:
		return nil, append(conflict, d.needsText[0])
	}
	return &sample{supposed: true}, nil
}

// openConflict looks for a name with variables that must match, and a wider one
// that must not.
func (t valueTheory) openConflict(literals []logic.Formula) []logic.Formula {
	for _, narrow := range literals {
		name := t.Meaning(narrow).name
		if narrow.Negated() || name.Fields == nil || !t.budget.Spend(len(literals)) {
			continue
		}
		for _, wide := range literals {
			if wide.Negated() && text.Covers(t.Meaning(wide).name, name, t.budget) {
				return []logic.Formula{narrow, wide}
			}
		}
	}
	return nil
}
