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
	p, err := s.plan(changes)
	if err != nil {
		return 0, err
	}
	var revision Revision
	err = s.transact(ctx, func(tx *sql.Tx) (err error) {
		revision, err = s.write(ctx, tx, p)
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
	p, err := s.plan(changes)
	if err != nil {
		return 0, err
	}
	return s.write(ctx, tx, p)
}

func (s *Store) write(ctx context.Context, tx *sql.Tx, p plan) (Revision, error) {
	c := &conn{ctx: ctx, db: tx, grammar: s.grammar, upgraded: &s.upgraded, writing: true}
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
	w := writing{before: before, revision: int64(before.revision) + 1, edits: map[string]*edit{}}
	if err := w.prepare(c, p.edits, s.quota); err != nil {
		return 0, err
	}
	upgraded, err := c.isUpgraded()
	if upgraded {
		err = w.record(c, s.history, p.author)
	}
	if err == nil {
		err = w.run(c)
	}
	if err == nil {
		err = c.checkTransaction()
	}
	if err != nil {
		_ = tx.Rollback() // the connection may be gone, which does the same
		return 0, err
	}
	return Revision(w.revision), nil
}

// A writing is what one revision does.
type writing struct {
	before   state
	revision int64
	edits    map[string]*edit // those that write, by key
	sets     []transition     // for each of them, in order of key
}

// A transition takes a scope from one manifest to the next.
type transition struct {
	key           string
	previous      Revision
	before, after manifest // before is nil if it was unreadable
}

// prepare finds out whether the edits may be made. It writes nothing.
func (w *writing) prepare(c *conn, edits map[string]*edit, quota Quota) error {
	keys := slices.Sorted(maps.Keys(edits))
	if len(accountTables.keysIn(keys)) > 0 {
		if err := c.needLaterTables(); err != nil {
			return err
		}
	}
	stored, err := c.readHeads(keys, "manifest")
	if err != nil {
		return err
	}
	for _, key := range keys {
		e, t, err := c.edited(stored[key], edits[key], quota)
		if err != nil {
			return inSet(key, err)
		}
		if e.writes() {
			w.edits[key], w.sets = e, append(w.sets, t)
		}
	}
	return c.checkShares(w.edits)
}

// edited returns the rows and the manifest that an edit leads to, if it may be made. The
// manifest is never rebuilt from the rows, so that a write to one policy cannot make
// damage to another look right.
func (c *conn) edited(stored *storedSet, e *edit, quota Quota) (_ *edit, t transition, err error) {
	t = transition{key: stored.key, previous: stored.revision}
	for _, revision := range e.expected {
		if revision != stored.revision {
			return nil, t, fmt.Errorf("%w: its revision is %d, not %d", ErrConflict, stored.revision, revision)
		}
	}
	t.before, err = stored.parseManifest()
	if err != nil && !e.replaced && !slices.ContainsFunc(e.steps, func(s step) bool { return s.kind == replace }) {
		return nil, t, err
	}
	if !isSet(t.key) {
		if e, err = c.resolve(t.key, t.before, e); err != nil {
			return nil, t, err
		}
	}
	for _, name := range e.needed {
		if _, listed := t.before.find(name); !listed {
			if err := c.needRow(t.key, name, notFound(name)); err != nil {
				return nil, t, err
			}
		}
	}
	if !e.replaced {
		t.after = t.before
	}
	t.after = t.after.with(e.rows)
	if len(t.after) > maxPolicies {
		return nil, t, fmt.Errorf("%w: a set may have %d policies, and an account as many parts", ErrInvalid, maxPolicies)
	}
	return e, t, c.checkQuota(quota, t.key, e, t.before, t.after)
}

// needRow lets a row that was added by hand be deleted.
func (c *conn) needRow(set, name string, missing error) error {
	err := c.query("SELECT 1 FROM "+tablesOf(set).rows+" WHERE set_name = ? AND name = ?", []any{set, name},
		func(*sql.Rows) error { missing = nil; return nil })
	if err != nil {
		return err
	}
	return missing
}

func (w *writing) keys() []string {
	keys := make([]string, len(w.sets))
	for i, t := range w.sets {
		keys[i] = t.key
	}
	return keys
}

func (w *writing) run(c *conn) error {
	var changes [][]any
	for _, t := range w.sets {
		changes = append(changes, []any{w.revision, t.key, w.before.stamp})
	}
	return inTurn(
		func() error { return w.writeTo(c, setTables) },
		func() error { return w.writeTo(c, accountTables) },
		func() error { return c.writeShares(w.edits) },
		// This revision has rows already if verdict_state alone was set back.
		func() error {
			return c.exec("DELETE FROM verdict_changes WHERE revision IN (?, ?)", w.revision-keptRevisions, w.revision)
		},
		func() error { return c.insert("verdict_changes (revision, set_name, parent)", changes, "") },
		func() error {
			return c.exec("UPDATE verdict_state SET revision = ?, stamp = ? WHERE id = 1", w.revision, rand.Int64())
		},
	)
}

// writeTo writes the scopes that one pair of tables holds.
func (w *writing) writeTo(c *conn, tables tablePair) error {
	var changed, replaced []string
	var heads, rows [][]any
	for _, t := range w.sets {
		if tablesOf(t.key) != tables {
			continue
		}
		e := w.edits[t.key]
		var deleted []string
		for name, r := range inOrder(e.rows) {
			if r != nil {
				rows = append(rows, []any{t.key, name, r.attachedTo, r.text})
			} else {
				deleted = append(deleted, name)
			}
		}
		if e.replaced {
			replaced = append(replaced, t.key)
		} else if err := c.execNamed("DELETE FROM "+tables.rows, t.key, deleted); err != nil {
			return err
		}
		changed = append(changed, t.key)
		if len(t.after) > 0 {
			heads = append(heads, []any{t.key, w.revision, t.after.String()})
		}
	}
	return inTurn(
		func() error { return c.delete("DELETE FROM "+tables.rows+" WHERE set_name IN ", replaced) },
		func() error { return c.delete("DELETE FROM "+tables.heads+" WHERE set_name IN ", changed) },
		func() error {
			return c.insert(tables.rows+" (set_name, name, attached_to, document)", rows, c.grammar.upsert)
		},
		func() error { return c.insert(tables.heads+" (set_name, revision, manifest)", heads, "") },
	)
}

// inTurn stops at the first step that fails.
func inTurn(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}
