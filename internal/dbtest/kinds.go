package dbtest

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
)

// A kind says how to run one engine's server.
type kind struct {
	find          func() (program string, err error)
	install       func(*Server) error
	args          func(*Server) []string
	staysRoot     bool           // it may be installed in root's home, which no other user can enter
	quit          syscall.Signal // ends it quickly, and leaves nothing behind
	ready         string         // succeeds once the server can be used; SELECT 1 if empty
	speaks        Engine
	driver        string
	adminDatabase string
	dsn, url      func(addr, database string) string
}

var kinds = map[Engine]kind{
	Postgres: {
		find:    func() (string, error) { return findProgram("postgres", "/usr/lib/postgresql/*/bin/postgres") },
		install: installPostgres,
		// Without fsync, a commit still outlives the server's process.
		args: func(s *Server) []string {
			return []string{"-D", s.path("data"), "-h", "127.0.0.1", "-p", s.port(), "-k", "", "-F",
				"-c", "shared_buffers=64MB", "-c", "dynamic_shared_memory_type=mmap"}
		},
		quit:   syscall.SIGQUIT,
		speaks: Postgres, driver: "pgx", adminDatabase: "postgres",
		dsn: postgresURL, url: postgresURL,
	},
	MySQL: {
		find:    findMySQL,
		install: installMySQL,
		args: func(s *Server) []string {
			return append(servingArgs(s), "--character-set-server=utf8mb4", "--collation-server=utf8mb4_0900_ai_ci",
				"--user=root", "--mysqlx=OFF", "--performance-schema=OFF", "--sync-binlog=0")
		},
		staysRoot: true,
		quit:      syscall.SIGKILL,
		speaks:    MySQL, driver: "mysql",
		dsn: mysqlDSN, url: mysqlURL,
	},
	MariaDB: {
		find:    func() (string, error) { return findProgram("mariadbd", "/usr/sbin/mariadbd") },
		install: installMariaDB,
		args: func(s *Server) []string {
			return append(servingArgs(s), "--character-set-server=utf8mb4", "--collation-server=utf8mb4_general_ci",
				"--log-bin=binlog", "--loose-innodb-snapshot-isolation=OFF")
		},
		quit:   syscall.SIGKILL,
		speaks: MySQL, driver: "mysql",
		dsn: mysqlDSN, url: mysqlURL,
	},
}

func mysqlDSN(addr, database string) string {
	return fmt.Sprintf("%s:%s@tcp(%s)/%s", User, Password, addr, database)
}

func mysqlURL(addr, database string) string {
	return fmt.Sprintf("mysql://%s:%s@%s/%s", User, Password, addr, database)
}

func postgresURL(addr, database string) string {
	return fmt.Sprintf("postgres://%s:%s@%s/%s?sslmode=disable", User, Password, addr, database)
}

var errNotLinux = errors.New("the tests start servers only on Linux")

// findProgram looks on PATH, and then by a pattern for where Debian puts it.
func findProgram(name, pattern string) (string, error) {
	if runtime.GOOS != "linux" {
		return "", errNotLinux
	}
	if path, err := exec.LookPath(name); err == nil {
		return filepath.EvalSymlinks(path)
	}
	if paths, _ := filepath.Glob(pattern); paths != nil {
		return paths[len(paths)-1], nil
	}
	return "", fmt.Errorf("%s is not installed", name)
}

func findMySQL() (string, error) {
	if runtime.GOOS != "linux" {
		return "", errNotLinux
	}
	dirs := append(filepath.SplitList(os.Getenv("PATH")), "/usr/sbin")
	if cache, err := os.UserCacheDir(); err == nil {
		dirs = append(dirs, filepath.Join(cache, "verdict-tools/conda/mysqld/bin"))
	}
	for _, dir := range dirs {
		path := filepath.Join(dir, "mysqld")
		version, err := exec.Command(path, "--version").Output()
		if err == nil && !bytes.Contains(version, []byte("MariaDB")) {
			return filepath.EvalSymlinks(path)
		}
	}
	return "", errors.New("MySQL's own mysqld is not installed")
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

// These arguments are for both MySQL and MariaDB.
func storageArgs(s *Server) []string {
	return []string{"--no-defaults", "--datadir=" + s.path("data"), "--skip-name-resolve",
		"--loose-innodb-log-file-size=16M", "--innodb-buffer-pool-size=64M", "--innodb-flush-log-at-trx-commit=2"}
}

func listeningArgs(s *Server) []string {
	return append(storageArgs(s), "--bind-address=127.0.0.1", "--port="+s.port(), "--socket="+s.path("socket"))
}

func servingArgs(s *Server) []string {
	return append(listeningArgs(s), "--init-file="+s.path("init.sql"))
}

const createAccount = "CREATE USER IF NOT EXISTS '" + User + "'@'127.0.0.1' IDENTIFIED BY '" + Password + "';\n" +
	"GRANT ALL ON *.* TO '" + User + "'@'127.0.0.1';\n"

func installMySQL(s *Server) error {
	if err := s.writeFile("init.sql", createAccount); err != nil {
		return err
	}
	return s.run(s.program, append(storageArgs(s), "--user=root", "--initialize-insecure")...)
}

func installMariaDB(s *Server) error {
	if err := s.writeFile("init.sql", createAccount); err != nil {
		return err
	}
	return s.run("mariadb-install-db", append(storageArgs(s), "--skip-test-db")...)
}

func (s *Server) writeFile(name, text string) error {
	if err := os.WriteFile(s.path(name), []byte(text), 0o600); err != nil {
		return err
	}
	return handOver(s.path(name))
}
