package policydb

import (
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/words"
)

// A storedSet is what the tables hold of one set, not yet checked.
type storedSet struct {
	listed   bool // it has a row in verdict_sets
	revision Revision
	manifest []byte
	rows     []row
}

// readHeads returns a storedSet for each name, without its rows. Here and in
// readSets, every column is scanned as bytes: whatever a row holds, it cannot
// fail the query and so stop the other sets.
func (c *conn) readHeads(names []string) (map[string]*storedSet, error) {
	sets := make(map[string]*storedSet, len(names))
	for _, name := range names {
		sets[name] = &storedSet{}
	}
	err := c.queryIn("SELECT set_name, revision, manifest FROM verdict_sets", names, func(r *sql.Rows) error {
		var name, revision, manifest []byte
		err := r.Scan(&name, &revision, &manifest)
		if set := sets[string(name)]; set != nil {
			number, _ := strconv.ParseInt(string(revision), 10, 64)
			*set = storedSet{listed: true, revision: Revision(number), manifest: manifest}
		}
		return err
	})
	return sets, err
}

// readSets returns a storedSet for each name.
func (c *conn) readSets(names []string) (map[string]*storedSet, error) {
	sets, err := c.readHeads(names)
	if err != nil {
		return nil, err
	}
	err = c.queryIn("SELECT set_name, name, attached_to, document FROM verdict_policies", names, func(r *sql.Rows) error {
		var of, name, attachedTo, text []byte
		err := r.Scan(&of, &name, &attachedTo, &text)
		if set := sets[string(of)]; set != nil {
			set.rows = append(set.rows, row{string(name), string(attachedTo), text})
		}
		return err
	})
	return sets, err
}

func (c *conn) queryIn(selection string, sets []string, each func(*sql.Rows) error) error {
	for batch := range slices.Chunk(sets, batchRows) {
		if err := c.query(selection+" WHERE set_name IN "+placeholders(len(batch)), arguments(batch), each); err != nil {
			return err
		}
	}
	return nil
}

// readNames asks both tables, so that a set is found even if it has lost its
// rows in one of them.
func (c *conn) readNames() ([]string, error) {
	names := map[string]bool{}
	for _, table := range []string{"verdict_sets", "verdict_policies"} {
		if err := c.query("SELECT set_name FROM "+table, nil, func(r *sql.Rows) error { return scanName(r, names) }); err != nil {
			return nil, err
		}
	}
	return slices.Sorted(maps.Keys(names)), nil
}

func scanName(r *sql.Rows, into map[string]bool) error {
	var name []byte
	err := r.Scan(&name)
	into[string(name)] = true
	return err
}

func (s *storedSet) exists() bool { return s.listed || s.rows != nil }

func (s *storedSet) parseManifest() (manifest, error) {
	if !s.listed {
		return manifest{}, nil
	}
	return parseManifest(s.manifest)
}

// policies returns the set's policies in order of name, if they are exactly
// those that were written.
func (s *storedSet) policies() ([]Policy, error) {
	written, err := s.parseManifest()
	if err != nil {
		return nil, err
	}
	slices.SortFunc(s.rows, func(a, b row) int { return strings.Compare(a.name, b.name) })
	var policies []Policy
	for _, r := range s.rows {
		checksum, listed := written[r.name]
		p, err := r.policy()
		switch {
		case !listed:
			return nil, damaged(r.name, "is not in the set's list")
		case checksum != r.checksum() || err != nil:
			return nil, damaged(r.name, "has been altered")
		}
		delete(written, r.name)
		policies = append(policies, p)
	}
	if len(written) > 0 {
		return nil, damaged(slices.Min(slices.Collect(maps.Keys(written))), "is missing")
	}
	return policies, nil
}

func damaged(policy, how string) error {
	return fmt.Errorf("%w: the policy %s %s; put it again or delete it", ErrDamaged, words.Quote(policy), how)
}

// A history is what happened between two states.
type history struct {
	changed  map[string]bool // the sets, if complete
	complete bool            // false: any set may have changed
	restored bool            // the later state does not descend from the earlier
}

func (c *conn) readHistory(from, to state) (history, error) {
	if to.revision <= from.revision {
		return history{complete: to == from, restored: to != from}, nil
	}
	h := history{changed: map[string]bool{}}
	revisions := map[Revision]bool{}
	err := c.query("SELECT revision, set_name, parent FROM verdict_changes WHERE revision > ? AND revision <= ?",
		[]any{int64(from.revision), int64(to.revision)}, func(r *sql.Rows) error {
			var revision Revision
			var name, parent []byte
			if r.Scan(&revision, &name, &parent) == nil {
				revisions[revision], h.changed[string(name)] = true, true
				h.restored = h.restored || revision == from.revision+1 && string(parent) != strconv.FormatInt(from.stamp, 10)
			}
			return nil // an unreadable row leaves the history incomplete
		})
	h.complete = !h.restored && Revision(len(revisions)) == to.revision-from.revision
	return h, err
}
