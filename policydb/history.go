package policydb

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"
)

const defaultHistory = 100

// WithHistory keeps the last n revisions of each scope that the Store writes, and erases
// those before. The default is 100. With 0 it keeps none.
func WithHistory(n int) Option {
	return func(s *Store) { s.history = n }
}

// By names a write's author in the history. The name is held to the rule for a set's.
func By(author string) Change { return Change{kind: sign, name: author} }

// A Record is one write in the history of a scope.
//
// A write that was not recorded has only its Revision. It was made before [Store.Init] added
// the history, or by a program that keeps none, or is the last of those that were erased.
type Record struct {
	Revision Revision
	Time     time.Time // by the writer's clock
	Author   string    // empty unless the write had [By]

	// Before has each policy that the write changed, as it was, in order of name. One that it
	// added has no Text. An account has parts such as "policy/NAME" and "user/NAME" here.
	Before []Policy
}

// A storedRecord is a row of verdict_history. The rows that the write replaced or deleted are
// in verdict_history_rows.
type storedRecord struct {
	Record
	previous    Revision // at which the scope had last changed; 0 if it did not exist
	found, left string   // the fingerprints of its manifest before and after
	names       []string // of the rows that differ
}

const recordColumns = "revision, written, author, previous, sum_before, sum_after, changed"

// record adds a write to the history. It copies old rows, so it must come before they change.
func (w *writing) record(c *conn, keep int, author string) error {
	if err := w.erase(c, keep); err != nil || keep == 0 {
		return err
	}
	var records [][]any
	now, by := time.Now().UnixMicro(), sql.NullString{String: author, Valid: author != ""}
	for _, s := range w.sets {
		changed, old := s.before.differences(s.after)
		copyRows := "INSERT INTO verdict_history_rows (set_name, revision, name, attached_to, document)" +
			" SELECT set_name, ?, name, attached_to, document FROM " + tablesOf(s.key).rows
		if err := c.execNamed(copyRows, s.key, old, w.revision); err != nil {
			return err
		}
		names, _ := json.Marshal(changed) // strings always can be
		found, left := s.before.fingerprint(), s.after.fingerprint()
		records = append(records, []any{s.key, w.revision, now, by, int64(s.previous), found, left, string(names)})
	}
	return c.insert("verdict_history (set_name, "+recordColumns+")", records, "")
}

// erase makes room for one more record of each scope. It also erases those that lie ahead,
// as they do when the other tables alone were restored.
func (w *writing) erase(c *conn, keep int) error {
	recorded := map[string][]int64{}
	err := c.queryIn("SELECT set_name, revision FROM verdict_history", w.keys(), "", func(r *sql.Rows) error {
		var key string
		var revision int64
		err := r.Scan(&key, &revision)
		recorded[key] = append(recorded[key], revision)
		return err
	})
	if err != nil {
		return err
	}
	for key, revisions := range inOrder(recorded) {
		slices.Sort(revisions)
		past, _ := slices.BinarySearch(revisions, w.revision)
		surplus := min(past+1-keep, past)
		var spans [][]any
		if surplus > 0 {
			spans = append(spans, []any{key, revisions[0], revisions[surplus-1]})
		}
		if past < len(revisions) {
			spans = append(spans, []any{key, revisions[past], revisions[len(revisions)-1]})
		}
		for _, span := range spans {
			for _, table := range []string{"verdict_history", "verdict_history_rows"} {
				err := c.exec("DELETE FROM "+table+" WHERE set_name = ? AND revision BETWEEN ? AND ?", span...)
				if err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// readRecords returns the records of a scope up to a revision, latest first, without Before.
func (c *conn) readRecords(key string, last Revision) (records []storedRecord, err error) {
	if err := c.needLaterTables(); err != nil {
		return nil, err
	}
	const selection = "SELECT " + recordColumns + " FROM verdict_history" +
		" WHERE set_name = ? AND revision <= ? ORDER BY revision DESC"
	err = c.query(selection, []any{key, int64(last)}, func(rows *sql.Rows) error {
		var r storedRecord
		var written int64
		var author, names []byte
		if err := rows.Scan(&r.Revision, &written, &author, &r.previous, &r.found, &r.left, &names); err != nil {
			return err
		}
		r.Time, r.Author = time.UnixMicro(written).UTC(), string(author)
		err := json.Unmarshal(names, &r.names)
		records = append(records, r)
		return err
	})
	return records, err
}

// undo takes rows back to before a record. It deletes those that the write added.
func (c *conn) undo(key string, record storedRecord, rows map[string]row) error {
	for _, name := range record.names {
		delete(rows, name)
	}
	const selection = "SELECT set_name, name, attached_to, document FROM verdict_history_rows" +
		" WHERE set_name = ? AND revision = ?"
	return c.query(selection, []any{key, int64(record.Revision)}, func(r *sql.Rows) error {
		_, old, err := scanRow(r)
		rows[old.name] = old
		return err
	})
}

// History returns up to n writes to a scope, the latest first. A scope that has been
// removed still has its history.
func (s *Store) History(ctx context.Context, scope Scope, n int) (history []Record, err error) {
	if err := scope.check(); err != nil {
		return nil, err
	}
	err = s.view(ctx, 0, func(c *conn, now state) error {
		records, err := c.readRecords(scope.key, now.revision)
		if err != nil {
			return err
		}
		if records, err = c.addUnrecorded(scope.key, records); err != nil {
			return err
		}
		for _, record := range records[:min(max(n, 0), len(records))] {
			rows := map[string]row{}
			if err := c.undo(scope.key, record, rows); err != nil {
				return err
			}
			for _, name := range record.names {
				old := Policy{Name: name, Text: rows[name].text}
				if old.Text != nil && isSet(scope.key) {
					old, _ = rows[name].policy() // an attachment that was damaged by hand is left out
				}
				record.Before = append(record.Before, old)
			}
			history = append(history, record.Record)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return history, nil
}

// addUnrecorded adds a bare record for each other write that has left a trace, so that the
// history does not pass for whole where it is not.
func (c *conn) addUnrecorded(key string, records []storedRecord) ([]storedRecord, error) {
	heads, err := c.readHeads([]string{key}, "NULL")
	if err != nil {
		return nil, err
	}
	writes := map[Revision]bool{heads[key].revision: true}
	if len(records) > 0 {
		const since = "SELECT revision FROM verdict_changes WHERE set_name = ? AND revision > ?"
		err = c.query(since, []any{key, int64(records[len(records)-1].Revision)}, func(r *sql.Rows) error {
			var revision Revision
			err := r.Scan(&revision)
			writes[revision] = true
			return err
		})
	}
	for _, r := range records { // the latest first, so that previous has not been dealt with
		writes[r.previous] = true
		delete(writes, r.Revision)
	}
	delete(writes, 0)
	for revision := range writes {
		records = append(records, storedRecord{Record: Record{Revision: revision}})
	}
	slices.SortFunc(records, func(a, b storedRecord) int { return cmp.Compare(b.Revision, a.Revision) })
	return records, err
}

// Revert makes a scope what it was at a revision. That is a new write, which is checked as
// any other is, and also has the changes in with, such as [By].
//
// It never guesses. The error is [ErrNoHistory] if the revision is from before the records
// that are kept, or if a change that it would have to undo was not recorded.
func (s *Store) Revert(ctx context.Context, scope Scope, to Revision, with ...Change) (Revision, error) {
	if err := scope.check(); err != nil {
		return 0, err
	}
	back := Change{kind: replace, scope: scope}
	err := s.view(ctx, 0, func(c *conn, now state) (err error) {
		if to < 1 || to > now.revision {
			return fmt.Errorf("%w: the revisions so far are 1 to %d", ErrNoHistory, now.revision)
		}
		back.policies, err = c.readAsOf(scope.key, to, now.revision)
		return err
	})
	if err != nil {
		return 0, inSet(scope.key, err)
	}
	return s.Write(ctx, append([]Change{back}, with...)...)
}

// readAsOf undoes the writes since a revision, and holds the result to the fingerprint that the
// scope had then. So it cannot be misled by a write that left no record, or by damage.
func (c *conn) readAsOf(key string, then, now Revision) ([]Policy, error) {
	records, err := c.readRecords(key, now)
	if err != nil {
		return nil, err
	}
	stored, err := c.readWhole(key)
	if err != nil {
		return nil, err
	}
	rows := map[string]row{}
	for _, r := range stored.rows {
		rows[r.name] = r
	}
	m, _ := stored.parseManifest()
	since, want := stored.revision, m.fingerprint()
	for len(records) > 0 && records[0].Revision > then {
		if err := c.undo(key, records[0], rows); err != nil {
			return nil, err
		}
		since, want, records = records[0].previous, records[0].found, records[1:]
	}
	if len(records) > 0 && records[0].Revision == then {
		since, want = then, records[0].left
	}
	if since == 0 || since > then {
		return nil, fmt.Errorf("%w: there is no record of it at revision %d", ErrNoHistory, then)
	}
	m = manifest{}
	for name, r := range inOrder(rows) {
		m = append(m, listing{name, r.checksum()})
	}
	if m.fingerprint() != want {
		return nil, fmt.Errorf("%w: a change since revision %d was not recorded", ErrNoHistory, then)
	}
	return m.policies(slices.Collect(maps.Values(rows)))
}
