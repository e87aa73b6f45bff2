package logic

import "slices"

// A Theory knows what atoms mean. Each atom is about one subject, and subjects
// do not constrain each other. M is a model of one subject.
type Theory[M any] interface {
	Subject(literal Formula) int

	// Solve returns a model of the literals, or else a conflict: some of them,
	// at least one, that cannot hold together. It must not keep the slice.
	Solve(subject int, literals []Formula) (model M, conflict []Formula)

	// Holds reports whether the literal is sure to hold in model. It may deny
	// both a literal and its opposite.
	Holds(model M, literal Formula) bool
}

// Search looks for a model of goal, and returns one for each subject that it
// looked at. If it finds none and the budget is not spent, then there is none,
// provided that the theory's conflicts are true ones.
//
// It keeps a model of what it has assumed so far, and branches only on an OR
// that this model fails, so rules that have nothing to do with the question are
// evaluated but never tried. After a conflict it goes back to the latest choice
// that had a part in it.
func Search[K comparable, A, M any](store *Store[K, A], theory Theory[M], budget *Budget, goal Formula) (map[int]M, bool) {
	budget.Spend(8 * BuildCost)
	s := search[K, A, M]{
		store: store, theory: theory, budget: budget,
		assumed: map[Formula]choices{True: nil}, chosen: map[Formula]bool{}, subjects: map[int]*subject[M]{},
	}
	if _, ok := s.try(goal, nil, 0); !ok || budget.Spent() {
		return nil, false
	}
	models := map[int]M{}
	for id, subject := range s.subjects {
		if len(subject.solved) > 0 {
			models[id] = subject.latest().model
		}
	}
	return models, true
}

// choices are the depths, in rising order, of the choices that led to something.
type choices []int

func (c choices) with(other choices) choices {
	if len(other) == 0 {
		return c
	}
	all := slices.Concat(c, other)
	slices.Sort(all)
	return slices.Compact(all)
}

type search[K comparable, A, M any] struct {
	store  *Store[K, A]
	theory Theory[M]
	budget *Budget

	assumed  map[Formula]choices
	trail    []Formula        // the keys of assumed, oldest first
	ors      []Formula        // the ORs in trail
	chosen   map[Formula]bool // those of them that a choice satisfies
	subjects map[int]*subject[M]
}

type subject[M any] struct {
	literals []Formula
	solved   []solution[M] // for ever longer prefixes of literals
}

type solution[M any] struct {
	model    M
	literals int
}

func (s *subject[M]) latest() solution[M] { return s.solved[len(s.solved)-1] }

// try assumes f and completes the model. If it fails, it returns the choices
// that are to blame and leaves the assumptions as they were.
func (s *search[K, A, M]) try(f Formula, cause choices, depth int) (blame choices, ok bool) {
	mark := len(s.trail)
	if blame, ok = s.admit(f, cause); ok {
		blame, ok = s.complete(depth + 1)
	}
	if !ok {
		s.undo(mark)
	}
	return blame, ok
}

// admit assumes f, and has the theory bring its models up to date.
func (s *search[K, A, M]) admit(f Formula, cause choices) (blame choices, ok bool) {
	mark := len(s.trail)
	if blame, ok := s.assume(f, cause); !ok {
		return blame, false
	}
	for _, f := range s.trail[mark:] {
		if s.store.Meaning(f) == nil {
			continue
		}
		conflict := s.update(s.theory.Subject(f))
		for _, literal := range conflict {
			blame = blame.with(s.assumed[literal])
			s.budget.Spend(len(blame))
		}
		if conflict != nil {
			return blame, false
		}
	}
	return nil, !s.budget.Spent()
}

func (s *search[K, A, M]) assume(f Formula, cause choices) (blame choices, ok bool) {
	const cost = 4
	s.budget.Spend(cost)
	if opposed, found := s.assumed[f.Not()]; found {
		return cause.with(opposed), false
	}
	if s.isAssumed(f) {
		return nil, true
	}
	s.assumed[f], s.trail = cause, append(s.trail, f)
	switch {
	case s.store.Meaning(f) != nil:
		subject := s.subject(s.theory.Subject(f))
		subject.literals = append(subject.literals, f)
	case f.Negated():
		s.ors = append(s.ors, f)
	default:
		for _, part := range s.store.Parts(f) {
			if blame, ok := s.assume(part, cause); !ok {
				return blame, false
			}
		}
	}
	return nil, true
}

func (s *search[K, A, M]) isAssumed(f Formula) bool {
	_, found := s.assumed[f]
	return found
}

func (s *search[K, A, M]) undo(mark int) {
	for _, f := range slices.Backward(s.trail[mark:]) {
		delete(s.assumed, f)
		switch {
		case s.store.Meaning(f) != nil:
			subject := s.subjects[s.theory.Subject(f)]
			subject.literals = subject.literals[:len(subject.literals)-1]
			if len(subject.solved) > 0 && subject.latest().literals > len(subject.literals) {
				subject.solved = subject.solved[:len(subject.solved)-1]
			}
		case f.Negated():
			s.ors = s.ors[:len(s.ors)-1]
		}
	}
	s.trail = s.trail[:mark]
}

func (s *search[K, A, M]) subject(id int) *subject[M] {
	if s.subjects[id] == nil {
		s.subjects[id] = &subject[M]{}
	}
	return s.subjects[id]
}

// update gives a subject a model of all its literals, or returns a conflict.
func (s *search[K, A, M]) update(id int) (conflict []Formula) {
	subject := s.subject(id)
	if len(subject.solved) > 0 {
		latest := subject.latest()
		fails := func(f Formula) bool { return !s.theory.Holds(latest.model, f) }
		switch news := subject.literals[latest.literals:]; {
		case len(news) == 0:
			return nil
		case !slices.ContainsFunc(news, fails):
			subject.solved = append(subject.solved, solution[M]{latest.model, len(subject.literals)})
			return nil
		}
	}
	model, conflict := s.theory.Solve(id, subject.literals)
	if conflict == nil {
		subject.solved = append(subject.solved, solution[M]{model, len(subject.literals)})
	}
	return conflict
}

// longList is the number of parts from which an OR is treated as a list of names.
const longList = 16

// complete makes the model satisfy every assumed OR. What it assumes stays,
// also when it fails.
func (s *search[K, A, M]) complete(depth int) (blame choices, ok bool) {
	or, found := s.failedOr()
	if !found {
		return nil, !s.budget.Spent()
	}
	parts := s.store.Parts(or)
	if len(parts) >= longList {
		// What is forced would else be found again for each entry.
		mark := len(s.trail)
		if blame, ok := s.propagate(); !ok {
			return blame, false
		}
		if len(s.trail) > mark {
			return s.complete(depth)
		}
	}
	s.chosen[or] = true
	defer delete(s.chosen, or)
	blame = s.assumed[or]
	for i, opposite := range parts {
		failure, ok := s.try(opposite.Not(), choices{depth}, depth)
		if ok || s.budget.Spent() || !slices.Contains(failure, depth) {
			return failure, ok
		}
		failure = failure[:len(failure)-1]
		blame = blame.with(failure)
		s.budget.Spend(len(blame))

		// Knowing that this way is closed keeps later ones from trying it again.
		// In a long list of names that costs more than it saves.
		if len(parts) < longList && i < len(parts)-1 {
			if failure, ok := s.admit(opposite, failure); !ok {
				return failure, false
			}
		}
	}
	return blame, false
}

// failedOr returns, of the ORs that the model fails, one with the fewest ways
// left to satisfy it.
func (s *search[K, A, M]) failedOr() (or Formula, found bool) {
	fewest := 0
	for _, candidate := range s.ors {
		if s.chosen[candidate] || s.store.Follows(candidate, func(f Formula) bool { return f != candidate && s.known(f) }) {
			continue
		}
		if ways, _ := s.waysLeft(candidate); !found || ways < fewest {
			or, fewest, found = candidate, ways, true
		}
		if fewest <= 1 || s.budget.Spent() {
			break
		}
	}
	return or, found
}

// waysLeft counts the parts of an OR that are not ruled out, and returns the last.
func (s *search[K, A, M]) waysLeft(or Formula) (count int, last Formula) {
	s.budget.Spend(len(s.store.Parts(or)))
	last = False
	for _, opposite := range s.store.Parts(or) {
		if !s.isAssumed(opposite) {
			count, last = count+1, opposite.Not()
		}
	}
	return count, last
}

// propagate assumes the last way of each OR that has only one left.
func (s *search[K, A, M]) propagate() (blame choices, ok bool) {
	for i := 0; i < len(s.ors); i++ { // the list may grow
		or := s.ors[i]
		ways, last := s.waysLeft(or)
		if ways > 1 || s.isAssumed(last) {
			continue
		}
		cause := s.assumed[or]
		for _, opposite := range s.store.Parts(or) {
			cause = cause.with(s.assumed[opposite])
			s.budget.Spend(len(cause))
		}
		if blame, ok := s.admit(last, cause); !ok {
			return blame, false
		}
	}
	return nil, true
}

// known reports whether f is assumed, or is a literal that holds in the model.
func (s *search[K, A, M]) known(f Formula) bool {
	const cost = 2
	if !s.budget.Spend(cost) || s.isAssumed(f) {
		return true
	}
	if s.store.Meaning(f) == nil || s.isAssumed(f.Not()) {
		return false
	}
	id := s.theory.Subject(f)
	s.update(id) // a subject without literals may have no model yet
	solved := s.subjects[id].solved
	return len(solved) > 0 && s.theory.Holds(solved[len(solved)-1].model, f)
}
