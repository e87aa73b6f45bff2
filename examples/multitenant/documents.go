package main

import (
	"context"
	"database/sql"

	"github.com/verdict/verdict/policydb"
)

// documents is the service's own table. Its SQL suits SQLite and PostgreSQL.
type documents struct {
	db     *sql.DB
	engine policydb.Engine
}

func (d documents) createTable(ctx context.Context) error {
	pathType := `TEXT`
	if d.engine == policydb.Postgres {
		pathType = `TEXT COLLATE "C"` // so that a list finds a folder through the primary key
	}
	_, err := d.db.ExecContext(ctx, `CREATE TABLE IF NOT EXISTS documents (
		tenant  TEXT NOT NULL,
		path    `+pathType+` NOT NULL,
		content BYTEA,
		PRIMARY KEY (tenant, path))`)
	return err
}

func (d documents) read(ctx context.Context, doc document) (content []byte, err error) {
	err = d.db.QueryRowContext(ctx, `SELECT content FROM documents WHERE tenant = $1 AND path = $2`, doc.tenant, doc.path).Scan(&content)
	return content, err
}

func (d documents) write(ctx context.Context, doc document, content []byte) error {
	_, err := d.db.ExecContext(ctx, `INSERT INTO documents (tenant, path, content) VALUES ($1, $2, $3)
		ON CONFLICT (tenant, path) DO UPDATE SET content = excluded.content`, doc.tenant, doc.path, content)
	return err
}

func (d documents) delete(ctx context.Context, doc document) error {
	_, err := d.db.ExecContext(ctx, `DELETE FROM documents WHERE tenant = $1 AND path = $2`, doc.tenant, doc.path)
	return err
}
