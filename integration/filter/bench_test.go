package filter_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/dbtest"
)

// BenchmarkFirstPage lists a million rows in a thousand folders, for a caller who may
// see the middle folder. Without a filter, a service reads the rows in order and asks
// about each until it has a page.
func BenchmarkFirstPage(b *testing.B) {
	const pageSize = 50
	db := dbtest.New(b, dbtest.Postgres)
	exec(b, db,
		`CREATE UNLOGGED TABLE docs (id int, name text COLLATE "C", owner text)`,
		`INSERT INTO docs SELECT i, to_char(i / 1000, 'FM000') || '/' || i, 'u' || i % 10 FROM generate_series(0, 999999) AS i`,
		`CREATE UNIQUE INDEX docs_name ON docs (name)`, `VACUUM ANALYZE docs`)
	set := compile(b, aws, allow("d/500/*"), when(deny("*"), "StringEquals", "owner", "u3"))
	q := filter.Query{Action: "docs:Read", ResourcePrefix: "d/", ResourceColumn: "name", Columns: map[string]filter.Column{"owner": {SQL: "owner"}}}
	const order = " ORDER BY name LIMIT 50"
	require.Regexp(b, `"Index Name": "docs_name"(?s:.*)"Index Cond": "\(\(name >= '500/'`, plan(b, db, newFilter(b, set, q), order))

	filtered := func() []int {
		where, args, err := newFilter(b, set, q).Where(filter.Postgres, 1)
		require.NoError(b, err)
		return ids(b, db, "SELECT id FROM docs WHERE "+where+order, args...)
	}
	asked := func() (page []int) {
		for after := ""; len(page) < pageSize; {
			batch, err := db.Query("SELECT id, name, owner FROM docs WHERE name > $1 ORDER BY name LIMIT 5000", after)
			require.NoError(b, err)
			for batch.Next() && len(page) < pageSize {
				var id int
				var owner string
				if err := batch.Scan(&id, &after, &owner); err != nil {
					b.Fatal(err)
				}
				if set.Evaluate(verdict.Request{Action: q.Action, Resource: "d/" + after, Context: verdict.Context{"owner": owner}}).Allowed() {
					page = append(page, id)
				}
			}
			require.NoError(b, batch.Close())
		}
		return page
	}
	require.Equal(b, asked(), filtered())

	var withFilter time.Duration
	b.Run("filter", func(b *testing.B) {
		for b.Loop() {
			filtered()
		}
		withFilter = b.Elapsed() / time.Duration(b.N)
	})
	b.Run("fetch and ask", func(b *testing.B) {
		for b.Loop() {
			asked()
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(withFilter), "x-filter")
	})
}
