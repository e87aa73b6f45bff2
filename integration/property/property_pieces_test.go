package property

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
)

// wholeAndInPieces compiles policies at once, and dealt out to pieces that also hide
// other policies under the same names.
func wholeAndInPieces(t *rapid.T, policies []*verdict.Policy) (whole, joined *verdict.Set) {
	if policies == nil {
		return nil, nil
	}
	d := newDrawer(statementSeeds.Draw(t, "deal"), phrasebooks)
	pieces := make([]inspect.Piece, 1+d.IntN(4))
	dealt := make([][]*verdict.Policy, len(pieces))
	var named []*verdict.Policy
	for i, drawn := range policies {
		p := *drawn
		p.Name = fmt.Sprintf("%04d", i)
		shown, hidden := d.IntN(len(pieces)), d.IntN(len(pieces))
		named, dealt[shown] = append(named, &p), append(dealt[shown], &p)
		if hidden == shown {
			continue
		}
		if pieces[hidden].Hidden == nil {
			pieces[hidden].Hidden = map[string]bool{}
		}
		other := *oneFrom(d, policies)
		other.Name = p.Name
		dealt[hidden], pieces[hidden].Hidden[p.Name] = append(dealt[hidden], &other), true
	}
	for i := range pieces {
		pieces[i].Set = compileDrawn(t, dealt[i])
	}
	whole = compileDrawn(t, named)
	inside, err := inspect.Open(whole)
	require.NoError(t, err)
	first, mixed := inside.Dialect()
	return whole, inspect.Join(pieces, first, mixed)
}

// requireCandidatesOfWhole allows too many candidates, as any index may yield.
func requireCandidatesOfWhole(t *rapid.T, whole, joined *verdict.Set, r verdict.Request) {
	inside, err := inspect.Open(joined)
	require.NoError(t, err)
	var candidates, inOrder []verdict.Origin
	for _, c := range inside.Candidates(inspect.Question{Principal: r.Principal, Action: r.Action, OpenContext: true}) {
		candidates = append(candidates, inspect.Origin(&c.Statement))
	}
	for _, s := range whole.Explain(r).Statements {
		require.True(t, !s.Applied || slices.Contains(candidates, s.Origin), "%v is no candidate", s.Origin)
	}
	inside, err = inspect.Open(whole)
	require.NoError(t, err)
	for _, s := range inside.Statements() {
		if slices.Contains(candidates, inspect.Origin(&s)) {
			inOrder = append(inOrder, inspect.Origin(&s))
		}
	}
	require.Equal(t, inOrder, candidates)
}

func TestPropertyASetInPiecesIsLikeTheWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScene(t)
		whole, joined := wholeAndInPieces(t, s.policies)
		require.Equal(t, whole.Keys(), joined.Keys())
		require.Equal(t, whole.Explain(s.requests[0]), joined.Explain(s.requests[0]))
		requireCandidatesOfWhole(t, whole, joined, s.requests[0])

		other := compileDrawn(t, s.policies[len(s.policies)-1:])
		for _, r := range s.requests {
			require.Equal(t, whole.Evaluate(r), joined.Evaluate(r))
			require.Equal(t, verdict.Union(other, whole).Evaluate(r), verdict.Union(other, joined).Evaluate(r))
			require.Equal(t, verdict.Union(whole, other).Evaluate(r), verdict.Union(joined, other).Evaluate(r))
		}
	})
}

func TestPropertyLayersInPiecesAreLikeTheWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, requests := drawLayers(t)
		whole, joined := compileLayers(t, l), compileLayers(t, l)
		whole.Identity, joined.Identity = wholeAndInPieces(t, l.Identity)
		whole.Resource, joined.Resource = wholeAndInPieces(t, l.Resource)
		whole.Boundary, joined.Boundary = wholeAndInPieces(t, l.Boundary)
		for _, r := range requests {
			require.Equal(t, whole.Evaluate(r), joined.Evaluate(r))
		}
	})
}
