package policydb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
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

	// upgraded gives a row if verdict_accounts is there for this user. Unlike a query of
	// the table itself, it cannot fail and so end a transaction.
	upgraded string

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
		upgraded:     "SELECT 1 WHERE has_table_privilege(to_regclass('verdict_accounts'), 'SELECT')",
		pairs:        true,
		numbered:     true,
		autocommits:  true,
		types:        columnTypes("TEXT", "TEXT", "TEXT", "BYTEA", ""),
		ifAbsent:     " ON CONFLICT DO NOTHING",
		snapshot:     sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true},
		writing:      sql.TxOptions{Isolation: sql.LevelReadCommitted},
	},
	MySQL: {
		types:        columnTypes("VARBINARY(255)", "VARBINARY(600)", "LONGBLOB", "LONGBLOB", " ENGINE=InnoDB"),
		ifAbsent:     " ON DUPLICATE KEY UPDATE id = id",
		upsert:       " ON DUPLICATE KEY UPDATE attached_to = VALUES(attached_to), document = VALUES(document)",
		rowSize:      "OCTET_LENGTH(document) + OCTET_LENGTH(attached_to)",
		manifestSize: "OCTET_LENGTH(manifest)",
		upgraded: "SELECT 1 FROM information_schema.tables" +
			" WHERE table_schema = DATABASE() AND table_name = 'verdict_accounts'",
		savepoints: true,
		latest:     " FOR UPDATE",
		unlimited:  " LIMIT 9223372036854775807",
		snapshot:   sql.TxOptions{Isolation: sql.LevelRepeatableRead},
		writing:    sql.TxOptions{Isolation: sql.LevelReadCommitted},
	},
	SQLite: {
		upsert:       onConflictUpdate,
		rowSize:      "LENGTH(document) + LENGTH(CAST(attached_to AS BLOB))",
		manifestSize: "LENGTH(manifest)",
		types:        columnTypes("TEXT", "TEXT", "TEXT", "BLOB", ""),
		upgraded:     "SELECT 1 FROM sqlite_master WHERE name = 'verdict_accounts'",
		ifAbsent:     " ON CONFLICT DO NOTHING",
		snapshot:     sql.TxOptions{ReadOnly: true},
		autocommits:  true,
	},
}

func columnTypes(name, part, json, bytes, options string) *strings.Replacer {
	return strings.NewReplacer("{name}", name, "{part}", part, "{json}", json, "{bytes}", bytes, "{options}", options)
}

// format is the version of the tables that a program must know to use them at all. Every
// later format keeps the columns of verdict_state, so that this code can refuse it by its
// number. [laterTables] did not raise it, since a program that knows only sets can ignore them.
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

// laterTables hold accounts and history. Sets work without them. verdict_accounts is created
// last, so that it stands for them all.
var laterTables = []string{
	`verdict_history (
		set_name {name} NOT NULL,
		revision BIGINT NOT NULL,
		written BIGINT NOT NULL,
		author {name},
		previous BIGINT NOT NULL,
		sum_before {name} NOT NULL,
		sum_after {name} NOT NULL,
		changed {json} NOT NULL,
		PRIMARY KEY (set_name, revision))`,
	`verdict_history_rows (
		set_name {name} NOT NULL,
		revision BIGINT NOT NULL,
		name {part} NOT NULL,
		attached_to {json} NOT NULL,
		document {bytes} NOT NULL,
		PRIMARY KEY (set_name, revision, name))`,
	// UNIQUE makes the index by policy, in words that every engine has.
	`verdict_account_shares (
		set_name {name} NOT NULL,
		name {part} NOT NULL,
		policy {part} NOT NULL,
		PRIMARY KEY (set_name, name, policy),
		UNIQUE (policy, set_name, name))`,
	`verdict_account_parts (
		set_name {name} NOT NULL,
		name {part} NOT NULL,
		attached_to {json} NOT NULL,
		document {bytes} NOT NULL,
		PRIMARY KEY (set_name, name))`,
	`verdict_accounts (
		set_name {name} NOT NULL,
		revision BIGINT NOT NULL,
		manifest {json} NOT NULL,
		PRIMARY KEY (set_name))`,
}

// A tablePair holds scopes: a manifest for each in heads, and what it lists in rows. Accounts
// have a pair of their own, or a program that knows only sets would take them for broken ones.
type tablePair struct{ heads, rows string }

var (
	setTables     = tablePair{"verdict_sets", "verdict_policies"}
	accountTables = tablePair{"verdict_accounts", "verdict_account_parts"}
)

func tablesOf(key string) tablePair {
	if isSet(key) {
		return setTables
	}
	return accountTables
}

// keysIn returns those of keys that t holds.
func (t tablePair) keysIn(keys []string) []string {
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return tablesOf(key) != t })
}

// isUpgraded reports whether [laterTables] are there. It asks until they are.
func (c *conn) isUpgraded() (bool, error) {
	if c.upgraded.Load() {
		return true, nil
	}
	plain, found := *c, false
	plain.writing = false // a catalogue cannot be locked
	if err := plain.query(c.grammar.upgraded, nil, func(*sql.Rows) error { found = true; return nil }); err != nil {
		return false, err
	}
	c.upgraded.Store(found)
	return found, nil
}

func (c *conn) needLaterTables() error {
	upgraded, err := c.isUpgraded()
	if err != nil || upgraded {
		return err
	}
	return fmt.Errorf("%w: those for accounts and history are not there for this user; "+
		"call Init, or run 'verdict db init', as one who may create tables", ErrFormat)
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
//
// To tables that hold only sets, it adds those for accounts and history. If the database
// does not let it, that is no error: sets go on working, and keep no history.
func (s *Store) Init(ctx context.Context) error {
	if err := s.usable(); err != nil {
		return err
	}
	upgraded := false
	check := func() error {
		return s.view(ctx, 0, func(c *conn, _ state) (err error) {
			s.upgraded.Store(false) // a restore may have dropped them
			upgraded, err = c.isUpgraded()
			return err
		})
	}
	err := check()
	if upgraded || errors.Is(err, ErrFormat) && !errors.Is(err, errNoTables) {
		return err
	}
	hasSets := err == nil
	// Of two that create one table at once, PostgreSQL fails one, in spite of IF NOT EXISTS.
	for attempt := range len(tables) + len(laterTables) + 1 {
		if !sleep(ctx, time.Duration(attempt)*20*time.Millisecond) {
			return ctx.Err()
		}
		if err = s.createTables(ctx); err == nil || hasSets && isForbidden(err) {
			return check()
		}
	}
	return err
}

// isForbidden reports whether a statement has failed for want of a right, or on a replica.
func isForbidden(err error) bool {
	const noPrivilege, readOnly = "42501", "25006"
	return hasState(err, noPrivilege, readOnly) ||
		mentions(err, mysqlDenied, mysqlReadOnly, mysqlReadOnlyTx, "readonly database")
}

func (s *Store) createTables(ctx context.Context) error {
	for _, table := range slices.Concat(tables, laterTables) {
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
