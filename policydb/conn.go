package policydb

import (
	"context"
	"database/sql"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

// These keep a statement within every engine's limits.
const (
	batchRows  = 200
	batchPairs = 4000 // many, since PostgreSQL may read a small table whole for each batch
	batchBytes = 1 << 20
)

// A conn runs statements, with ? for their arguments, on a pool or in a transaction.
type conn struct {
	ctx context.Context
	db  interface {
		ExecContext(context.Context, string, ...any) (sql.Result, error)
		QueryContext(context.Context, string, ...any) (*sql.Rows, error)
	}
	grammar  *grammar
	upgraded *atomic.Bool // the Store's
	writing  bool         // its queries must see the latest commit

	// With a watchdog, ctx ends when a query has been silent for this long.
	patience time.Duration
	watchdog *time.Timer
}

// connect returns a conn on the pool. A patience of 0 is without end. It bounds
// silence and not the whole time, so that a large load may take what it needs.
func (s *Store) connect(ctx context.Context, patience time.Duration) (c *conn, release func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	c = &conn{ctx: ctx, db: s.db, grammar: s.grammar, upgraded: &s.upgraded, patience: patience}
	if patience > 0 {
		c.watchdog = time.AfterFunc(patience, func() {
			cancel(fmt.Errorf("the database has not answered for %v", patience))
		})
	}
	return c, func() { c.rest(); cancel(nil) }
}

func (c *conn) await() {
	if c.watchdog != nil {
		c.watchdog.Reset(c.patience)
	}
}

func (c *conn) rest() {
	if c.watchdog != nil {
		c.watchdog.Stop()
	}
}

// cause says why the context ended, where that is what failed a statement.
func (c *conn) cause(err error) error {
	if err != nil && c.ctx.Err() != nil {
		return context.Cause(c.ctx)
	}
	return err
}

func (c *conn) exec(statement string, args ...any) error {
	_, err := c.db.ExecContext(c.ctx, c.grammar.bind(statement), args...)
	return c.cause(err)
}

func (c *conn) query(statement string, args []any, each func(*sql.Rows) error) error {
	c.await()
	defer c.rest()
	statement += c.grammar.unlimited
	if c.writing {
		statement += c.grammar.latest
	}
	rows, err := c.db.QueryContext(c.ctx, c.grammar.bind(statement), args...)
	if err != nil {
		return c.cause(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := each(rows); err != nil {
			return c.cause(err)
		}
		c.await()
	}
	return c.cause(rows.Err())
}

// delete runs a statement that ends in IN, for each batch of names.
func (c *conn) delete(statement string, names []string) error {
	for batch := range slices.Chunk(names, batchRows) {
		if err := c.exec(statement+placeholders(len(batch)), arguments(batch)...); err != nil {
			return err
		}
	}
	return nil
}

// execNamed runs a statement that lacks its WHERE clause on some rows of a set.
func (c *conn) execNamed(statement, set string, names []string, args ...any) error {
	for where, picked := range c.grammar.named(set, names) {
		if err := c.exec(statement+where, slices.Concat(args, picked)...); err != nil {
			return err
		}
	}
	return nil
}

func (c *conn) insert(into string, rows [][]any, suffix string) error {
	var values []string
	var args []any
	size := 0
	for i, row := range rows {
		values, args, size = append(values, placeholders(len(row))), append(args, row...), size+sizeOf(row)
		if i == len(rows)-1 || len(values) == batchRows || size+sizeOf(rows[i+1]) > batchBytes {
			if err := c.exec("INSERT INTO "+into+" VALUES "+strings.Join(values, ", ")+suffix, args...); err != nil {
				return err
			}
			values, args, size = nil, nil, 0
		}
	}
	return nil
}

func sizeOf(row []any) (size int) {
	for _, value := range row {
		switch value := value.(type) {
		case string:
			size += len(value)
		case []byte:
			size += len(value)
		}
	}
	return size
}

func placeholders(n int) string { return "(?" + strings.Repeat(", ?", n-1) + ")" }

func arguments(names []string) []any {
	args := make([]any, len(names))
	for i, name := range names {
		args[i] = name
	}
	return args
}

// named yields WHERE clauses, with their arguments, that together pick some policies of a set.
func (g *grammar) named(set string, names []string) iter.Seq2[string, []any] {
	size, clause := batchRows, namesIn
	if g.pairs {
		size, clause = batchPairs, pairsIn
	}
	return func(yield func(string, []any) bool) {
		for batch := range slices.Chunk(names, size) {
			if !yield(clause(set, batch)) {
				return
			}
		}
	}
}

func namesIn(set string, names []string) (where string, args []any) {
	return " WHERE set_name = ? AND name IN " + placeholders(len(names)), append([]any{set}, arguments(names)...)
}

func pairsIn(set string, names []string) (where string, args []any) {
	for _, name := range names {
		args = append(args, set, name)
	}
	return " WHERE (set_name, name) IN (VALUES (?, ?)" + strings.Repeat(", (?, ?)", len(names)-1) + ")", args
}

// bind writes placeholders in the engine's way. No statement holds a user's text.
func (g *grammar) bind(statement string) string {
	if !g.numbered {
		return statement
	}
	var b strings.Builder
	for i, part := range strings.Split(statement, "?") {
		if i > 0 {
			b.WriteString("$" + strconv.Itoa(i))
		}
		b.WriteString(part)
	}
	return b.String()
}

// sleep waits for d, and reports whether ctx is still live.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
