package filter_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/dbtest"
)

// A columnKind is a column that docs/filter.md permits, as it is or through an expression.
type columnKind struct {
	sqlType string
	as      filter.Type
	values  []any  // as Evaluate is given them
	read    string // the expression for the filter, if not the column c itself
	write   string // what to insert, if not the placeholder ? itself
}

func anys[T any](items ...T) []any {
	out := make([]any, len(items))
	for i, item := range items {
		out[i] = item
	}
	return out
}

var (
	someTexts    = anys(awkward...)
	latinTexts   = anys("a", "A", "a ", "á", "ab", "", "ß", "ss", "%", "7", "07", "0")
	paddedTexts  = anys("a", "A", "á", "ab", "", "7") // a fixed width loses trailing spaces
	choices      = anys("b", "a", "1", "7")
	uuids        = anys("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "00000000-0000-0000-0000-000000000007")
	addresses    = anys("10.0.0.1", "10.0.0.12", "::1")
	tinyIntegers = anys[int64](0, 1, 7, 8, 70, 127)
	bigIntegers  = anys(integers...)
	unsigned     = anys[uint64](0, 7, 1<<53+1, 1<<63, math.MaxUint64)
	singles      = anys(0, 7, -7.5, float64(float32(0.1)), float64(float32(0.3)))
	bools        = anys(true, false)
	days         = anys(time.Date(2031, 5, 3, 0, 0, 0, 0, time.UTC), time.Date(2031, 5, 4, 0, 0, 0, 0, time.UTC))
	moments      = append(anys(
		time.Date(2031, 5, 3, 23, 59, 59, 999_999_000, time.UTC), time.Date(2031, 5, 4, 0, 0, 0, 1000, time.UTC),
		time.Date(2031, 5, 3, 20, 0, 0, 0, time.UTC), time.Date(2031, 5, 4, 4, 0, 0, 0, time.UTC),
	), days...)
)

var columnKinds = map[dbtest.Engine][]columnKind{
	dbtest.SQLite: {
		{sqlType: "TEXT", as: filter.Text, values: someTexts},
		{sqlType: "INTEGER", as: filter.Text, values: bigIntegers},
		{sqlType: "INTEGER", as: filter.Text, values: tinyIntegers, read: "c + 0"},
		{sqlType: "", as: filter.Text, values: append(anys("a", "07", "8"), tinyIntegers...)},
		{sqlType: "INTEGER", as: filter.Number, values: bigIntegers},
		{sqlType: "REAL", as: filter.Number, values: anys(doubles...)},
		{sqlType: "INTEGER", as: filter.Bool, values: bools},
		{sqlType: "TEXT", as: filter.Time, values: moments, write: "iif(typeof(?1) = 'integer', datetime(?1, 'unixepoch'), ?1)"},
		{sqlType: "INTEGER", as: filter.Time, values: moments},
	},
	dbtest.Postgres: {
		{sqlType: "text", as: filter.Text, values: someTexts},
		{sqlType: "varchar(50)", as: filter.Text, values: someTexts},
		{sqlType: "choice", as: filter.Text, values: choices},
		{sqlType: "uuid", as: filter.Text, values: uuids},
		{sqlType: "smallint", as: filter.Text, values: tinyIntegers},
		{sqlType: "bigint", as: filter.Text, values: bigIntegers},
		{sqlType: "char(5)", as: filter.Text, values: paddedTexts, read: "CAST(c AS text)"},
		{sqlType: "inet", as: filter.Text, values: addresses, read: "host(c)"},
		{sqlType: "smallint", as: filter.Number, values: tinyIntegers},
		{sqlType: "bigint", as: filter.Number, values: bigIntegers},
		{sqlType: "double precision", as: filter.Number, values: anys(doubles...)},
		{sqlType: "numeric", as: filter.Number, values: anys(decimals...)},
		{sqlType: "real", as: filter.Number, values: singles, read: "CAST(c AS double precision)"},
		{sqlType: "boolean", as: filter.Bool, values: bools},
		{sqlType: "timestamptz", as: filter.Time, values: moments},
		{sqlType: "timestamp", as: filter.Time, values: moments},
		{sqlType: "date", as: filter.Time, values: days},
		{
			sqlType: "timestamp", as: filter.Time, values: moments,
			write: "CAST(? AS timestamptz) AT TIME ZONE 'Asia/Shanghai'", read: "c AT TIME ZONE 'Asia/Shanghai'",
		},
	},
	dbtest.MySQL: {
		{sqlType: "VARCHAR(50)", as: filter.Text, values: someTexts},
		{sqlType: "VARCHAR(50) COLLATE utf8mb4_bin", as: filter.Text, values: someTexts},
		{sqlType: "VARCHAR(50) CHARACTER SET latin1", as: filter.Text, values: latinTexts},
		{sqlType: "VARCHAR(50) CHARACTER SET utf8mb3", as: filter.Text, values: latinTexts},
		{sqlType: "TEXT", as: filter.Text, values: someTexts},
		{sqlType: "CHAR(5)", as: filter.Text, values: paddedTexts},
		{sqlType: "ENUM('b', 'a', '1', '7')", as: filter.Text, values: choices},
		{sqlType: "TINYINT", as: filter.Text, values: tinyIntegers},
		{sqlType: "INT", as: filter.Text, values: tinyIntegers},
		{sqlType: "INT NOT NULL", as: filter.Text, values: tinyIntegers},
		{sqlType: "INT UNIQUE", as: filter.Text, values: tinyIntegers},
		{sqlType: "BIGINT", as: filter.Text, values: bigIntegers},
		{sqlType: "BIGINT UNSIGNED", as: filter.Text, values: unsigned},
		{sqlType: "INT(5) ZEROFILL", as: filter.Text, values: tinyIntegers, read: "c + 0"},
		{sqlType: "TINYINT", as: filter.Number, values: tinyIntegers},
		{sqlType: "BIGINT", as: filter.Number, values: bigIntegers},
		{sqlType: "BIGINT UNSIGNED", as: filter.Number, values: unsigned},
		{sqlType: "DOUBLE", as: filter.Number, values: anys(doubles...)},
		{sqlType: "DECIMAL(10, 2)", as: filter.Number, values: anys(append(decimals, "99999999.99")...)},
		{sqlType: "FLOAT", as: filter.Number, values: singles, read: "CAST(c AS DOUBLE)"},
		{sqlType: "BOOLEAN", as: filter.Bool, values: bools},
		{sqlType: "BIT(1)", as: filter.Bool, values: bools},
		{sqlType: "DATETIME(6)", as: filter.Time, values: moments},
		{sqlType: "DATETIME", as: filter.Time, values: days},
		{sqlType: "DATE", as: filter.Time, values: days},
		{
			sqlType: "DATETIME(6)", as: filter.Time, values: moments,
			write: "CONVERT_TZ(?, '+00:00', '+08:00')", read: "CONVERT_TZ(c, '+08:00', '+00:00')",
		},
		{
			sqlType: "TIMESTAMP(6) NULL", as: filter.Time, values: moments,
			read: "TIMESTAMP '1970-01-01 00:00:00' + INTERVAL unix_timestamp(c) * 1000000 MICROSECOND",
		},
	},
}

// sessions returns a pool that prepares statements and one that sends their arguments
// as literals, which the optimiser treats differently. Neither is in UTC.
func sessions(t *testing.T, db *dbtest.Database) []*dbtest.Database {
	settings := map[dbtest.Engine][]string{
		dbtest.SQLite:   {""},
		dbtest.Postgres: {"&timezone=Asia/Tokyo", "&timezone=Asia/Tokyo&default_query_exec_mode=simple_protocol"},
		dbtest.MySQL:    {"?time_zone='%2B09:00'", "?time_zone='%2B09:00'&interpolateParams=true"},
	}
	var pools []*dbtest.Database
	for _, setting := range settings[db.Engine] {
		pool := *db
		pool.DSN += setting
		pool.DB = pool.Open(t)
		pools = append(pools, &pool)
	}
	return pools
}

// fill makes a table with an indexed column c, and returns its rows.
func (k columnKind) fill(t *testing.T, db *dbtest.Database, table string) []row {
	indexed := "c"
	if db.Engine == dbtest.MySQL && k.sqlType == "TEXT" {
		indexed = "c(3)"
	}
	exec(t, db,
		fmt.Sprintf("CREATE TABLE %s (id int, name varchar(9), c %s)", table, k.sqlType),
		fmt.Sprintf("CREATE INDEX %[1]s_c ON %[1]s (%s)", table, indexed))
	write := cmp.Or(k.write, "?")
	if db.Engine == dbtest.Postgres {
		write = strings.ReplaceAll(write, "?", "$1")
	}
	var rows []row
	for id, v := range k.values {
		insert := fmt.Sprintf("INSERT INTO %s VALUES (%d, 'a', %s)", table, id, write)
		_, err := db.Exec(insert, stored(db.Engine, id, v))
		require.NoError(t, err, "%s with %v", insert, v)
		rows = append(rows, row{"name": "a", k.expression(): k.given(v)})
	}
	if !strings.Contains(k.sqlType, "NOT NULL") {
		exec(t, db, fmt.Sprintf("INSERT INTO %s VALUES (%d, 'a', NULL)", table, len(rows)))
		rows = append(rows, row{"name": "a"})
	}
	return rows
}

func (k columnKind) expression() string { return cmp.Or(k.read, "c") }

func (k columnKind) given(v any) any {
	if k.as == filter.Text {
		return fmt.Sprint(v)
	}
	return v
}

// lookalikes are texts that a database may take for one of the stored values.
var lookalikes = []string{
	"alice", "", "7abc", "07", "7.0", " 7", "7 ", "0.7e1", "7e1", "-0", "2", "9007199254740992", "10.0.0.1/32",
}

// unstorable are numbers that some column would round or clamp to one of its values.
var unstorable = []string{
	"0.4", "-0.4", "-1", "6.9", "7.499", "7.501", "7.001", "127.5", "128", "300", "1e30", "-1e30", "1e-30",
	"18446744073709551614", "18446744073709551615.5", "18446744073709551616", "100000000", "99999999.995",
}

// drawValue returns a value for a policy: often one that a row has, or nearly.
func (k columnKind) drawValue(d drawer, isPattern bool) string {
	v := oneOf(d, k.values...)
	switch k.as {
	case filter.Number:
		return oneOf(d, fmt.Sprint(v), oneOf(d, numbers...), oneOf(d, unstorable...))
	case filter.Time:
		return oneOf(d, v.(time.Time).Format(time.RFC3339Nano), oneOf(d, dates...))
	case filter.Bool:
		return fmt.Sprint(v)
	}
	own := fmt.Sprint(v)
	text := oneOf(d, own, own, strings.ToUpper(own), own+" ", oneOf(d, lookalikes...), oneOf(d, lookalikes...))
	if isPattern {
		return oneOf(d, text, text+"*", "*"+text, "?"+text, text+"?*")
	}
	return text
}

var operatorsByType = map[filter.Type][]string{
	filter.Text:   {"StringEquals", "StringEquals", "StringEquals", "StringNotEquals", "StringEqualsIgnoreCase", "StringLike"},
	filter.Number: {"NumericEquals", "NumericNotEquals", "NumericLessThan", "NumericLessThanEquals", "NumericGreaterThan"},
	filter.Time:   {"DateEquals", "DateNotEquals", "DateLessThan", "DateGreaterThan", "DateGreaterThanEquals"},
	filter.Bool:   {"Bool"},
}

func (k columnKind) drawStatements(d drawer) []verdict.Statement {
	conditional := func(s verdict.Statement) verdict.Statement {
		operator := oneOf(d, operatorsByType[k.as]...)
		values := make([]string, oneOf(d, 1, 1, 1, 2, 9))
		for i := range values {
			values[i] = k.drawValue(d, operator == "StringLike")
		}
		return when(s, operator+oneOf(d, "", "", "IfExists"), "key", values...)
	}
	switch d.IntN(4) {
	case 0:
		return []verdict.Statement{allow("*"), conditional(deny("*"))}
	case 1:
		return []verdict.Statement{conditional(allow("*")), conditional(oneOf(d, allow("*"), deny("*")))}
	}
	return []verdict.Statement{conditional(allow("*"))}
}

func TestEveryPermittedColumnIsExact(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		db.SetMaxOpenConns(1)
		exec(t, db, map[dbtest.Engine][]string{
			dbtest.Postgres: {"CREATE TYPE choice AS ENUM ('b', 'a', '1', '7')"},
			dbtest.MySQL:    {"SET time_zone = '+00:00'"},
		}[db.Engine]...)
		pools := sessions(t, db)
		for i, k := range columnKinds[db.Engine] {
			t.Run(fmt.Sprintf("%s as %s", k.sqlType, k.as), func(t *testing.T) {
				table := fmt.Sprint("kind", i)
				k.check(t, pools, table, k.fill(t, db, table))
			})
		}
	})
}

func (k columnKind) check(t *testing.T, pools []*dbtest.Database, table string, rows []row) {
	q := filter.Query{Action: "a", ResourcePrefix: "d/", ResourceColumn: "name"}
	q.Columns = map[string]filter.Column{"key": {SQL: k.expression(), Type: k.as}}
	count, telling := *sceneCount/10, 0
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		statements := k.drawStatements(newDrawer(seed))
		set := compile(t, aws, statements...)
		want := allowed(set, q, rows)
		if 0 < len(want) && len(want) < len(rows) {
			telling++
		}
		for where, args := range bothForms(t, newFilter(t, set, q), filter.Engine(pools[0].Engine)) {
			for _, pool := range pools {
				got := ids(t, pool, "SELECT id FROM "+table+" WHERE "+where+" ORDER BY id", args...)
				if !slices.Equal(got, want) {
					t.Fatalf("seed %d, %s\n%v\nwhere: %s\nargs: %#v\n%s",
						seed, pool.DSN, statements, where, args, difference(rows, got, want))
				}
			}
		}
	}
	assert.Greater(t, telling, count/4, "scenes that split the rows")
}

// MySQL reads '7abc' as the integer 7, and may then put that text in the column's place.
func TestTextThatIsNoIntegerMeetsAnIntegerColumn(t *testing.T) {
	q := filter.Query{Action: "a", ResourcePrefix: "d/", ResourceColumn: "name"}
	q.Columns = map[string]filter.Column{"owner": {SQL: "size"}}
	rows := []row{{"name": "a", "size": 0}, {"name": "a", "size": 7}, {"name": "a", "size": 70}, {"name": "a"}}
	dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
		fill(t, db, rows)
		for _, text := range append(lookalikes, "7") {
			for _, operator := range []string{"StringEquals", "StringEqualsIfExists"} {
				set := compile(t, aws, when(allow("*"), operator, "owner", text))
				assert.Equal(t, allowed(set, q, rows), selected(t, db, newFilter(t, set, q)), "%s %q", operator, text)
			}
		}
		if db.Engine != dbtest.MySQL {
			return
		}
		// The service's own test, as for ?owner=7abc, must not hide a row from a deny either.
		for _, operator := range []string{"StringEquals", "StringEqualsIgnoreCase", "StringLike"} {
			set := compile(t, aws, allow("*"), when(deny("*"), operator, "owner", "0", "7", "70", "?0"))
			where, args, err := newFilter(t, set, q).Where(filter.MySQL, 1)
			require.NoError(t, err)
			for _, text := range lookalikes {
				found := ids(t, db, "SELECT id FROM docs WHERE "+where+" AND size = ?", append(args, text)...)
				assert.Empty(t, found, "%s beside size = %q", operator, text)
			}
		}
	})
}
