package filter_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	_ "github.com/go-sql-driver/mysql"
	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/dbtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// A row holds values by column, as Evaluate is given them. NULL is absent.
type row verdict.Context

var columnNames = []string{"name", "owner", "value", "size", "ratio", "price", "public", "created"}

// The text columns have collations that ignore case, and indexes that the hints use.
var schemas = map[dbtest.Engine][]string{
	dbtest.SQLite: {`CREATE TABLE docs (id INTEGER, name TEXT, owner TEXT COLLATE NOCASE, value TEXT COLLATE RTRIM,
		size INTEGER, ratio REAL, price NUMERIC, public BOOLEAN, created DATETIME)`},
	dbtest.Postgres: {
		`CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false)`,
		`CREATE TABLE docs (id int, name text, owner text COLLATE loose, value varchar(200),
		size bigint, ratio float8, price numeric(30, 20), public boolean, created timestamptz)`,
		`CREATE INDEX docs_pattern ON docs (name text_pattern_ops)`,
	},
	dbtest.MySQL: {`CREATE TABLE docs (id INT, name VARCHAR(200), owner VARCHAR(200) COLLATE utf8mb4_unicode_ci, value VARCHAR(200) COLLATE utf8mb4_bin,
		size BIGINT, ratio DOUBLE, price DECIMAL(30, 20), public BOOLEAN, created DATETIME(6))`},
}

// fill makes the table docs. A row's id is its index.
func fill(t testing.TB, db *dbtest.Database, rows []row) {
	exec(t, db, schemas[db.Engine]...)
	exec(t, db, "CREATE INDEX docs_name ON docs (name)", "CREATE INDEX docs_owner ON docs (owner)", "CREATE INDEX docs_value ON docs (value)")
	tx, err := db.Begin()
	require.NoError(t, err)
	holes := "?, ?, ?, ?, ?, ?, ?, ?, ?"
	if db.Engine == dbtest.Postgres {
		holes = "$1, $2, $3, $4, $5, $6, $7, $8, $9"
	}
	for id, r := range rows {
		args := []any{id}
		for _, column := range columnNames {
			args = append(args, stored(db.Engine, id, r[column]))
		}
		_, err := tx.Exec("INSERT INTO docs VALUES ("+holes+")", args...)
		require.NoError(t, err, r)
	}
	require.NoError(t, tx.Commit())
}

// stored gives SQLite each way in which programs write times, in turn.
func stored(engine dbtest.Engine, id int, v any) any {
	switch v := v.(type) {
	case json.Number:
		return string(v)
	case time.Time:
		if engine == dbtest.MySQL {
			return v.Format("2006-01-02 15:04:05.999999")
		}
		if engine != dbtest.SQLite {
			return v
		}
		east := v.In(time.FixedZone("CST", 8*3600))
		forms := []any{v.Format(time.RFC3339Nano), v.Format("2006-01-02 15:04:05.000000000"), v.String()}
		if v.Year() < 9999 {
			forms = append(forms, east.Format("2006-01-02 15:04:05.999999999-07:00"), east.String())
		}
		if v.Nanosecond() == 0 {
			forms = append(forms, v.Unix())
		}
		return forms[id%len(forms)]
	}
	return v
}

func exec(t testing.TB, db *dbtest.Database, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		_, err := db.Exec(statement)
		require.NoError(t, err, statement)
	}
}

// selected returns the ids of the rows that f passes in the database.
func selected(t testing.TB, db *dbtest.Database, f filter.Filter) []int {
	t.Helper()
	where, args, err := f.Where(filter.Engine(db.Engine), 1)
	require.NoError(t, err)
	return ids(t, db, "SELECT id FROM docs WHERE "+where+" ORDER BY id", args...)
}

func ids(t testing.TB, db *dbtest.Database, query string, args ...any) []int {
	t.Helper()
	result, err := db.Query(query, args...)
	require.NoError(t, err, "%.3000s", query)
	defer result.Close()
	found := []int{}
	for result.Next() {
		var id int
		require.NoError(t, result.Scan(&id))
		found = append(found, id)
	}
	require.NoError(t, result.Err(), "%.3000s", query)
	return found
}

// allowed returns the ids of the rows that Evaluate allows.
func allowed(policies verdict.Evaluator, q filter.Query, rows []row) []int {
	found := []int{}
	for id, r := range rows {
		name, named := r[q.ResourceColumn].(string)
		request := verdict.Request{Principal: q.Principal, Action: q.Action, Resource: q.ResourcePrefix + name, Context: verdict.Context{}}
		for key, v := range q.Context {
			request.Context[key] = v
		}
		for key, column := range q.Columns {
			if v, ok := r[column.SQL]; ok {
				request.Context[key] = v
			}
		}
		if named && policies.Evaluate(request).Allowed() {
			found = append(found, id)
		}
	}
	return found
}

// The texts that rows and policies are made of. Some differ only in what a database
// may ignore, and some look like patterns or SQL.
var (
	awkward = []string{
		"a", "A", "a ", "á", "ab", "aa", "b", "", "kiss", "KISS", "\u212Aiſs", "ß", "ss", "i", "ı", "İ", "数据", "😀", "😁", "a😀",
		"%", "a%", "_", "a_", "!", "!%", "[a]", "[", "]", "^", `\`, `a\b`, "*", "a*", "?", "'", `"`, "a\n", "a\t", ":", "a:b",
		"\uFFFD", "\uFFFE", "\uFFFF", "true", "False", "falſe", "7", "125", "'; DROP TABLE docs; --",
	}
	arns    = []string{"arn:aws:s3:::a", "arn:aws:s3:::a:b", "arn:aws:sns:eu:125:a", "arn:aws:s3:eu:125:::a", "arn:aws:s3"}
	folders = []string{
		"", "", "", "a/", "a/", "A/", "a/b/", "ab/", "b-125/", "b-125/a/", "prefix//125/b/", "prefix//125/b/a/", "prefix/", "125/b/", "/125/b/",
		"key/", "125:a/", "eu:125:a/", "eu:7:125:a/", "docs/a/",
	}
	integers = []int64{0, 1, 7, -7, 8, 125, 1 << 53, 1<<53 + 1, math.MaxInt64, math.MinInt64}
	doubles  = []float64{0, 0.1, 0.30000000000000004, 0.3, 7, -7.5, 1 << 53, 1 << 63, 1e23, 1e300, -1e300, 1e-300, math.MaxFloat64}
	decimals = []json.Number{"0", "0.1", "0.3", "7", "7.5", "-7.5"}
	numbers  = []string{
		"0", "-0", "7", "07", "70e-1", "-7", "7.5", "-7.5", "0.1", "0.10000000000000000001", "0.09999999999999999999", "0.3", "0.30000000000000004",
		"7.00000000000000000001", "125", "9007199254740992", "9007199254740993", "9007199254740992.5", "9223372036854775807", "9223372036854775808",
		"9223372036854776000", "-9223372036854775808", "-9223372036854775809", "1e23", "1e300", "1.00000000000000000001e300", "1e-300",
		"1e400", "-1e400", "1e-400", "-1e-400", "1e99999999999999999999",
	}
	instants = []string{
		"2031-05-04T00:00:00Z", "2031-05-04T00:00:00.000001Z", "2031-05-03T23:59:59.999999Z", "2031-05-04T00:00:00.5Z",
		"1969-12-31T23:59:59.5Z", "0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999999Z",
	}
	dates = append([]string{
		"2031-05-04T08:00:00+08:00", "2031-05-04T00:00:00.000000001Z", "2031-05-03T23:59:59.999999999Z",
		"0000-01-01T00:00:00Z", "9999-12-31T23:59:59-08:00",
	}, instants...)
)

type drawer struct{ *rand.Rand }

func newDrawer(seed int) drawer { return drawer{rand.New(rand.NewPCG(uint64(seed), 15))} }

func (d drawer) oneIn(n int) bool { return d.IntN(n) == 0 }

func oneOf[T any](d drawer, items ...T) T { return items[d.IntN(len(items))] }

// word favours the first few, so that rows and policies often meet.
func (d drawer) word() string {
	if d.oneIn(3) {
		return oneOf(d, awkward[:4]...)
	}
	return oneOf(d, awkward...)
}

func (d drawer) rows(count int) []row {
	rows := make([]row, count)
	for i := range rows {
		created, _ := time.Parse(time.RFC3339Nano, oneOf(d, instants...))
		owner := d.word()
		rows[i] = row{
			"name":  oneOf(d, folders...) + oneOf(d, d.word(), owner, owner+"/"+d.word()),
			"owner": owner, "value": oneOf(d, d.word(), d.word(), owner, oneOf(d, arns...)),
			"size": oneOf(d, integers...), "ratio": oneOf(d, doubles...), "price": oneOf(d, decimals...),
			"public": d.oneIn(2), "created": created,
		}
		for _, column := range columnNames {
			if d.oneIn(6) && (column != "name" || d.oneIn(6)) {
				delete(rows[i], column)
			}
		}
	}
	return rows
}
