package filter_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/dbtest"
)

// assertExact runs the filter of some AWS statements, as an allow and as a deny.
func assertExact(t *testing.T, db *dbtest.Database, rows []row, statements ...verdict.Statement) {
	t.Helper()
	denies := []verdict.Statement{allow("*")}
	for _, s := range statements {
		s.Effect = verdict.Deny
		denies = append(denies, s)
	}
	for _, set := range []*verdict.Set{compile(t, aws, statements...), compile(t, aws, denies...)} {
		q := query("d/")
		assert.Equal(t, allowed(set, q, rows), selected(t, db, newFilter(t, set, q)), "%.300v", fmt.Sprint(statements[0]))
	}
}

func TestEveryWordMeetsEveryOther(t *testing.T) {
	rows := []row{{"name": "a", "owner": "zz😀"}}
	for _, word := range awkward {
		rows = append(rows, row{"name": word, "owner": word, "value": word}, row{"name": "ab" + word, "owner": "ab" + word, "value": "a"})
	}
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		fill(t, db, rows)
		preferIndexes(t, db)
		// Few rows start with this, so the index is read.
		assertExact(t, db, rows, when(allow("*"), "StringLike", "owner", "zz*"))
		assertExact(t, db, rows, allow("d/${owner}"))
		assertExact(t, db, rows, allow("d/*${label}"))
		for _, word := range append(awkward, "a\x00", "\x00") {
			assertExact(t, db, rows, allow("d/"+word+"*"))
			assertExact(t, db, rows, when(allow("*"), "StringLike", "owner", "?*"+word, word+"?"))
			assertExact(t, db, rows, when(allow("*"), "StringEquals", "label", word), when(allow("*"), "StringEquals", "owner", word))
			assertExact(t, db, rows, when(allow("*"), "StringEqualsIgnoreCase", "owner", word))
		}
	})
}

func TestEveryBoundMeetsEveryValue(t *testing.T) {
	var rows []row
	for i := range 6 * len(instants) { // so that SQLite has each time in each form
		created, _ := time.Parse(time.RFC3339Nano, instants[i/6])
		rows = append(rows, row{
			"name": "a", "size": integers[i%len(integers)], "ratio": doubles[i%len(doubles)], "price": decimals[i%len(decimals)], "created": created,
		})
	}
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		fill(t, db, rows)
		for _, order := range []string{"Equals", "LessThan", "GreaterThanEquals"} {
			for _, key := range []string{"size", "ratio", "price"} {
				for _, bound := range numbers {
					assertExact(t, db, rows, when(allow("*"), "Numeric"+order, key, bound))
				}
			}
			for _, bound := range append(dates, "999999999999999999") {
				assertExact(t, db, rows, when(allow("*"), "Date"+order, "created", bound))
			}
		}
	})
}

func TestValuesThatAreNotOfTheirTypeOpenNoDoor(t *testing.T) {
	updates := map[dbtest.Engine][]string{
		dbtest.SQLite:   {"ratio = 9e999, created = 'now', public = 2", "ratio = 'big', created = '2031-13-01', public = 'yes'"},
		dbtest.Postgres: {"ratio = 'NaN', created = 'infinity'", "ratio = '-Infinity', created = '-infinity'"},
		dbtest.MySQL:    {"created = '0000-00-00', public = 2"},
	}
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		rows := []row{{"name": "a"}, {"name": "a"}, {"name": "a"}}
		fill(t, db, rows)
		for id, update := range updates[db.Engine] {
			ignore := map[dbtest.Engine]string{dbtest.MySQL: "IGNORE"}[db.Engine] // or MySQL refuses the date
			exec(t, db, fmt.Sprintf("UPDATE %s docs SET %s WHERE id = %d", ignore, update, id))
			for _, column := range columnNames {
				if strings.Contains(update, column+" =") {
					rows[id][column] = math.NaN()
				}
			}
		}
		for _, c := range [][3]string{
			{"NumericGreaterThan", "ratio", "7"}, {"NumericLessThan", "ratio", "7"}, {"NumericNotEquals", "ratio", "7"}, {"Null", "ratio", "false"},
			{"DateGreaterThan", "created", "2001-01-01"}, {"DateLessThan", "created", "2999-01-01"}, {"DateNotEquals", "created", "2001-01-01"},
			{"Bool", "public", "true"}, {"Bool", "public", "false"},
		} {
			assertExact(t, db, rows, when(allow("*"), c[0], c[1], c[2]))
		}
	})
}

func TestANULInARowOpensNoDoor(t *testing.T) {
	rows := []row{{"name": "a\x00.key"}, {"name": "a\x00"}, {"name": "a"}}
	for _, engine := range []dbtest.Engine{dbtest.SQLite, dbtest.MySQL, dbtest.MariaDB} {
		t.Run(string(engine), func(t *testing.T) {
			db := dbtest.New(t, engine)
			fill(t, db, rows)
			assertExact(t, db, rows, allow("d/a"))
			assertExact(t, db, rows, allow("d/a\x00*"))
			for _, pattern := range []string{"*.key", "*\x00.key"} {
				want := map[dbtest.Engine][]int{dbtest.SQLite: {2}, dbtest.MySQL: {1, 2}}[db.Engine]
				assert.Equal(t, want, selected(t, db, newFilter(t, compile(t, aws, allow("*"), deny(pattern)), query("d/"))))
			}
			q := query("d/")
			q.Columns["path"] = filter.Column{SQL: "name"}
			anyCase := compile(t, aws, when(allow("*"), "StringEqualsIgnoreCase", "path", "A"))
			assert.Equal(t, []int{2}, selected(t, db, newFilter(t, anyCase, q)))
		})
	}
}

func TestAnIntegerColumnCanBeText(t *testing.T) {
	q := filter.Query{Action: "a", ResourcePrefix: "d/", ResourceColumn: "id"}
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		fill(t, db, make([]row, 23))
		set := compile(t, aws, allow("d/3", "d/04", "d/5.0", "d/x", "d/2*"), deny("d/?1"))
		assert.Equal(t, []int{2, 3, 20, 22}, selected(t, db, newFilter(t, set, q)))
	})
}

func TestColumnsAreExpressionsAndPlaceholdersStartAnywhere(t *testing.T) {
	q := filter.Query{Action: "a", ResourcePrefix: "d/", ResourceColumn: "lower(d.name)", Columns: map[string]filter.Column{
		"big": {SQL: "d.size > 5 OR d.size < -5", Type: filter.Bool}, "next": {SQL: "size + 1", Type: filter.Number},
	}}
	f := newFilter(t, compile(t, aws, when(allow("d/a*"), "Bool", "big", "false"), when(allow("d/b"), "NumericEquals", "next", "8")), q)
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		fill(t, db, []row{{"name": "A", "size": 1}, {"name": "A", "size": 1}, {"name": "A", "size": 7}, {"name": "B", "size": 7}})
		where, args, err := f.Where(filter.Engine(db.Engine), 2)
		require.NoError(t, err)
		own := map[bool]string{true: "$1", false: "?"}[db.Engine == dbtest.Postgres]
		assert.Equal(t, []int{1, 3}, ids(t, db, "SELECT id FROM docs d WHERE id > "+own+" AND "+where+" ORDER BY id", append([]any{0}, args...)...))
	})
}

func count(n int, format string) []string {
	texts := make([]string, n)
	for i := range texts {
		texts[i] = fmt.Sprintf(format, i)
	}
	return texts
}

func TestLargePoliciesStayWithinTheDatabasesLimits(t *testing.T) {
	rows := []row{
		{"name": "7/a", "owner": "u7", "size": 7}, {"name": "7/a", "owner": "U7", "size": 8},
		{"name": "1400/a", "owner": "u69999", "size": 2099}, {"name": "x", "owner": "u7 ", "size": -1},
		{"name": "数据7/a"},
	}
	var statements []verdict.Statement
	for i := range 600 {
		s := when(allow(fmt.Sprintf("d/%d/*", i)), "StringEquals", "owner", fmt.Sprint("u", i), "root")
		statements = append(statements, when(s, "NumericLessThanEquals", "size", fmt.Sprint(i)))
	}
	filters, want := map[string]filter.Filter{}, map[string][]int{}
	for name, statements := range map[string][]verdict.Statement{
		"too deep for one chain": {allow("*"), deny(count(1100, "d/%d/?")...)},
		"too many to bind":       {when(allow("*"), "StringEquals", "owner", count(70_000, "u%d")...)},
		"folders":                {allow(count(2100, "d/%d/*")...)},
		"folders beyond ASCII":   {allow("*"), deny(count(2100, "d/数据%d/*")...)},
		"patterns":               {allow("*"), deny(count(2100, "d/%d/?")...)},
		"any letter case":        {when(allow("*"), "StringEqualsIgnoreCase", "owner", count(2100, "u%d")...)},
		"numbers":                {when(allow("*"), "NumericEquals", "size", count(2100, "%d")...)},
		"statements":             statements,
		"the longest patterns": {
			allow("d/*"+strings.Repeat("[", 9_990), "d/x"), when(allow("*"), "StringEqualsIgnoreCase", "owner", strings.Repeat("k", 1000)),
		},
	} {
		set := compile(t, aws, statements...)
		filters[name], want[name] = newFilter(t, set, query("d/")), allowed(set, query("d/"), rows)
	}
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		fill(t, db, rows)
		for name, f := range filters {
			where, args, err := f.Where(filter.Engine(db.Engine), 1)
			require.NoError(t, err, name)
			assert.LessOrEqual(t, len(args), 2000, name)
			assert.Equal(t, want[name], ids(t, db, "SELECT id FROM docs WHERE "+where+" ORDER BY id", args...), name)
		}
	})
}

func TestTooManyArgumentsAreAnError(t *testing.T) {
	f := newFilter(t, compile(t, aws, when(allow("*"), "NumericEquals", "ratio", count(30_001, "%d.5")...)), query("d/"))
	where, _, err := f.Where(filter.SQLite, 1)
	assert.ErrorContains(t, err, "the limit is 30000")
	assert.Equal(t, "(1 = 0)", where)
}

func TestAFolderIsReadThroughTheIndex(t *testing.T) {
	var rows []row
	for i := range 500 {
		rows = append(rows, row{"name": fmt.Sprintf("%03d/a", i), "owner": fmt.Sprint("u", i)})
	}
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		fill(t, db, rows)
		exec(t, db, map[bool]string{true: "ANALYZE TABLE docs", false: "ANALYZE docs"}[db.Engine == dbtest.MySQL])
		for _, s := range []verdict.Statement{allow("d/007/*"), allow("d/007/*.pdf", "d/008/a"), when(allow("*"), "StringEquals", "owner", "u7")} {
			f := newFilter(t, compile(t, aws, s, deny("d/*/secret/*")), query("d/"))
			assert.Regexp(t, `SEARCH docs USING INDEX|Index (Cond|range scan|lookup)|"access_type": "(range|ref)"`, plan(t, db, f, ""), s)
		}
	})
}

func plan(t testing.TB, db *dbtest.Database, f filter.Filter, order string) (text string) {
	where, args, err := f.Where(filter.Engine(db.Engine), 1)
	require.NoError(t, err)
	explain := map[dbtest.Engine]string{dbtest.SQLite: "QUERY PLAN", dbtest.Postgres: "(FORMAT JSON)", dbtest.MySQL: "FORMAT=JSON"}[db.Engine]
	line := []any{&text}
	if db.Engine == dbtest.SQLite {
		line = []any{new(int), new(int), new(int), &text}
	}
	result, err := db.Query("EXPLAIN "+explain+" SELECT id FROM docs WHERE "+where+order, args...)
	require.NoError(t, err)
	defer result.Close()
	var lines []string
	for result.Next() {
		require.NoError(t, result.Scan(line...))
		lines = append(lines, text)
	}
	return strings.Join(lines, "\n")
}
