package compare

import (
	"slices"

	"github.com/verdict/verdict/internal/compare/logic"
)

// A solver finds requests that satisfy formulas. It is the theory of facts, and
// a model of a field is its values.
//
// Unless it is concrete, it allows for more requests than there are, so its
// "none" is a proof and its model only a hint. A concrete one allows for fewer.
type solver struct {
	*builder
	concrete bool
	lifelike bool
	found    map[valueQuery]*sample // nil where there is none
}

type valueQuery struct {
	test     logic.Formula
	isAction bool
}

// A model holds the values of a request, by field.
type model = map[int][]*sample

func newSolver(b *builder, concrete, lifelike bool) *solver {
	return &solver{builder: b, concrete: concrete, lifelike: lifelike, found: map[valueQuery]*sample{}}
}

// search returns a model of goal. If there is none, check the budget.
func (s *solver) search(goal logic.Formula) (model, bool) {
	m, ok := logic.Search(s.Store, s, s.budget, goal)
	for _, field := range []int{actionField, resourceField} {
		if ok && m[field] == nil {
			m[field], ok = s.values(field, nil)
		}
	}
	return m, ok
}

func (s *solver) Subject(literal logic.Formula) int { return s.Meaning(literal).field }

func (s *solver) Holds(values []*sample, literal logic.Formula) bool {
	a := s.Meaning(literal)
	if a.kind == several {
		return len(values) > 1 != literal.Negated()
	}
	s.budget.Spend(len(values))
	if literal.Negated() {
		return !slices.ContainsFunc(values, func(v *sample) bool { return !s.passes(v, a.body.Not()) })
	}
	return slices.ContainsFunc(values, func(v *sample) bool { return s.passes(v, a.body) })
}

func (s *solver) Solve(field int, literals []logic.Formula) ([]*sample, []logic.Formula) {
	if values, ok := s.values(field, literals); ok {
		return values, nil
	}
	// The fewer literals are to blame, the further the search can go back.
	const worthShrinking = 24
	conflict := slices.Clone(literals)
	for i := len(conflict) - 2; i >= 0 && len(literals) <= worthShrinking; i-- {
		without := slices.Delete(slices.Clone(conflict), i, i+1)
		if _, ok := s.values(field, without); !ok {
			conflict = without
		}
	}
	return nil, conflict
}

// values finds values for a field that make the literals hold.
func (s *solver) values(field int, literals []logic.Formula) ([]*sample, bool) {
	s.budget.Spend(logic.BuildCost + len(literals))
	var wanted, always []logic.Formula // tests that some value must pass, and that each must
	var many, atMostOne bool
	for _, f := range literals {
		switch a := s.Meaning(f); {
		case a.kind == several:
			many, atMostOne = !f.Negated(), f.Negated()
		case f.Negated():
			always = append(always, a.body.Not())
		default:
			wanted = append(wanted, a.body)
		}
	}
	switch {
	case s.fields.isSingle(field):
		// Without an action or a resource, no policy changes the outcome.
		wanted, always = []logic.Formula{s.And(wanted...)}, append(always, s.isText, s.blank.Not())
	case field == principalField:
		always = append(always, s.isText)
	case atMostOne && wanted != nil:
		wanted = []logic.Formula{s.And(wanted...)}
	case many && wanted == nil:
		wanted = []logic.Formula{logic.True}
	}

	var values []*sample
	every := s.And(always...)
	slices.Sort(wanted)
	for _, test := range slices.Backward(wanted) { // True, which any value passes, comes last
		if slices.ContainsFunc(values, func(v *sample) bool { return s.passes(v, test) }) {
			continue
		}
		v := s.value(field, s.And(test, every))
		if v == nil {
			return nil, false
		}
		values = append(values, v)
	}
	if many && len(values) == 1 {
		values = append(values, values[0])
	}
	return values, true
}

// value finds one value that passes test, or returns nil.
func (s *solver) value(field int, test logic.Formula) *sample {
	query := valueQuery{test, field == actionField}
	if v, known := s.found[query]; known {
		return v
	}
	theory := valueTheory{s, nameFillers}
	if query.isAction {
		theory.fillers = actionFillers
	}
	m, ok := logic.Search(s.Store, theory, s.budget, test)
	v := m[0]
	if ok && v == nil {
		v = &sample{text: placeholder}
	}
	if !s.budget.Spent() {
		s.found[query] = v
	}
	return v
}
