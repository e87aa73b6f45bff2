package policydb

import (
	"database/sql"
	"fmt"
)

// A Quota limits each set. A zero field is no limit.
type Quota struct {
	Policies int
	Bytes    int // of the policies' texts and attachments together
}

// WithQuota refuses, with [ErrQuota], a write that makes a set grow and leaves it over
// q. A set that is over it already is still loaded, and may always shrink.
func WithQuota(q Quota) Option {
	return func(s *Store) { s.quota = q }
}

// checkQuota is for an edit that takes a set from one manifest to another.
func (c *conn) checkQuota(q Quota, set string, e *edit, before, after manifest) error {
	if q.Policies > 0 && len(after) > max(q.Policies, len(before)) {
		return fmt.Errorf("%w: it would have %d policies, and may have %d", ErrQuota, len(after), q.Policies)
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
	sizes := "SELECT name, " + c.grammar.rowSize + " FROM verdict_policies WHERE set_name = ?"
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
