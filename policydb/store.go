// Package policydb keeps policies and accounts in an SQL database, and keeps every copy of a
// service in step with it. It works on PostgreSQL, MySQL and SQLite, through
// [database/sql] and the driver that the program brings.
//
// Policies are stored by set and name. A set is what is compiled and asked as
// one: a tenant's policies, say. A [Store] checks and writes them, and numbers
// each write with a [Revision]. A [Watcher] follows the database and decides
// requests from memory:
//
//	revision, err := store.Write(ctx, policydb.Delete("acme", "contractors"))
//	…
//	err = watcher.Wait(ctx, revision)
//	…
//	decision := watcher.Evaluate("acme", request)
//
// An [Account] has users, groups and roles, and is asked with [Watcher.Caller].
//
// The copies never talk to each other. docs/database.md says what the package
// promises, and what it asks of the database.
package policydb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/verdict/verdict"
)

// The kinds of error, for [errors.Is]. A policy that does not parse or compile
// gives [verdict.Problems] instead.
var (
	// ErrInvalid is a name, an attachment or a change that cannot be stored.
	ErrInvalid = errors.New("invalid change")
	// ErrNotFound is a change that names a policy, or a part of an account, that is not there.
	ErrNotFound = errors.New("no such policy")
	// ErrInUse is the deletion of a policy that is attached, or of a group that has members.
	ErrInUse = errors.New("in use")
	// ErrNoHistory is a [Store.Revert] to a revision that the history does not reach.
	ErrNoHistory = errors.New("the history does not lead back there")
	// ErrConflict is an [IfRevision] that does not hold.
	ErrConflict = errors.New("the set has changed since it was read")
	// ErrQuota is a set that is over [WithQuota], or on its own over [WithMaxMemory].
	ErrQuota = errors.New("the set is too large")
	// ErrDamaged is a set whose rows are not as this package wrote them.
	ErrDamaged = errors.New("the rows are not as they were written")
	// ErrRestored is a database that has lost writes which a [Watcher] had seen.
	ErrRestored = errors.New("the database has gone back to an earlier state")
	// ErrFormat is a database without the tables, or with tables of another format.
	ErrFormat = errors.New("the policy tables cannot be used")
)

// A Revision numbers a write. The writes to all sets share one sequence, which
// starts at 1 and follows the order of their commits.
type Revision int64

// A Store reads and writes the policies in one database. It is safe for
// concurrent use. Make one with [New].
type Store struct {
	db      *sql.DB
	grammar *grammar
	parse   []verdict.ParseOption
	onWrite []verdict.ParseOption
	compile []verdict.Option
	quota   Quota
	history int // how many revisions of a scope to keep

	upgraded atomic.Bool // [laterTables] have been found
}

// An Option changes which policies a [Store] and its watchers accept.
type Option func(*Store)

// WithParseOptions parses each policy with opts, when it is written and when it
// is loaded. Use it to pin the dialect, the kind and the size.
func WithParseOptions(opts ...verdict.ParseOption) Option {
	return func(s *Store) { s.parse = append(s.parse, opts...) }
}

// WithWriteOptions parses each policy with opts too, but only when it is written. Use it
// for limits such as [verdict.WithMaxCost]: with [WithParseOptions], a new or a lower limit
// would make each set that has a policy over it deny everything.
func WithWriteOptions(opts ...verdict.ParseOption) Option {
	return func(s *Store) { s.onWrite = append(s.onWrite, opts...) }
}

// WithCompileOptions compiles with opts, when a policy is written and when a
// set is loaded.
func WithCompileOptions(opts ...verdict.Option) Option {
	return func(s *Store) { s.compile = append(s.compile, opts...) }
}

// New returns a Store on db, which the caller still owns and closes. It makes
// no query.
func New(db *sql.DB, engine Engine, opts ...Option) (*Store, error) {
	s := &Store{db: db, grammar: grammars[engine], history: defaultHistory}
	if db == nil {
		return nil, errors.New("policydb: the database is nil")
	}
	if s.grammar == nil {
		return nil, fmt.Errorf("policydb: unknown engine %q; want %s, %s or %s", engine, Postgres, MySQL, SQLite)
	}
	for _, opt := range opts {
		if opt != nil {
			opt(s)
		}
	}
	if min(s.quota.Policies, s.quota.Bytes, s.quota.Entities, s.history) < 0 {
		return nil, errors.New("policydb: a quota or a limit is negative")
	}
	return s, nil
}

func (s *Store) usable() error {
	if s == nil || s.db == nil {
		return errors.New("policydb: the Store was not made by New")
	}
	return nil
}

// check reports whether policies may be written.
func (s *Store) check(policies []Policy) error {
	parsed, err := s.parseAll(policies, s.onWrite...)
	if err == nil {
		_, err = verdict.Compile(parsed, s.compile...)
	}
	return err
}

// parseAll reports the problems of all the policies.
func (s *Store) parseAll(policies []Policy, opts ...verdict.ParseOption) ([]*verdict.Policy, error) {
	var all verdict.Problems
	parsed := make([]*verdict.Policy, 0, len(policies))
	for _, p := range policies {
		named := append(slices.Concat(s.parse, opts), verdict.WithName(p.Name))
		policy, err := verdict.Parse(p.Text, named...)
		var problems verdict.Problems
		switch {
		case errors.As(err, &problems):
			all = append(all, problems...)
		case err != nil:
			return nil, err
		default:
			if !p.Everyone {
				policy.AttachedTo = append([]string{}, p.AttachedTo...) // nil would be everyone
			}
			parsed = append(parsed, policy)
		}
	}
	if all != nil {
		return nil, all
	}
	return parsed, nil
}

// Read returns the policies of a set in order of name, and the revision that
// last changed the set, for [IfRevision]. A set exists while it has a policy;
// one that does not exist has the revision 0.
//
// If the set's rows were changed by hand, the error is [ErrDamaged].
func (s *Store) Read(ctx context.Context, set string) ([]Policy, Revision, error) {
	return s.read(ctx, Set(set))
}

func (s *Store) read(ctx context.Context, scope Scope) ([]Policy, Revision, error) {
	if err := scope.check(); err != nil {
		return nil, 0, err
	}
	var stored *storedSet
	err := s.view(ctx, 0, func(c *conn, _ state) (err error) {
		stored, err = c.readWhole(scope.key)
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	m, err := stored.parseManifest()
	if err != nil {
		return nil, 0, inSet(scope.key, err)
	}
	policies, err := m.policies(stored.rows)
	if err != nil {
		return nil, 0, inSet(scope.key, err)
	}
	return policies, stored.revision, nil
}

// Names returns the names of all sets, sorted by their bytes.
func (s *Store) Names(ctx context.Context) (names []string, err error) {
	err = s.view(ctx, 0, func(c *conn, _ state) error {
		names, err = c.readNames(setTables)
		return err
	})
	return names, err
}
