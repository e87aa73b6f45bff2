package policydb

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/words"
)

// PutAccount adds an account, or replaces all of the one that has its id. The other changes
// to an account need it to be there.
//
// A write must leave an account as [account.Compile] wants it. A name that leads nowhere
// fails it with [ErrNotFound], and any other fault with [verdict.Problems].
func PutAccount(a *account.Account) Change {
	if a == nil {
		a = new(account.Account)
	}
	var l partList
	l.addAccount(*a)
	return Change{kind: replace, scope: Account(a.ID), policies: l.parts, err: l.err}
}

// PutPolicy adds a policy to an account or to the shared ones, or replaces the one of that
// name wherever it is attached. The text is kept byte for byte.
func (s Scope) PutPolicy(name string, text []byte) Change {
	var l partList
	l.parts = []Policy{{Name: l.name(policyPrefix, name), Text: text}}
	if isSet(s.key) {
		l.fail(fmt.Errorf("%w: a set's policy needs its attachment; use Put", ErrInvalid))
	}
	return Change{kind: put, scope: s, policies: l.parts, err: l.err}
}

// PutUser adds a user to an account, or replaces all of the one of that name.
func (s Scope) PutUser(name string, user account.User) Change {
	var l partList
	l.addUser(name, user)
	return s.inAccount(Change{kind: put, name: userPrefix + name, policies: l.parts, err: l.err})
}

// PutGroup is [Scope.PutUser] for a group. One that is replaced keeps its members.
func (s Scope) PutGroup(name string, group account.Group) Change {
	var l partList
	l.addGroup(name, group)
	return s.inAccount(Change{kind: put, name: groupPrefix + name, policies: l.parts, err: l.err})
}

// PutRole is [Scope.PutUser] for a role.
func (s Scope) PutRole(name string, role account.Role) Change {
	var l partList
	l.addRole(name, role)
	return s.inAccount(Change{kind: put, name: rolePrefix + name, policies: l.parts, err: l.err})
}

// Attach gives "user/NAME", "group/NAME" or "role/NAME" a policy, unless it has it. The
// policy is the account's, by its name, or "shared/NAME".
//
// Like Detach, Join and Leave, it changes the entity as the write finds it. So it needs no
// [Scope.IfRevision], and undoes nobody else's change.
func (s Scope) Attach(policy, to string) Change {
	return s.alter(to, func(e *account.User) error { return include(&e.Policies, policy) })
}

// Detach undoes [Scope.Attach]. If the policy is not attached, the write fails with [ErrNotFound].
func (s Scope) Detach(policy, from string) Change {
	return s.alter(from, func(e *account.User) error { return exclude(&e.Policies, policy, from+" has no policy") })
}

// Join puts a user into a group, unless it is there. The names have no "user/" or "group/".
func (s Scope) Join(user, group string) Change {
	return s.alter(userPrefix+user, func(e *account.User) error { return include(&e.Groups, group) })
}

// Leave undoes [Scope.Join]. If the user is not in the group, the write fails with [ErrNotFound].
func (s Scope) Leave(user, group string) Change {
	return s.alter(userPrefix+user, func(e *account.User) error {
		return exclude(&e.Groups, group, userPrefix+user+" is in no group")
	})
}

// alter reads any entity as a user, which has all the members of a group's row and a role's.
func (s Scope) alter(entity string, update func(*account.User) error) Change {
	return s.inAccount(Change{kind: alter, name: entity, update: update})
}

func (s Scope) inAccount(c Change) Change {
	c.scope = s
	if !isAccount(s.key) {
		c.err = fmt.Errorf("%w: only an account has users, groups and roles", ErrInvalid)
	}
	return c
}

func include(list *[]string, name string) error {
	if !slices.Contains(*list, name) {
		*list = append(*list, name)
	}
	return nil
}

func exclude(list *[]string, name, complaint string) error {
	if !slices.Contains(*list, name) {
		return missingError(complaint + " " + words.Quote(name))
	}
	*list = slices.DeleteFunc(*list, func(listed string) bool { return listed == name })
	return nil
}

// A missingError is [ErrNotFound], whose own words fit only a policy.
type missingError string

func (e missingError) Error() string { return string(e) }
func (missingError) Unwrap() error   { return ErrNotFound }

// ReadAccount is [Store.Read] for an account. One that does not exist is nil.
func (s *Store) ReadAccount(ctx context.Context, id string) (*account.Account, Revision, error) {
	scope := Account(id)
	parts, revision, err := s.read(ctx, scope)
	if parts == nil {
		return nil, 0, err
	}
	texts, documents := map[string][]byte{}, map[string]*verdict.Policy{}
	for _, p := range parts {
		if !isDocument(p.Name) {
			texts[p.Name] = p.Text
		} else if documents[p.Name], err = s.parseStored(p); err != nil {
			return nil, 0, inSet(scope.key, err)
		}
	}
	a, err := assemble(scope.key, texts, documents)
	if err != nil {
		return nil, 0, inSet(scope.key, err)
	}
	return a, revision, nil
}

// ReadShared is [Store.Read] for the shared policies, which have only a name and a text.
func (s *Store) ReadShared(ctx context.Context) ([]Policy, Revision, error) {
	parts, revision, err := s.read(ctx, Shared())
	for i, p := range parts {
		parts[i] = Policy{Name: strings.TrimPrefix(p.Name, policyPrefix), Text: p.Text}
	}
	return parts, revision, err
}

// Accounts returns the ids of all accounts, sorted by their bytes.
func (s *Store) Accounts(ctx context.Context) (ids []string, err error) {
	err = s.view(ctx, 0, func(c *conn, _ state) error {
		if err := c.needLaterTables(); err != nil {
			return err
		}
		keys, err := c.readNames(accountTables)
		for _, key := range keys {
			if isAccount(key) {
				ids = append(ids, idOf(key))
			}
		}
		return err
	})
	return ids, err
}

func (s *Store) parseDocument(p Policy, opts ...verdict.ParseOption) (*verdict.Policy, error) {
	opts = append(slices.Concat(s.parse, opts), verdict.WithKind(kindOf(p.Name)), verdict.WithName(p.Name))
	return verdict.Parse(p.Text, opts...)
}

func (s *Store) parseStored(p Policy) (*verdict.Policy, error) {
	policy, err := s.parseDocument(p, verdict.WithEnvelopes())
	if err == nil {
		policy.Name = "" // decisions call it by its name in the account
	}
	return policy, err
}

// partRows checks that parts may be written, and reports the problems of all their documents.
func (s *Store) partRows(parts []Policy) ([]row, error) {
	var all verdict.Problems
	rows := make([]row, len(parts))
	for i, p := range parts {
		rows[i] = row{p.Name, nobody, p.Text}
		if !isDocument(p.Name) {
			continue
		}
		policy, err := s.parseDocument(p, s.onWrite...)
		if err == nil {
			rows[i].attachedTo = dialectColumn(policy.Dialect())
			_, err = verdict.Compile([]*verdict.Policy{policy}, s.compile...)
		}
		var problems verdict.Problems
		if errors.As(err, &problems) {
			all = append(all, problems...)
		} else if err != nil {
			return nil, err
		}
	}
	if all != nil {
		return nil, all
	}
	return rows, nil
}
