package dbtest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// A kind says how to run one engine's server.
type kind struct {
	programs      []string // a name on PATH, then patterns for where Debian puts it
	install       func(*Server) error
	args          func(*Server) []string
	quit          syscall.Signal // ends it quickly, and leaves nothing behind
	driver        string
	adminDatabase string
	dsn, url      func(addr, database string) string
}

var kinds = map[Engine]kind{
	Postgres: {
		programs: []string{"postgres", "/usr/lib/postgresql/*/bin/postgres"},
		install:  installPostgres,
		// Without fsync, a commit still outlives the server's process.
		args: func(s *Server) []string {
			return []string{"-D", s.path("data"), "-h", "127.0.0.1", "-p", s.port(), "-k", "", "-F",
				"-c", "shared_buffers=64MB", "-c", "dynamic_shared_memory_type=mmap"}
		},
		quit:   syscall.SIGQUIT,
		driver: "pgx", adminDatabase: "postgres",
		dsn: postgresURL, url: postgresURL,
	},
	MySQL: {
		programs: mariaDBPrograms(),
		install:  installMariaDB,
		args: func(s *Server) []string {
			return append(mariaDBArgs(s), "--bind-address=127.0.0.1", "--port="+s.port(), "--socket="+s.path("socket"),
				"--init-file="+s.path("init.sql"), "--skip-name-resolve", "--innodb-flush-log-at-trx-commit=2",
				"--character-set-server=utf8mb4", "--collation-server=utf8mb4_general_ci", "--loose-innodb-snapshot-isolation=OFF",
				"--loose-mysqlx=OFF", "--skip-log-bin")
		},
		quit:   syscall.SIGKILL,
		driver: "mysql",
		dsn: func(addr, database string) string {
			return fmt.Sprintf("%s:%s@tcp(%s)/%s", User, Password, addr, database)
		},
		url: func(addr, database string) string {
			return fmt.Sprintf("mysql://%s:%s@%s/%s", User, Password, addr, database)
		},
	},
}

func postgresURL(addr, database string) string {
	return fmt.Sprintf("postgres://%s:%s@%s/%s?sslmode=disable", User, Password, addr, database)
}

func findProgram(names []string) (string, error) {
	if runtime.GOOS != "linux" {
		return "", errors.New("the tests start servers only on Linux")
	}
	if path, err := exec.LookPath(names[0]); err == nil {
		return filepath.EvalSymlinks(path)
	}
	for _, pattern := range names[1:] {
		if paths, _ := filepath.Glob(pattern); paths != nil {
			return paths[len(paths)-1], nil
		}
	}
	return "", fmt.Errorf("%s is not installed", names[0])
}

func (s *Server) postgresTool(name string) string {
	return filepath.Join(filepath.Dir(s.program), name)
}

func installPostgres(s *Server) error {
	if err := s.writeFile("password", Password); err != nil {
		return err
	}
	args := []string{"-D", s.path("data"), "--no-sync", "-E", "UTF8", "--locale=C", "-A", "scram-sha-256", "-U", User, "--pwfile", s.path("password")}
	if s.run(s.postgresTool("initdb"), append(args, "--locale-provider=icu", "--icu-locale=en-US")...) == nil {
		return nil
	}
	return s.run(s.postgresTool("initdb"), args...) // before version 15, or without ICU
}

// mysqld is the path of MySQL's own server, if that is to run in MariaDB's place.
var mysqld = os.Getenv("DBTEST_MYSQLD")

func mariaDBPrograms() []string {
	if mysqld != "" {
		return []string{mysqld}
	}
	return []string{"mariadbd", "/usr/sbin/mariadbd"}
}

func mariaDBArgs(s *Server) []string {
	return []string{"--no-defaults", "--datadir=" + s.path("data"), "--loose-innodb-log-file-size=16M", "--innodb-buffer-pool-size=64M"}
}

func installMariaDB(s *Server) error {
	account := fmt.Sprintf("CREATE USER IF NOT EXISTS %[1]s IDENTIFIED BY '%[2]s';\nGRANT ALL ON *.* TO %[1]s;\n", "'"+User+"'@'127.0.0.1'", Password)
	if err := s.writeFile("init.sql", account); err != nil {
		return err
	}
	if mysqld != "" {
		return s.run(mysqld, append(mariaDBArgs(s), "--initialize-insecure")...)
	}
	return s.run("mariadb-install-db", append(mariaDBArgs(s), "--skip-test-db", "--skip-name-resolve", "--innodb-flush-log-at-trx-commit=0")...)
}

func (s *Server) writeFile(name, text string) error {
	if err := os.WriteFile(s.path(name), []byte(text), 0o600); err != nil {
		return err
	}
	return handOver(s.path(name))
}

// Standby starts a PostgreSQL server that follows s by streaming replication.
func (s *Server) Standby(t testing.TB) *Server {
	t.Helper()
	standby := newServer(t, Postgres)
	t.Cleanup(standby.remove)
	require.NoError(t, standby.run(s.postgresTool("pg_basebackup"), "-D", standby.path("data"), "-d", postgresURL(s.Addr, "postgres"),
		"--write-recovery-conf", "--checkpoint=fast", "--no-sync"))
	require.NoError(t, standby.launch(true))
	return standby
}

// Promote makes a standby a primary.
func (s *Server) Promote(t testing.TB) {
	t.Helper()
	require.NoError(t, s.exec("SELECT pg_promote()"))
}
