package policydb_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dbtest"
	"github.com/verdict/verdict/policydb"
)

var mysqlSessions = []string{
	"autocommit=0",
	"autocommit=0&{isolation}='SERIALIZABLE'",
	"{isolation}='READ-UNCOMMITTED'",
	"{isolation}='READ-COMMITTED'&binlog_format='STATEMENT'",
	"completion_type='CHAIN'",
	"sql_mode='ANSI,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH'&interpolateParams=true",
	"sql_mode=''&time_zone='-11:00'&charset=latin1&lc_messages='de_DE'",
	"sql_select_limit=1&sql_safe_updates=1",
}

// sessions are settings that a server may have as its defaults, as parameters of a DSN.
var sessions = map[dbtest.Engine][]string{
	dbtest.Postgres: {
		"default_transaction_isolation=serializable",
		"timezone=Asia/Shanghai&bytea_output=escape&standard_conforming_strings=off",
		"default_query_exec_mode=simple_protocol",
	},
	dbtest.MySQL: mysqlSessions,
	dbtest.MariaDB: append([]string{
		"innodb_snapshot_isolation=ON",
		"innodb_snapshot_isolation=ON&binlog_format='STATEMENT'",
		"sql_mode='ORACLE,EMPTY_STRING_IS_NULL'",
	}, mysqlSessions...),
}

func eachSession(t *testing.T, test func(*testing.T, *dbtest.Database)) {
	for _, engine := range dbtest.Servers {
		isolation := map[dbtest.Engine]string{dbtest.MySQL: "transaction_isolation", dbtest.MariaDB: "tx_isolation"}[engine]
		for _, settings := range sessions[engine] {
			t.Run(string(engine)+"/"+settings, func(t *testing.T) {
				db := dbtest.New(t, engine)
				separator := map[dbtest.Engine]string{dbtest.Postgres: "&", dbtest.MySQL: "?"}[db.Engine]
				db.DSN += separator + strings.ReplaceAll(settings, "{isolation}", isolation)
				db.DB = db.Open(t)
				test(t, db)
			})
		}
	}
}

func TestNothingDependsOnTheDefaultsOfASession(t *testing.T) {
	eachSession(t, func(t *testing.T, db *dbtest.Database) {
		_, err := newStore(t, db.DB, db.Engine).Names(t.Context())
		require.ErrorIs(t, err, policydb.ErrFormat)
		f := setUp(t, db)
		writer := f.another()
		w := f.watch()

		const odd = `张三's \`
		for round := range 3 {
			// The pool has other users, whose queries may leave a transaction open.
			rows, err := db.Query("SELECT revision FROM verdict_changes WHERE revision < 0")
			require.NoError(t, err)
			require.NoError(t, errors.Join(rows.Err(), rows.Close()))
			w.wait(0)

			resource := fmt.Sprint(odd, round)
			policies := []policydb.Policy{allow("a", resource), deny(odd, "secret")}
			w.wait(writer.write(policydb.Replace("s", policies...), policydb.Replace(odd, policies...)))
			assert.True(t, w.allows("s", resource) && w.allows(odd, resource))
			assert.Equal(t, policies, f.read(odd))

			w.wait(writer.write(policydb.Delete("s", "a"), policydb.Delete(odd, "a")))
			assert.False(t, w.allows("s", resource) || w.allows(odd, resource))
		}
		assert.NoError(t, errors.Join(w.takeReports()...))
	})
}

func TestWritersQueueAndReadersDoNotWhateverTheSession(t *testing.T) {
	eachSession(t, func(t *testing.T, db *dbtest.Database) {
		f := setUp(t, db)
		w := f.another().watch()
		db.DSN = strings.Replace(db.DSN, "READ-COMMITTED", "REPEATABLE-READ", 1) // for a log of statements
		first, err := db.Open(t).Begin()
		require.NoError(t, err)
		_, err = f.WriteTx(t.Context(), first, policydb.Put("s", allow("a", "*")))
		require.NoError(t, err)

		w.wait(0)
		assert.False(t, w.allows("s", "plan"), "it is not committed")

		time.AfterFunc(50*time.Millisecond, func() { _ = first.Commit() })
		assert.EqualValues(t, 2, f.write(policydb.Put("s", allow("b", "*"))))
	})
}
