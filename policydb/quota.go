package policydb

import (
	"database/sql"
	"fmt"
)

// A Quota limits each set and each account, but not the shared policies. A zero field is no limit.
type Quota struct {
	Policies int // an account's inline and trust policies count too
	Bytes    int // of the policies' texts and attachments, and of an account's entities as JSON
	Entities int // an account's users, groups and roles together
}

// WithQuota refuses, with [ErrQuota], a write that makes a set grow and leaves it over
// q. A set that is over it already is still loaded, and may always shrink.
func WithQuota(q Quota) Option {
	return func(s *Store) { s.quota = q }
}

func checkCount(what string, limit int, before, after manifest, counts func(name string) bool) error {
	if limit == 0 {
		return nil
	}
	count := func(m manifest) (n int) {
		for _, l := range m {
			if counts(l.name) {
				n++
			}
		}
		return n
	}
	if n := count(after); n > limit && n > count(before) {
		return fmt.Errorf("%w: it would have %d %s, and may have %d", ErrQuota, n, what, limit)
	}
	return nil
}

// checkQuota is for an edit that takes a set from one manifest to another.
func (c *conn) checkQuota(q Quota, set string, e *edit, before, after manifest) error {
	if set == sharedKey {
		return nil
	}
	isPolicy := func(name string) bool { return isSet(set) || isDocument(name) }
	if err := checkCount("policies", q.Policies, before, after, isPolicy); err != nil {
		return err
	}
	if !isSet(set) {
		if err := checkCount("users, groups and roles", q.Entities, before, after, isEntity); err != nil {
			return err
		}
	}
	var bytesBefore, bytesAfter int
	for _, r := range e.rows {
		if r != nil {
			bytesAfter += r.size()
		}
	}
	if q.Bytes == 0 || bytesAfter == 0 {
		return nil
	}
	sizes := "SELECT name, " + c.grammar.rowSize + " FROM " + tablesOf(set).rows + " WHERE set_name = ?"
	err := c.query(sizes, []any{set}, func(r *sql.Rows) error {
		var name []byte
		var size int
		err := r.Scan(&name, &size)
		bytesBefore += size
		if _, touched := e.rows[string(name)]; !touched && !e.replaced {
			bytesAfter += size
		}
		return err
	})
	if err == nil && bytesAfter > max(q.Bytes, bytesBefore) {
		return fmt.Errorf("%w: it would have %d bytes, and may have %d", ErrQuota, bytesAfter, q.Bytes)
	}
	return err
}
