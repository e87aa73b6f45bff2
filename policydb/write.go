package policydb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
)

// keptRevisions is how far back verdict_changes goes. A Watcher that is further
// behind reads all its sets again.
const keptRevisions = 100_000

// Write makes changes, in order, in one transaction, and returns its revision.
//
// If a policy does not parse or compile, the error is [verdict.Problems]. With
// that error, or one of this package's, nothing has changed. If the connection
// fails during the commit, the write may have happened or not, but not in part.
// A transaction that the database aborts for a conflict is tried again.
func (s *Store) Write(ctx context.Context, changes ...Change) (Revision, error) {
	edits, err := s.plan(changes)
	if err != nil {
		return 0, err
	}
	var revision Revision
	err = s.transact(ctx, func(tx *sql.Tx) (err error) {
		revision, err = s.write(ctx, tx, edits)
		return err
	})
	if err != nil {
		return 0, err
	}
	return revision, nil
}

// WriteTx is [Store.Write] inside the caller's transaction, which must be on
// the Store's database. The revision counts once tx commits. Until tx ends,
// every other write of policies waits, so keep it short. Where tx is
// repeatable-read or stricter, the database may abort it for another's write.
//
// After [verdict.Problems] or one of this package's errors, nothing has been
// written. If the database fails once writing has begun, tx is rolled back, so
// that half a write cannot be committed. On Galera, that needs autocommit off.
func (s *Store) WriteTx(ctx context.Context, tx *sql.Tx, changes ...Change) (Revision, error) {
	if tx == nil {
		return 0, errors.New("policydb: the transaction is nil")
	}
	edits, err := s.plan(changes)
	if err != nil {
		return 0, err
	}
	return s.write(ctx, tx, edits)
}

func (s *Store) write(ctx context.Context, tx *sql.Tx, edits map[string]*edit) (Revision, error) {
	c := &conn{ctx: ctx, db: tx, grammar: s.grammar, writing: true}
	if err := c.markTransaction(); err != nil {
		return 0, err
	}
	// Each writer holds this row's lock until it commits. So revisions become
	// visible in the order of their numbers, and a Watcher cannot skip one.
	if err := c.exec("UPDATE verdict_state SET revision = revision WHERE id = 1"); err != nil {
		return 0, explainMissingTable(err)
	}
	before, err := c.readState()
	if err != nil {
		return 0, err
	}
	names := slices.Sorted(maps.Keys(edits))
	stored, err := c.readHeads(names, "manifest")
	if err != nil {
		return 0, err
	}
	w := writing{before: before, revision: int64(before.revision) + 1, deleted: map[string][]string{}}
	for _, name := range names {
		m, err := c.edited(name, stored[name], edits[name], s.quota)
		if err != nil {
			return 0, inSet(name, err)
		}
		w.add(name, edits[name], m)
	}
	if err = w.run(c); err == nil {
		err = c.checkTransaction()
	}
	if err != nil {
		_ = tx.Rollback() // the connection may be gone, which does the same
		return 0, err
	}
	return Revision(w.revision), nil
}

// edited returns the manifest that a set has after an edit, if the edit may be
// made. It is never rebuilt from the rows, so that a write to one policy cannot
// make damage to another look right.
func (c *conn) edited(set string, stored *storedSet, e *edit, quota Quota) (manifest, error) {
	for _, revision := range e.expected {
		if revision != stored.revision {
			return nil, fmt.Errorf("%w: its revision is %d, not %d", ErrConflict, stored.revision, revision)
		}
	}
	m, damage := stored.parseManifest()
	if damage != nil && !e.replaced {
		return nil, damage
	}
	for _, name := range e.needed {
		if _, listed := m.find(name); !listed {
			if err := c.needRow(set, name); err != nil {
				return nil, err
			}
		}
	}
	before := m
	if e.replaced {
		m = nil
	}
	m = m.with(e.rows)
	if len(m) > maxPolicies {
		return nil, fmt.Errorf("%w: a set may have %d policies", ErrInvalid, maxPolicies)
	}
	return m, c.checkQuota(quota, set, e, before, m)
}

// needRow lets a row that was added by hand be deleted.
func (c *conn) needRow(set, name string) error {
	missing := notFound(name)
	err := c.query("SELECT 1 FROM verdict_policies WHERE set_name = ? AND name = ?", []any{set, name},
		func(*sql.Rows) error { missing = nil; return nil })
	if err != nil {
		return err
	}
	return missing
}

// A writing is the rows that one revision deletes and inserts.
type writing struct {
	before   state
	revision int64

	changed, replaced       []string            // sets
	deleted                 map[string][]string // policies, by set
	policies, sets, changes [][]any
}

func (w *writing) add(set string, e *edit, m manifest) {
	if !e.writes() {
		return
	}
	w.changed = append(w.changed, set)
	if e.replaced {
		w.replaced = append(w.replaced, set)
	}
	for _, name := range slices.Sorted(maps.Keys(e.rows)) {
		if r := e.rows[name]; r != nil {
			w.policies = append(w.policies, []any{set, name, r.attachedTo, r.text})
		} else if !e.replaced {
			w.deleted[set] = append(w.deleted[set], name)
		}
	}
	if len(m) > 0 {
		w.sets = append(w.sets, []any{set, w.revision, m.String()})
	}
	w.changes = append(w.changes, []any{w.revision, set, w.before.stamp})
}

func (w *writing) run(c *conn) error {
	for set, names := range w.deleted {
		for where, args := range c.grammar.named(set, names) {
			if err := c.exec("DELETE FROM verdict_policies"+where, args...); err != nil {
				return err
			}
		}
	}
	for _, step := range []func() error{
		func() error { return c.delete("DELETE FROM verdict_policies WHERE set_name IN ", w.replaced) },
		func() error { return c.delete("DELETE FROM verdict_sets WHERE set_name IN ", w.changed) },
		// This revision has rows already if verdict_state alone was set back.
		func() error {
			return c.exec("DELETE FROM verdict_changes WHERE revision IN (?, ?)", w.revision-keptRevisions, w.revision)
		},
		func() error {
			return c.insert("verdict_policies (set_name, name, attached_to, document)", w.policies, c.grammar.upsert)
		},
		func() error { return c.insert("verdict_sets (set_name, revision, manifest)", w.sets, "") },
		func() error { return c.insert("verdict_changes (revision, set_name, parent)", w.changes, "") },
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return c.exec("UPDATE verdict_state SET revision = ?, stamp = ? WHERE id = 1", w.revision, rand.Int64())
}
