package dbtest_test

import (
	"testing"

	_ "github.com/go-sql-driver/mysql"
	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"

	"github.com/verdict/verdict/internal/dbtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func TestEachDatabaseIsNewAndSharedByItsPools(t *testing.T) {
	for range 2 {
		dbtest.Each(t, func(t *testing.T, db *dbtest.Database) {
			_, err := db.Exec("CREATE TABLE notes (id INTEGER)")
			require.NoError(t, err)
			_, err = db.Exec("INSERT INTO notes VALUES (7)")
			require.NoError(t, err)

			var id int
			require.NoError(t, db.Open(t).QueryRow("SELECT id FROM notes").Scan(&id))
			assert.Equal(t, 7, id)
		})
	}
}
