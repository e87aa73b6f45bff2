package policydb

import (
	"errors"
	"fmt"
	"slices"

	"github.com/verdict/verdict"
)

// A Change is one step of a write, or a condition on it. The zero Change is refused.
type Change struct {
	kind     changeKind
	set      string
	policies []Policy // to put
	name     string   // to delete
	revision Revision // to expect
}

type changeKind int

const (
	put changeKind = iota + 1
	remove
	replace
	expect
)

// Put adds a policy to a set, or replaces the one of that name.
func Put(set string, policy Policy) Change {
	return Change{kind: put, set: set, policies: []Policy{policy}}
}

// Delete removes a policy from a set. If there is none of that name the write
// fails with [ErrNotFound], so that a misspelt revocation is noticed.
func Delete(set, name string) Change { return Change{kind: remove, set: set, name: name} }

// Replace makes policies the whole of a set. With none, it removes the set.
func Replace(set string, policies ...Policy) Change {
	return Change{kind: replace, set: set, policies: policies}
}

// IfRevision makes the write fail with [ErrConflict] unless the set was last
// changed at this revision, as [Store.Read] or an earlier write returned it.
// With 0, the set must not exist. Changes to other sets do not matter.
func IfRevision(set string, revision Revision) Change {
	return Change{kind: expect, set: set, revision: revision}
}

// An edit is the sum of a write's changes to one set.
type edit struct {
	expected []Revision
	replaced bool
	rows     map[string]*row // by name; nil to delete
	needed   []string        // policies that must be stored already, to be deleted
}

func (e *edit) writes() bool { return e.replaced || len(e.rows) > 0 }

// plan checks changes as far as it can without the database, and sums them by set.
func (s *Store) plan(changes []Change) (map[string]*edit, error) {
	if err := s.usable(); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(changes, func(c Change) bool { return c.kind != expect }) {
		return nil, fmt.Errorf("%w: a write needs a Put, a Delete or a Replace", ErrInvalid)
	}
	edits := map[string]*edit{}
	var all verdict.Problems
	for _, c := range changes {
		if err := checkName("set", c.set); err != nil {
			return nil, err
		}
		if edits[c.set] == nil {
			edits[c.set] = &edit{rows: map[string]*row{}}
		}
		if err := edits[c.set].add(c); err != nil {
			return nil, inSet(c.set, err)
		}
		var problems verdict.Problems
		if err := s.check(c.policies); errors.As(err, &problems) {
			all = append(all, problems...)
		} else if err != nil {
			return nil, err
		}
	}
	if all != nil {
		return nil, all
	}
	return edits, nil
}

func (e *edit) add(c Change) error {
	switch c.kind {
	case expect:
		e.expected = append(e.expected, c.revision)
	case remove:
		return e.remove(c.name)
	case replace:
		e.replaced = true
		clear(e.rows)
	}
	for _, p := range c.policies {
		r, err := p.row()
		if err != nil {
			return err
		}
		if c.kind == replace && e.rows[p.Name] != nil {
			return fmt.Errorf("%w: two policies are named %q", ErrInvalid, p.Name)
		}
		e.rows[p.Name] = &r
	}
	return nil
}

func (e *edit) remove(name string) error {
	if err := checkName("policy", name); err != nil {
		return err
	}
	switch r, touched := e.rows[name]; {
	case !touched && !e.replaced:
		e.needed = append(e.needed, name)
	case r == nil:
		return notFound(name)
	}
	e.rows[name] = nil
	return nil
}

func notFound(name string) error { return fmt.Errorf("%w: %q", ErrNotFound, name) }
