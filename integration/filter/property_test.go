package filter_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/internal/packing"
)

var (
	sceneCount = flag.Int("scenes", 600, "how many scenes each property test draws")
	firstSeed  = flag.Int("seed", 0, "the seed of the first scene")
)

// eachScene checks the scenes that have a filter, and that they are a fair mix.
func eachScene(t *testing.T, count int, rows []row, check func(seed int, s *scene, f filter.Filter, want []int)) {
	answers, inexact, telling := map[filter.Rows]int{}, 0, 0
	named := len(slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r["name"] == nil }))
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		s := drawScene(t, seed)
		f, err := filter.New(s.policies, s.query)
		if err != nil {
			var cause *filter.InexactError
			require.ErrorAs(t, err, &cause, "seed %d\n%s", seed, s)
			require.Equal(t, 1, cause.Origin.Statement)
			inexact++
			continue
		}
		want := allowed(s.policies, s.query, rows)
		if answers[f.Rows()]++; 0 < len(want) && len(want) < named {
			telling++
		}
		if f.Rows() != filter.Some {
			require.Len(t, want, map[filter.Rows]int{filter.All: named}[f.Rows()], "seed %d gives %s\n%s", seed, f.Rows(), s)
		}
		check(seed, s, f, want)
	}
	t.Logf("%d scenes: %v, of which %d split the rows; %d inexact", count, answers, telling, inexact)
	for _, answer := range []filter.Rows{filter.All, filter.None, filter.Some} {
		assert.Greater(t, answers[answer], count/10, "scenes that give %s", answer)
	}
	assert.Greater(t, telling, count/6, "scenes that split the rows")
	assert.Less(t, inexact, count/7, "scenes that are inexact")
}

func TestDatabasesReturnExactlyTheRowsThatEvaluateAllows(t *testing.T) {
	rows := newDrawer(*firstSeed).rows(200)
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		fill(t, db, rows)
		table := preferIndexes(t, db)
		eachScene(t, *sceneCount, rows, func(seed int, s *scene, f filter.Filter, want []int) {
			for where, args := range bothForms(t, f, filter.Engine(db.Engine)) {
				require.NotContains(t, where, "DROP")
				if got := ids(t, db, "SELECT id FROM "+table+" WHERE "+where+" ORDER BY id", args...); !slices.Equal(got, want) {
					t.Fatalf("seed %d\n%s\nwhere: %s\nargs: %#v\n%s", seed, s, where, args, difference(rows, got, want))
				}
			}
		})
	})
}

// bothForms returns the clause and the arguments of f as it is, and with its lists packed.
func bothForms(t *testing.T, f filter.Filter, engine filter.Engine) map[string][]any {
	forms := map[string][]any{}
	for range 2 {
		where, args, err := f.Where(engine, 1)
		require.NoError(t, err)
		forms[where] = args
		packing.Force(&f)
	}
	return forms
}

func TestTreeAndPrefixesAgreeWithEvaluate(t *testing.T) {
	rows := newDrawer(*firstSeed + 1).rows(100)
	eachScene(t, 4**sceneCount, rows, func(seed int, s *scene, f filter.Filter, want []int) {
		text, err := json.Marshal(f.Tree())
		require.NoError(t, err)
		var tree filter.Node
		require.NoError(t, json.Unmarshal(text, &tree))
		if got := passing(&tree, rows); !slices.Equal(got, want) {
			t.Fatalf("seed %d\n%s\ntree: %s\n%s", seed, s, text, difference(rows, got, want))
		}

		prefixes := f.Prefixes()
		for _, id := range want {
			covers := func(prefix string) bool { return strings.HasPrefix(rows[id]["name"].(string), prefix) }
			require.True(t, slices.ContainsFunc(prefixes, covers), "seed %d: %q miss %v\n%s", seed, prefixes, rows[id], s)
		}
		for i := 1; i < len(prefixes); i++ {
			require.True(t, prefixes[i-1] < prefixes[i] && !strings.HasPrefix(prefixes[i], prefixes[i-1]), "seed %d: %q", seed, prefixes)
		}
	})
}

func difference(rows []row, got, want []int) string {
	for id, r := range rows {
		if passed := slices.Contains(got, id); passed != slices.Contains(want, id) {
			return fmt.Sprintf("the filter says %t, and Evaluate does not, of row %d: %#v", passed, id, r)
		}
	}
	return fmt.Sprintf("the filter gives %v, and Evaluate %v", got, want)
}

// preferIndexes returns the table, set up so that even a small one is read by index.
func preferIndexes(t *testing.T, db *dbtest.Database) string {
	switch db.Engine {
	case dbtest.Postgres:
		db.SetMaxOpenConns(1)
		exec(t, db, "SET enable_seqscan = off", "SET jit = off", "SET TIME ZONE 'Asia/Shanghai'")
	case dbtest.MySQL:
		return "docs FORCE INDEX (docs_name, docs_owner, docs_value)"
	}
	return "docs"
}
