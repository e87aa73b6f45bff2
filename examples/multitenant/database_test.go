package main

import (
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/policydb"
)

// A database is empty at first, and serves one test.
type database struct {
	engine         policydb.Engine
	driver, source string
}

// open returns a pool of connections, as one copy of the service would have.
func (d database) open(t *testing.T) *sql.DB {
	db, err := sql.Open(d.driver, d.source)
	require.NoError(t, err)
	t.Cleanup(func() { db.Close() })
	return db
}

func newSQLite(t *testing.T) database {
	file := filepath.ToSlash(filepath.Join(t.TempDir(), "test.db"))
	return database{policydb.SQLite, "sqlite", file + "?_pragma=busy_timeout(60000)&_pragma=journal_mode(wal)"}
}

// newPostgres makes a schema in the database that TEST_POSTGRES names.
func newPostgres(t *testing.T, address string) database {
	schema := "test_" + strings.ToLower(rand.Text())
	db := database{policydb.Postgres, "pgx", address}.open(t)
	_, err := db.Exec("CREATE SCHEMA " + schema)
	require.NoError(t, err)
	t.Cleanup(func() {
		_, err := db.Exec("DROP SCHEMA " + schema + " CASCADE")
		require.NoError(t, err)
	})

	source, err := url.Parse(address)
	require.NoError(t, err)
	query := source.Query()
	query.Set("search_path", schema)
	source.RawQuery = query.Encode()
	return database{policydb.Postgres, "pgx", source.String()}
}

// eachEngine runs a test on SQLite, and on PostgreSQL too if TEST_POSTGRES has its URL.
func eachEngine(t *testing.T, test func(*testing.T, database)) {
	t.Run("sqlite", func(t *testing.T) { test(t, newSQLite(t)) })
	if address := os.Getenv("TEST_POSTGRES"); address != "" {
		t.Run("postgres", func(t *testing.T) { test(t, newPostgres(t, address)) })
	}
}
