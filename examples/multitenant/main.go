// Multitenant is a document store whose tenants write their own policies. Its
// README shows a session.
package main

import (
	"context"
	"database/sql"
	"errors"
	"flag"
	"log"
	"net/http"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"

	"github.com/verdict/verdict/policydb"
)

// people stands in for authentication. It maps a bearer token to its holder.
var people = map[string]person{
	"ann": {"acme", "ann", true}, "al": {"acme", "al", false},
	"gina": {"globex", "gina", true}, "gus": {"globex", "gus", false},
}

func main() {
	listen := flag.String("listen", "127.0.0.1:8080", "the address to listen on")
	postgres := flag.String("postgres", "", "the `URL` of a PostgreSQL database (default: a temporary SQLite file)")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, *listen, *postgres)
	stop()
	if !errors.Is(err, http.ErrServerClosed) {
		log.Fatal(err)
	}
}

func run(ctx context.Context, listen, postgres string) error {
	engine, driver, source := policydb.Postgres, "pgx", postgres
	if postgres == "" {
		dir, err := os.MkdirTemp("", "multitenant")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		engine, driver = policydb.SQLite, "sqlite"
		source = filepath.Join(dir, "multitenant.db") + "?_pragma=busy_timeout(10000)&_pragma=journal_mode(wal)"
	}
	db, err := sql.Open(driver, source)
	if err != nil {
		return err
	}
	defer db.Close()

	s, err := newService(ctx, db, engine, guardrailText)
	if err != nil {
		return err
	}
	defer s.access.tenants.Close()
	server := http.Server{Addr: listen, Handler: s.handler(), ReadTimeout: 10 * time.Second}
	context.AfterFunc(ctx, func() { server.Close() })
	return server.ListenAndServe()
}

func newService(ctx context.Context, db *sql.DB, engine policydb.Engine, guardrail []byte) (*service, error) {
	documents := documents{db, engine}
	if err := documents.createTable(ctx); err != nil {
		return nil, err
	}
	access, err := newAccess(ctx, db, engine, guardrail)
	if err != nil {
		return nil, err
	}
	err = errors.Join(access.signUp(ctx, "acme", "ann", "al"), access.signUp(ctx, "globex", "gina", "gus"))
	return &service{access, documents}, err
}
