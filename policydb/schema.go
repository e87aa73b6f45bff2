package policydb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

// An Engine is a kind of database, or one that speaks its protocol and its SQL.
type Engine string

// The engines.
const (
	Postgres Engine = "postgres"
	MySQL    Engine = "mysql" // and MariaDB
	SQLite   Engine = "sqlite"
)

// A grammar holds what differs between the engines.
type grammar struct {
	numbered  bool              // placeholders are $1, $2 and not ?
	types     *strings.Replacer // fills in the tables
	ifAbsent  string            // makes an INSERT into verdict_state pass over a row that is there
	latest    string            // makes a SELECT see the latest commit, not the transaction's snapshot
	unlimited string            // makes a SELECT return every row, whatever the session's limit
	snapshot  sql.TxOptions     // for several queries that must see one state

	// savepoints says that a write must check that its transaction has lasted; see [mysqlSession].
	savepoints bool

	// autocommits says that a statement outside a transaction is always one of its own.
	// On MySQL it may open one that stays, and shows the same snapshot for ever.
	autocommits bool

	upsert string // makes an INSERT into verdict_policies replace a row that is there

	// These give sizes in bytes, without reading the values where the engine can.
	rowSize, manifestSize string

	// pairs picks policies by a list of (set, name). Given a set and a list of names,
	// PostgreSQL reads the whole set if its statistics have not yet seen the set grow.
	pairs bool

	// writing is for a write's own transaction. At a stricter level, a writer that
	// has waited for another would be aborted.
	writing sql.TxOptions
}

const onConflictUpdate = " ON CONFLICT (set_name, name)" +
	" DO UPDATE SET attached_to = excluded.attached_to, document = excluded.document"

// The types of names compare bytes, whatever the database's collation.
var grammars = map[Engine]*grammar{
	Postgres: {
		upsert:       onConflictUpdate,
		rowSize:      "LENGTH(document) + OCTET_LENGTH(attached_to)",
		manifestSize: "OCTET_LENGTH(manifest)",
		pairs:        true,
		numbered:     true,
		autocommits:  true,
		types:        strings.NewReplacer("{name}", "TEXT", "{json}", "TEXT", "{bytes}", "BYTEA", "{options}", ""),
		ifAbsent:     " ON CONFLICT DO NOTHING",
		snapshot:     sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true},
		writing:      sql.TxOptions{Isolation: sql.LevelReadCommitted},
	},
	MySQL: {
		types:        strings.NewReplacer("{name}", "VARBINARY(255)", "{json}", "LONGBLOB", "{bytes}", "LONGBLOB", "{options}", " ENGINE=InnoDB"),
		ifAbsent:     " ON DUPLICATE KEY UPDATE id = id",
		upsert:       " ON DUPLICATE KEY UPDATE attached_to = VALUES(attached_to), document = VALUES(document)",
		rowSize:      "OCTET_LENGTH(document) + OCTET_LENGTH(attached_to)",
		manifestSize: "OCTET_LENGTH(manifest)",
		savepoints:   true,
		latest:       " FOR UPDATE",
		unlimited:    " LIMIT 9223372036854775807",
		snapshot:     sql.TxOptions{Isolation: sql.LevelRepeatableRead},
		writing:      sql.TxOptions{Isolation: sql.LevelReadCommitted},
	},
	SQLite: {
		upsert:       onConflictUpdate,
		rowSize:      "LENGTH(document) + LENGTH(CAST(attached_to AS BLOB))",
		manifestSize: "LENGTH(manifest)",
		types:        strings.NewReplacer("{name}", "TEXT", "{json}", "TEXT", "{bytes}", "BLOB", "{options}", ""),
		ifAbsent:     " ON CONFLICT DO NOTHING",
		snapshot:     sql.TxOptions{ReadOnly: true},
		autocommits:  true,
	},
}

// format is the version of the tables. Every later format keeps the columns of
// verdict_state, so that this code can refuse it by its number.
const format = 1

// verdict_state sorts last, so the usual dumps restore it last, and a Watcher
// sees the restored revision only once the other tables are whole.
var tables = []string{
	// The sets that each recent revision changed. parent is the stamp of the
	// revision before it.
	`verdict_changes (
		revision BIGINT NOT NULL,
		set_name {name} NOT NULL,
		parent BIGINT NOT NULL,
		PRIMARY KEY (revision, set_name))`,
	`verdict_policies (
		set_name {name} NOT NULL,
		name {name} NOT NULL,
		attached_to {json} NOT NULL,
		document {bytes} NOT NULL,
		PRIMARY KEY (set_name, name))`,
	`verdict_sets (
		set_name {name} NOT NULL,
		revision BIGINT NOT NULL,
		manifest {json} NOT NULL,
		PRIMARY KEY (set_name))`,
	`verdict_state (
		id INTEGER NOT NULL,
		format INTEGER NOT NULL,
		revision BIGINT NOT NULL,
		stamp BIGINT NOT NULL,
		PRIMARY KEY (id))`,
}

// A state is the one row of verdict_state.
type state struct {
	revision Revision

	// stamp is random for each write. It tells two revisions of one number apart,
	// as there are when a restored database is written to again.
	stamp int64
}

var errNoTables = fmt.Errorf("%w: they have not been created; call Init, or run 'verdict db init'", ErrFormat)

func (c *conn) readState() (state, error) {
	var s state
	var found, rows int64
	err := c.query("SELECT format, revision, stamp FROM verdict_state WHERE id = 1", nil, func(r *sql.Rows) error {
		rows++
		return r.Scan(&found, &s.revision, &s.stamp)
	})
	switch {
	case err != nil:
		return s, explainMissingTable(err)
	case rows == 0:
		return s, errNoTables
	case found > format:
		return s, fmt.Errorf("%w: they have format %d, which is newer than this program's %d; upgrade the program", ErrFormat, found, format)
	case found != format:
		return s, fmt.Errorf("%w: they have the unknown format %d", ErrFormat, found)
	}
	return s, nil
}

func explainMissingTable(err error) error {
	const undefinedTable = "42P01"
	if hasState(err, undefinedTable) ||
		mentions(err, `"verdict_state" does not exist`, mysqlNoTable, "no such table: verdict_state") {
		return errNoTables
	}
	return err
}

// Init creates the tables, whose names start with "verdict_", unless they are
// there. Any number of processes may call it, at once or again. If the tables
// have a newer format, it changes nothing and the error is [ErrFormat].
func (s *Store) Init(ctx context.Context) error {
	if err := s.usable(); err != nil {
		return err
	}
	check := func() error { return s.view(ctx, 0, func(*conn, state) error { return nil }) }
	err := check()
	if err == nil || errors.Is(err, ErrFormat) && !errors.Is(err, errNoTables) {
		return err
	}
	// Of two that create one table at once, PostgreSQL fails one, in spite of IF NOT EXISTS.
	for attempt := range len(tables) + 1 {
		if !sleep(ctx, time.Duration(attempt)*20*time.Millisecond) {
			return ctx.Err()
		}
		if err = s.createTables(ctx); err == nil {
			return check()
		}
	}
	return err
}

func (s *Store) createTables(ctx context.Context) error {
	for _, table := range tables {
		statement := s.grammar.types.Replace("CREATE TABLE IF NOT EXISTS " + table + "{options}")
		if _, err := s.db.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	// The numbers go on where they were, if only the row of the state was lost.
	var last int64
	err := s.attempt(ctx, s.grammar.snapshot, func(tx *sql.Tx) error {
		c := &conn{ctx: ctx, db: tx, grammar: s.grammar}
		return c.query("SELECT COALESCE(MAX(revision), 0) FROM verdict_changes", nil, func(r *sql.Rows) error {
			return r.Scan(&last)
		})
	})
	if err != nil {
		return err
	}
	return s.transact(ctx, func(tx *sql.Tx) error {
		c := &conn{ctx: ctx, db: tx, grammar: s.grammar}
		const insert = "INSERT INTO verdict_state (id, format, revision, stamp) VALUES (1, ?, ?, ?)"
		return c.exec(insert+s.grammar.ifAbsent, format, last, rand.Int64())
	})
}
