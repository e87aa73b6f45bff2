package dbtest

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// The account on every server.
const (
	User     = "verdict"
	Password = "s3cret-of-the-tests"
)

// A Server is a running PostgreSQL, MySQL or MariaDB.
type Server struct {
	Addr string // 127.0.0.1:port, the same after a restart

	engine    Engine
	kind      kind
	program   string
	dir       string
	process   *os.Process
	exited    <-chan struct{}
	databases atomic.Int64
}

// Start starts a server for one test alone, which may kill it.
func Start(t testing.TB, e Engine) *Server {
	t.Helper()
	s := start(t, e)
	t.Cleanup(s.remove)
	return s
}

func start(t testing.TB, e Engine) *Server {
	t.Helper()
	s := newServer(t, e, kinds[e])
	err := s.kind.install(s)
	if err == nil {
		err = s.launch(true)
	}
	if err != nil {
		s.remove()
		t.Fatalf("starting %s: %v", e, err)
	}
	return s
}

func newServer(t testing.TB, e Engine, k kind) *Server {
	t.Helper()
	s := &Server{engine: e, kind: k}
	var err error
	if s.program, err = s.kind.find(); err != nil {
		missing(t, string(e), err)
	}
	// Not t.TempDir, which the server's own user could not enter.
	s.dir, err = os.MkdirTemp("", "dbtest-")
	require.NoError(t, err)
	require.NoError(t, handOver(s.dir))
	return s
}

func missing(t testing.TB, server string, why error) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("CI must run this test on %s: %v", server, why)
	}
	t.Skipf("no %s server: %v", server, why)
}

// New makes a database on s.
func (s *Server) New(t testing.TB) *Database {
	t.Helper()
	return s.Connect(t, s.createDatabase(t))
}

func (s *Server) createDatabase(t testing.TB) (name string) {
	t.Helper()
	name = fmt.Sprint("test", s.databases.Add(1))
	require.NoError(t, s.exec("CREATE DATABASE "+name))
	return name
}

// Connect opens a database that is on s already. Those that New makes are named
// test1, test2 and so on.
func (s *Server) Connect(t testing.TB, name string) *Database {
	t.Helper()
	d := &Database{Engine: s.kind.speaks, Product: s.engine, Driver: s.kind.driver}
	d.DSN, d.URL = s.kind.dsn(s.Addr, name), s.kind.url(s.Addr, name)
	d.DB = d.Open(t)
	return d
}

// Kill ends the server at once, as a crash does.
func (s *Server) Kill() { s.end(os.Kill) }

// Restart starts a server that was killed, and waits until it has recovered.
func (s *Server) Restart(t testing.TB) {
	t.Helper()
	require.NoError(t, s.launch(false))
}

// launch runs the server until it answers. It tries again if the server exits:
// another program may have taken the port, or children of a killed PostgreSQL
// may still be leaving.
func (s *Server) launch(anyPort bool) (err error) {
	for range 20 {
		if anyPort {
			if s.Addr, err = freeAddr(); err != nil {
				return err
			}
		}
		if err = s.launchOnce(); err == nil {
			return nil
		}
		time.Sleep(250 * time.Millisecond)
	}
	return err
}

func (s *Server) launchOnce() error {
	log, err := os.Create(s.path("log"))
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := s.command(s.program, s.kind.args(s)...)
	cmd.Stdout, cmd.Stderr = log, log
	if s.exited, err = startTied(cmd, s.kind.quit); err != nil {
		return err
	}
	s.process = cmd.Process
	for deadline := time.Now().Add(2 * time.Minute); s.exec(cmp.Or(s.kind.ready, "SELECT 1")) != nil; {
		select {
		case <-s.exited:
			text, _ := os.ReadFile(log.Name())
			return fmt.Errorf("the server exited:\n%s", text)
		case <-time.After(50 * time.Millisecond):
			if time.Now().After(deadline) {
				s.Kill()
			}
		}
	}
	return nil
}

func (s *Server) exec(statement string) error {
	db, err := sql.Open(s.kind.driver, s.kind.dsn(s.Addr, s.kind.adminDatabase))
	if err != nil {
		return err
	}
	defer db.Close()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	_, err = db.ExecContext(ctx, statement)
	return err
}

func (s *Server) end(signal os.Signal) {
	if s.process != nil {
		_ = s.process.Signal(signal) // it may have exited
		<-s.exited
		s.process = nil
	}
}

func (s *Server) remove() {
	s.end(s.kind.quit)
	os.RemoveAll(s.dir)
}

func (s *Server) path(name string) string { return filepath.Join(s.dir, name) }

func (s *Server) port() string {
	_, port, _ := net.SplitHostPort(s.Addr)
	return port
}

func (s *Server) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir = s.dir
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + s.dir, "TMPDIR=" + s.dir, "PGPASSWORD=" + Password}
	cmd.SysProcAttr = &syscall.SysProcAttr{}
	if !s.kind.staysRoot {
		dropRoot(cmd)
	}
	return cmd
}

// run runs one of the server's tools to its end.
func (s *Server) run(program string, args ...string) error {
	if out, err := s.command(program, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, out)
	}
	return nil
}

func freeAddr() (string, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer l.Close()
	return l.Addr().String(), nil
}
