package policydb

import (
	"context"
	"database/sql"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// A write that the database keeps aborting is given up after about three seconds.
const (
	maxAttempts = 64
	maxBackoff  = 100 * time.Millisecond
)

// begin starts a transaction. end rolls it back, unless it was committed.
func (s *Store) begin(ctx context.Context, opts sql.TxOptions, writes bool) (tx *sql.Tx, end func(), err error) {
	if s.grammar.autocommits {
		tx, err = s.db.BeginTx(ctx, &opts)
		return tx, func() { _ = tx.Rollback() }, err
	}
	c, err := s.db.Conn(ctx)
	if err != nil {
		return nil, nil, err
	}
	session := &mysqlSession{Conn: c}
	if tx, err = session.begin(ctx, opts, writes); err != nil {
		session.release(ctx)
		return nil, nil, err
	}
	return tx, func() { _ = tx.Rollback(); session.release(ctx) }, nil
}

// view calls read with a conn that sees one state of the database throughout.
func (s *Store) view(ctx context.Context, patience time.Duration, read func(*conn, state) error) error {
	if err := s.usable(); err != nil {
		return err
	}
	c, release := s.connect(ctx, patience)
	defer release()
	tx, end, err := s.begin(c.ctx, s.grammar.snapshot, false)
	if err != nil {
		return c.cause(err)
	}
	defer func() {
		c.await()
		end()
	}()
	c.db = tx
	now, err := c.readState()
	if err != nil {
		return err
	}
	return read(c, now)
}

// transact commits what write does. It starts again only when the database has said
// that the transaction lost to another. After any other failure, such as a broken
// connection, the commit may have happened.
func (s *Store) transact(ctx context.Context, write func(*sql.Tx) error) error {
	opts := s.grammar.writing
	for attempt, backoff := 1, time.Millisecond; ; attempt, backoff = attempt+1, min(2*backoff, maxBackoff) {
		err := s.attempt(ctx, opts, write)
		switch {
		case mentions(err, mysqlStatementLog) && opts.Isolation != sql.LevelRepeatableRead:
			opts.Isolation = sql.LevelRepeatableRead // such a log refuses writes at a looser level
		case !isAborted(err) || attempt >= maxAttempts:
			return err
		case !sleep(ctx, rand.N(backoff)):
			return errors.Join(ctx.Err(), err)
		}
	}
}

func (s *Store) attempt(ctx context.Context, opts sql.TxOptions, write func(*sql.Tx) error) error {
	tx, end, err := s.begin(ctx, opts, true)
	if err != nil {
		return err
	}
	defer end()
	if err := write(tx); err != nil {
		return err
	}
	return tx.Commit()
}

// isAborted reports whether a transaction has failed, and committed nothing, because it
// conflicted with another.
func isAborted(err error) bool {
	const serializationFailure, deadlock = "40001", "40P01"
	return hasState(err, serializationFailure, deadlock) ||
		mentions(err, mysqlDeadlock, mysqlRowChanged, mysqlNoSavepoint, mysqlDuplicate)
}

// hasState reports whether err is PostgreSQL's, with one of these codes.
func hasState(err error, codes ...string) bool {
	var postgres interface{ SQLState() string }
	return errors.As(err, &postgres) && slices.Contains(codes, postgres.SQLState())
}

// mentions goes by the message, since each driver has its own type of error. It
// reads only the innermost error, since those around it quote names that users chose.
func mentions(err error, texts ...string) bool {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err != nil && slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(err.Error(), text) })
}
