package logic_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/compare/logic"
)

const subjects, faces = 4, 5

// A throw says that a die shows one of some faces.
type throw struct{ die, faces int }

// dice is a theory in which a model is the face that a die shows.
type dice struct{ *logic.Store[throw, throw] }

func (d dice) Subject(f logic.Formula) int { return d.Meaning(f).die }

func (d dice) Holds(face int, f logic.Formula) bool {
	return d.Meaning(f).faces>>face&1 == 1 != f.Negated()
}

func (d dice) Solve(_ int, literals []logic.Formula) (face int, conflict []logic.Formula) {
	for face := range faces {
		i := slices.IndexFunc(literals, func(f logic.Formula) bool { return !d.Holds(face, f) })
		if i < 0 {
			return face, nil
		}
		conflict = append(conflict, literals[i])
	}
	return 0, conflict
}

func (d dice) satisfies(shown map[int]int, goal logic.Formula) bool {
	return d.Follows(goal, func(f logic.Formula) bool { return d.Meaning(f) != nil && d.Holds(shown[d.Subject(f)], f) })
}

// draw returns an AND of ORs of ANDs and so on, a few of them long.
func (d dice) draw(r *rand.Rand, depth int) logic.Formula {
	if depth == 0 || r.IntN(6) == 0 {
		t := throw{r.IntN(subjects), r.IntN(1 << faces)}
		return d.Atom(t, t, 0).NotIf(r.IntN(2) == 0)
	}
	parts := make([]logic.Formula, 2+r.IntN(4))
	if depth == 2 && r.IntN(4) == 0 {
		parts = make([]logic.Formula, 20)
	}
	for i := range parts {
		parts[i] = d.draw(r, depth-1).Not()
	}
	return d.And(parts...)
}

func TestSearchAgreesWithTryingEveryThrow(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	found := map[bool]int{}
	for round := range 600 {
		d := dice{logic.NewStore[throw, throw]()}
		goal := d.And(d.draw(r, 3), d.draw(r, 3), d.draw(r, 3))
		possible := false
		for n := 0; n < faces*faces*faces*faces && !possible; n++ {
			possible = d.satisfies(map[int]int{0: n % faces, 1: n / faces % faces, 2: n / faces / faces % faces, 3: n / faces / faces / faces}, goal)
		}
		budget := &logic.Budget{Left: 1 << 30}
		model, ok := logic.Search(d.Store, d, budget, goal)
		require.Equal(t, possible, ok, "round %d", round)
		require.True(t, !ok || d.satisfies(model, goal), "round %d", round)
		found[ok]++

		tight := &logic.Budget{Left: r.IntN(1<<30 - budget.Left)}
		_, ok = logic.Search(d.Store, d, tight, goal)
		require.True(t, !ok && tight.Spent(), "round %d: a search that is cut short must say so", round)
	}
	assert.Greater(t, min(found[true], found[false]), 100, "the formulas are too one-sided: %v", found)
}

func TestAForcedStepBlamesTheChoiceThatForcedIt(t *testing.T) {
	d := dice{logic.NewStore[throw, throw]()}
	shows := func(die, faces int) logic.Formula {
		return d.Atom(throw{die, faces}, throw{die, faces}, 0)
	}
	var long []logic.Formula
	for faces := range 20 {
		long = append(long, shows(1, 2*faces+2)) // none has face 0
	}
	// The older way is tried first. It forces face 0, which the long list rules out.
	bait := shows(0, 0b10)
	older, newer := d.And(bait, shows(2, 0b1)), d.And(shows(0, 0b100), shows(2, 0b1))
	goal := d.And(d.Or(older, newer), d.Or(bait.Not(), shows(1, 0b1)), d.Or(long...))
	model, ok := logic.Search(d.Store, d, &logic.Budget{Left: 1 << 20}, goal)
	assert.True(t, ok && d.satisfies(model, goal))
}
