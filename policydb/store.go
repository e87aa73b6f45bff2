// Package policydb keeps policies in an SQL database, and keeps every copy of a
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
// The copies never talk to each other. docs/database.md says what the package
// promises, and what it asks of the database.
package policydb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/verdict/verdict"
)

// The kinds of error, for [errors.Is]. A policy that does not parse or compile
// gives [verdict.Problems] instead.
var (
	// ErrInvalid is a name, an attachment or a change that cannot be stored.
	ErrInvalid = errors.New("invalid change")
	// ErrNotFound is a [Delete] of a policy that is not there.
	ErrNotFound = errors.New("no such policy")
	// ErrConflict is an [IfRevision] that does not hold.
	ErrConflict = errors.New("the set has changed since it was read")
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
	compile []verdict.Option
}

// An Option changes which policies a [Store] and its watchers accept.
type Option func(*Store)

// WithParseOptions parses each policy with opts, when it is written and when it
// is loaded. Use it to pin the dialect, the kind and the size.
func WithParseOptions(opts ...verdict.ParseOption) Option {
	return func(s *Store) { s.parse = append(s.parse, opts...) }
}

// WithCompileOptions compiles with opts, when a policy is written and when a
// set is loaded.
func WithCompileOptions(opts ...verdict.Option) Option {
	return func(s *Store) { s.compile = append(s.compile, opts...) }
}

// New returns a Store on db, which the caller still owns and closes. It makes
// no query.
func New(db *sql.DB, engine Engine, opts ...Option) (*Store, error) {
	s := &Store{db: db, grammar: grammars[engine]}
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
	return s, nil
}

func (s *Store) usable() error {
	if s == nil || s.db == nil {
		return errors.New("policydb: the Store was not made by New")
	}
	return nil
}

// build parses and compiles policies. It reports the problems of them all.
func (s *Store) build(policies []Policy, opts ...verdict.ParseOption) (*verdict.Set, error) {
	var all verdict.Problems
	parsed := make([]*verdict.Policy, 0, len(policies))
	for _, p := range policies {
		policy, err := verdict.Parse(p.Text, slices.Concat(s.parse, opts, []verdict.ParseOption{verdict.WithName(p.Name)})...)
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
	return verdict.Compile(parsed, s.compile...)
}

// Read returns the policies of a set in order of name, and the revision that
// last changed the set, for [IfRevision]. A set exists while it has a policy;
// one that does not exist has the revision 0.
//
// If the set's rows were changed by hand, the error is [ErrDamaged].
func (s *Store) Read(ctx context.Context, set string) ([]Policy, Revision, error) {
	if err := checkName("set", set); err != nil {
		return nil, 0, err
	}
	var stored *storedSet
	err := s.view(ctx, 0, func(c *conn, _ state) error {
		sets, err := c.readSets([]string{set})
		stored = sets[set]
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	policies, err := stored.policies()
	if err != nil {
		return nil, 0, inSet(set, err)
	}
	return policies, stored.revision, nil
}

// Names returns the names of all sets, sorted by their bytes.
func (s *Store) Names(ctx context.Context) (names []string, err error) {
	err = s.view(ctx, 0, func(c *conn, _ state) error {
		names, err = c.readNames()
		return err
	})
	return names, err
}

func inSet(set string, err error) error { return fmt.Errorf("set %q: %w", set, err) }
