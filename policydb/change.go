package policydb

import (
	"errors"
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
)

// A Change is one step of a write, or a condition on it. The zero Change is refused.
type Change struct {
	kind     changeKind
	scope    Scope
	policies []Policy                  // to put; in an account, its parts
	name     string                    // to delete, or the entity to put or alter, or the author
	update   func(*account.User) error // to alter it with
	revision Revision                  // to expect
	err      error                     // why it cannot be made
}

type changeKind int

const (
	put changeKind = iota + 1
	remove
	replace
	alter
	expect
	sign
)

// Put adds a policy to a set, or replaces the one of that name.
func Put(set string, policy Policy) Change {
	return Change{kind: put, scope: Set(set), policies: []Policy{policy}}
}

// Delete removes a policy from a set. If there is none of that name the write
// fails with [ErrNotFound], so that a misspelt revocation is noticed.
func Delete(set, name string) Change { return Set(set).Delete(name) }

// Replace makes policies the whole of a set. With none, it removes the set.
func Replace(set string, policies ...Policy) Change {
	return Change{kind: replace, scope: Set(set), policies: policies}
}

// IfRevision makes the write fail with [ErrConflict] unless the set was last
// changed at this revision, as [Store.Read] or an earlier write returned it.
// With 0, the set must not exist. Changes to other sets do not matter.
func IfRevision(set string, revision Revision) Change { return Set(set).IfRevision(revision) }

// A plan is a write that has been checked as far as it can be without the database.
type plan struct {
	edits  map[string]*edit // by key
	author string
}

// An edit is the sum of a write's changes to one scope.
type edit struct {
	expected []Revision
	replaced bool
	rows     map[string]*row // by name; nil to delete
	needed   []string        // policies that must be stored already, to be deleted

	// Outside a set, the rows depend on what is stored. The plan has only steps, and
	// [conn.resolve] makes another edit of them.
	steps   []step
	shares  []reference // from the rows that are put, to shared policies
	dialect string      // that those must have
}

func (e *edit) writes() bool { return e.replaced || len(e.rows) > 0 }

// touches reports whether the row of this name is put or deleted.
func (e *edit) touches(name string) bool {
	_, listed := e.rows[name]
	return listed || e.replaced
}

// plan reports the problems of all the policies, unless there is another fault.
func (s *Store) plan(changes []Change) (plan, error) {
	p := plan{edits: map[string]*edit{}}
	if err := s.usable(); err != nil {
		return p, err
	}
	if !slices.ContainsFunc(changes, func(c Change) bool { return c.kind != expect && c.kind != sign }) {
		return p, fmt.Errorf("%w: a write needs a Put, a Delete or a Replace", ErrInvalid)
	}
	var all verdict.Problems
	for _, c := range changes {
		var problems verdict.Problems
		if err := s.addTo(&p, c); errors.As(err, &problems) {
			all = append(all, problems...)
		} else if err != nil {
			return p, err
		}
	}
	if all != nil {
		return p, all
	}
	return p, nil
}

func (s *Store) addTo(p *plan, c Change) error {
	if c.kind == sign {
		if p.author != "" {
			return fmt.Errorf("%w: a write has one author", ErrInvalid)
		}
		p.author = c.name
		return checkName("author", c.name)
	}
	if err := c.scope.check(); err != nil {
		return err
	}
	key := c.scope.key
	if p.edits[key] == nil {
		p.edits[key] = &edit{rows: map[string]*row{}}
	}
	switch e := p.edits[key]; {
	case c.err != nil:
		return inSet(key, c.err)
	case c.kind == expect:
		e.expected = append(e.expected, c.revision)
		return nil
	case !isSet(key):
		rows, err := s.partRows(c.policies)
		e.steps = append(e.steps, step{c, rows})
		return err
	}
	if err := p.edits[key].add(c); err != nil {
		return inSet(key, err)
	}
	return s.check(c.policies)
}

func (e *edit) add(c Change) error {
	switch c.kind {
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
