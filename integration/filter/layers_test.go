package filter_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
)

// Each statement here looks at one letter of the owner, and the table has every owner. So
// the layers allow and deny in every combination.
func TestLayersCombineInTheirCloudsOrder(t *testing.T) {
	const letters = 6
	var rows []row
	var withLetter [letters][]string
	for i := range 1 << letters {
		name := fmt.Sprintf("%0*b", letters, i)
		rows = append(rows, row{"name": ":key/" + name, "owner": name}, row{"name": name, "owner": name})
		for at, letter := range name {
			if letter == '1' {
				withLetter[at] = append(withLetter[at], name)
			}
		}
	}
	for seed := range 600 {
		s := &scene{drawer: newDrawer(seed), cloud: clouds[seed%len(clouds)]}
		equals := dialect.ByVersion(s.version).Operators()[0].Name
		layer := func(chance int, namesCallers bool) *verdict.Set {
			if !s.oneIn(chance) {
				return nil
			}
			var statements []verdict.Statement
			for _, isDeny := range []bool{false, false, true} {
				statement := when(allow("*"), equals, "owner", withLetter[s.IntN(letters)]...)
				s.setEffectAndCallers(&statement, isDeny, namesCallers)
				statements = append(statements, statement)
			}
			return compile(t, s.version, statements...)
		}
		l := verdict.Layers{Identity: layer(1, false), Resource: layer(1, true), Boundary: layer(2, false), Session: layer(3, false), SameAccount: !s.oneIn(3)}
		for s.oneIn(3) {
			l.Control = append(l.Control, layer(1, false))
		}
		q := query("arn:")
		q.Action, q.Principal = oneOf(s.drawer, s.actions...), []string{s.usual(s.callers)}[:min(1, s.IntN(8))]
		require.Equal(t, allowed(l, q, rows), passing(newFilter(t, l, q).Tree(), rows), "seed %d", seed)
	}
}
