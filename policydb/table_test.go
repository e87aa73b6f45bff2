package policydb

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestATableActsAsAMapAndOldOnesStay(t *testing.T) {
	const names = 3000
	random := rand.New(rand.NewPCG(1, 2))
	check := func(table *table, want map[string]*details) {
		require.Equal(t, len(want), table.size)
		listed := 0
		for range table.all() {
			listed++
		}
		require.Equal(t, len(want), listed)
		for i := range names {
			var got *details
			if e := table.get(fmt.Sprint(i)); e != nil {
				got = e.details
			}
			require.True(t, got == want[fmt.Sprint(i)], i)
		}
	}
	table, model := newTable(), map[string]*details{}
	for round := range 30 {
		changes, next := map[string]*entry{}, maps.Clone(model)
		for range random.IntN(1000) {
			name := fmt.Sprint(random.IntN(names))
			if random.IntN(30) < round {
				changes[name] = nil
				delete(next, name)
			} else {
				changes[name] = &entry{name: name, details: &details{}}
				next[name] = changes[name].details
			}
		}
		changed := table.with(changes)
		check(table, model)
		check(changed, next)
		table, model = changed, next
	}
}
