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
	key      string
	listed   bool // it has a row in verdict_sets
	revision Revision
	manifest []byte
	rows     []row
}

// readHeads returns a storedSet for each name, without its rows. manifest is the SQL for
// that column. Here and in addRows, every column is scanned as bytes: whatever a row
// holds, it cannot fail the query and so stop the other sets.
func (c *conn) readHeads(names []string, manifest string) (map[string]*storedSet, error) {
	sets := make(map[string]*storedSet, len(names))
	for _, name := range names {
		sets[name] = &storedSet{key: name}
	}
	err := c.queryScopes("SELECT set_name, revision, "+manifest+" FROM {heads}", names, "", func(r *sql.Rows) error {
		var name, revision, manifest []byte
		err := r.Scan(&name, &revision, &manifest)
		if set := sets[string(name)]; set != nil {
			number, _ := strconv.ParseInt(string(revision), 10, 64)
			set.listed, set.revision, set.manifest = true, Revision(number), manifest
		}
		return err
	})
	return sets, err
}

// addRows reads all the rows of the named sets.
func (c *conn) addRows(sets map[string]*storedSet, names []string) error {
	return c.queryScopes(selectRows+"{rows}", names, "", func(r *sql.Rows) error {
		of, found, err := scanRow(r)
		if set := sets[of]; set != nil {
			set.rows = append(set.rows, found)
		}
		return err
	})
}

func (c *conn) readWhole(key string) (*storedSet, error) {
	sets, err := c.readHeads([]string{key}, "manifest")
	if err != nil {
		return nil, err
	}
	return sets[key], c.addRows(sets, []string{key})
}

// readRows returns those rows of a set that m lists.
func (c *conn) readRows(set string, m manifest) (rows []row, err error) {
	names := make([]string, len(m))
	for i, l := range m {
		names[i] = l.name
	}
	for where, args := range c.grammar.named(set, names) {
		err := c.query(selectRows+tablesOf(set).rows+where, args, func(r *sql.Rows) error {
			_, found, err := scanRow(r)
			rows = append(rows, found)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return rows, nil
}

const selectRows = "SELECT set_name, name, attached_to, document FROM "

func scanRow(r *sql.Rows) (set string, _ row, _ error) {
	var of, name, attachedTo, text []byte
	err := r.Scan(&of, &name, &attachedTo, &text)
	return string(of), row{string(name), string(attachedTo), text}, err
}

// readSmallSets returns a storedSet for each of the named sets that is small. It has the
// database tell which they are, so that nothing of the others is sent.
func (c *conn) readSmallSets(names []string) (map[string]*storedSet, error) {
	ifSmall := fmt.Sprintf("CASE WHEN %s <= %d THEN manifest END", c.grammar.manifestSize, smallSize)
	sets, err := c.readHeads(names, ifSmall)
	if err != nil {
		return nil, err
	}
	maps.DeleteFunc(sets, func(_ string, s *storedSet) bool { return s.listed && s.manifest == nil })

	ifLarge := fmt.Sprintf(" GROUP BY set_name HAVING SUM(%s) > %d", c.grammar.rowSize, smallSize)
	large := map[string]bool{}
	names = slices.Sorted(maps.Keys(sets))
	err = c.queryScopes("SELECT set_name FROM {rows}", names, ifLarge, func(r *sql.Rows) error {
		return scanName(r, large)
	})
	if err != nil {
		return nil, err
	}
	maps.DeleteFunc(sets, func(name string, _ *storedSet) bool { return large[name] })
	return sets, c.addRows(sets, slices.Sorted(maps.Keys(sets)))
}

// queryScopes is queryIn on the tables of each key, which selection calls {heads} and {rows}.
// Where there are no tables for accounts, there are no accounts.
func (c *conn) queryScopes(selection string, keys []string, suffix string, each func(*sql.Rows) error) error {
	for _, t := range []tablePair{setTables, accountTables} {
		held := t.keysIn(keys)
		if t == accountTables && len(held) > 0 {
			if upgraded, err := c.isUpgraded(); !upgraded {
				return err
			}
		}
		filled := strings.Replace(strings.Replace(selection, "{heads}", t.heads, 1), "{rows}", t.rows, 1)
		if err := c.queryIn(filled, held, suffix, each); err != nil {
			return err
		}
	}
	return nil
}

func (c *conn) queryIn(selection string, sets []string, suffix string, each func(*sql.Rows) error) error {
	for batch := range slices.Chunk(sets, batchRows) {
		statement := selection + " WHERE set_name IN " + placeholders(len(batch)) + suffix
		if err := c.query(statement, arguments(batch), each); err != nil {
			return err
		}
	}
	return nil
}

// readNames asks both tables, so that a set is found even if it has lost its
// rows in one of them.
func (c *conn) readNames(t tablePair) ([]string, error) {
	names := map[string]bool{}
	for _, table := range []string{t.heads, t.rows} {
		err := c.query("SELECT set_name FROM "+table, nil, func(r *sql.Rows) error { return scanName(r, names) })
		if err != nil {
			return nil, err
		}
	}
	return slices.Sorted(maps.Keys(names)), nil
}

// readKeys returns the keys of all scopes.
func (c *conn) readKeys() ([]string, error) {
	sets, err := c.readNames(setTables)
	if err != nil {
		return nil, err
	}
	if upgraded, err := c.isUpgraded(); !upgraded {
		return sets, err
	}
	accounts, err := c.readNames(accountTables)
	return append(sets, accounts...), err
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

func damaged(policy, how string) error {
	return fmt.Errorf("%w: the policy %s %s; put it again or delete it", ErrDamaged, words.Quote(policy), how)
}

// A delta is what happened between two states.
type delta struct {
	changes  map[string][]Revision // by set
	sets     map[Revision]int      // how many each write changed
	complete bool                  // false: any set may have changed
	restored bool                  // the later state does not descend from the earlier
}

func (c *conn) readDelta(from, to state) (delta, error) {
	if to.revision <= from.revision {
		return delta{complete: to == from, restored: to != from}, nil
	}
	h := delta{changes: map[string][]Revision{}, sets: map[Revision]int{}}
	err := c.query("SELECT revision, set_name, parent FROM verdict_changes WHERE revision > ? AND revision <= ?",
		[]any{int64(from.revision), int64(to.revision)}, func(r *sql.Rows) error {
			var revision Revision
			var name, parent []byte
			if r.Scan(&revision, &name, &parent) == nil {
				h.changes[string(name)] = append(h.changes[string(name)], revision)
				h.sets[revision]++
				if revision == from.revision+1 && string(parent) != strconv.FormatInt(from.stamp, 10) {
					h.restored = true
				}
			}
			return nil // an unreadable row leaves the delta incomplete
		})
	h.complete = !h.restored && Revision(len(h.sets)) == to.revision-from.revision
	return h, err
}
