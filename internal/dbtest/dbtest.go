// Package dbtest gives tests a fresh database on SQLite, PostgreSQL, MySQL or MariaDB.
//
// The servers are the installed ones, started on a loopback port with a
// temporary folder. A test skips if its server is not installed, or fails if
// the variable CI is set. The tests of a package share one server of each kind,
// so the package needs
//
//	func TestMain(m *testing.M) { dbtest.Main(m) }
//
// and imports the drivers that it uses, which the library's module does not require.
//
// The databases have the collations that users get by default: MySQL's ignores
// case and accents, MariaDB's trailing spaces too, and PostgreSQL's sorts as
// English does.
//
// MariaDB installs a link named mysqld, which is passed over. MySQL is the first
// other mysqld on PATH, or the one that .ci/run has installed.
package dbtest

import (
	"database/sql"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// An Engine is a kind of database.
type Engine string

// The engines.
const (
	SQLite   Engine = "sqlite"
	Postgres Engine = "postgres"
	MySQL    Engine = "mysql"
	MariaDB  Engine = "mariadb"
)

// Engines lists every engine, and Servers those that have a server.
var (
	Engines = []Engine{SQLite, Postgres, MySQL, MariaDB}
	Servers = Engines[1:]
)

// A Database is empty at first, and lasts as long as its test.
type Database struct {
	*sql.DB

	Engine      Engine // whose SQL it speaks: MySQL for MariaDB too
	Product     Engine // the one that was asked for
	Driver, DSN string // for [sql.Open]
	URL         string // postgres://… or mysql://…, with [Password]; empty for SQLite
}

// Each runs test as a subtest for each engine, on a new database.
func Each(t *testing.T, test func(t *testing.T, db *Database)) {
	for _, e := range Engines {
		t.Run(string(e), func(t *testing.T) { test(t, New(t, e)) })
	}
}

// New makes a database, on the server that the package's tests share.
func New(t testing.TB, e Engine) *Database {
	t.Helper()
	if e != SQLite {
		return sharedServer(t, e).New(t)
	}
	file := filepath.ToSlash(filepath.Join(t.TempDir(), "test.db"))
	d := &Database{Engine: e, Product: e, Driver: "sqlite", DSN: file + "?_pragma=busy_timeout(60000)&_pragma=journal_mode(wal)&_pragma=synchronous(normal)"}
	d.DB = d.Open(t)
	require.NoError(t, d.Ping())
	return d
}

// Open returns another pool of connections to d, as another process would have.
func (d *Database) Open(t testing.TB) *sql.DB {
	t.Helper()
	db, err := sql.Open(d.Driver, d.DSN)
	require.NoError(t, err)
	t.Cleanup(func() { db.Close() })
	return db
}

var (
	sharedMu sync.Mutex
	shared   = map[Engine]*Server{}
)

func sharedServer(t testing.TB, e Engine) *Server {
	t.Helper()
	sharedMu.Lock()
	defer sharedMu.Unlock()
	if shared[e] == nil {
		shared[e] = start(t, e)
	}
	return shared[e]
}

// Main runs a package's tests, and then stops the servers that they shared.
func Main(m *testing.M) {
	defer Stop()
	m.Run()
}

// Stop stops the shared servers, for a TestMain that cannot use [Main].
func Stop() {
	sharedMu.Lock()
	defer sharedMu.Unlock()
	for _, s := range shared {
		s.remove()
	}
	clear(shared)
}
