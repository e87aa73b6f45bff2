package policydb

import (
	"fmt"
	"strings"
)

// A Scope is what has a revision and a history of its own: a set, an account, or the
// policies that all accounts share. Its methods make changes for [Store.Write]. A set and
// an account may have the same name. The zero Scope is refused.
type Scope struct {
	key string
	err error // why there can be no such scope
}

// An account is stored, followed and held as a set is, with its parts for policies. So where
// this package says "set" inside, it mostly means any scope, named by its key. A set's key is
// its name. The others start with a character that no set's name has, so that a program
// which knows only sets passes over them in verdict_changes.
const (
	accountMark = "\t"
	sharedKey   = accountMark + "*" // no id has a star
)

// Set is the scope of the set that has this name.
func Set(name string) Scope { return Scope{name, checkName("set", name)} }

// Account is the scope of the account that has this id, which may have up to 254 bytes.
func Account(id string) Scope {
	s := Scope{accountMark + id, checkPartName("account", id)}
	if s.err == nil && len(s.key) > maxNameSize {
		s.err = fmt.Errorf("%w: an account's id may have %d bytes", ErrInvalid, maxNameSize-len(accountMark))
	}
	return s
}

// Shared is the scope of the policies that any account can attach as "shared/NAME".
func Shared() Scope { return Scope{key: sharedKey} }

func (s Scope) check() error {
	if s == (Scope{}) {
		return checkName("set", "")
	}
	return s.err
}

func isSet(key string) bool { return !strings.HasPrefix(key, accountMark) }

func isAccount(key string) bool { return !isSet(key) && key != sharedKey }

func idOf(key string) string { return strings.TrimPrefix(key, accountMark) }

// describe names a scope in a message.
func describe(key string) string {
	switch {
	case isSet(key):
		return fmt.Sprintf("set %q", key)
	case isAccount(key):
		return fmt.Sprintf("account %q", idOf(key))
	}
	return "the set of shared policies"
}

func inSet(key string, err error) error { return fmt.Errorf("%s: %w", describe(key), err) }

// IfRevision makes the write fail with [ErrConflict] unless s was last changed at this
// revision, as a read or an earlier write returned it. With 0, s must not exist.
func (s Scope) IfRevision(revision Revision) Change {
	return Change{kind: expect, scope: s, revision: revision}
}

// Delete removes a set's policy by its name. In another scope, name is "policy/NAME",
// "user/NAME", "group/NAME" or "role/NAME".
//
// The write fails with [ErrNotFound] if there is none. It fails with [ErrInUse] if, at its
// end, that policy is still attached, or that group still has a member.
func (s Scope) Delete(name string) Change { return Change{kind: remove, scope: s, name: name} }

// Clear removes all of s but its history.
func (s Scope) Clear() Change { return Change{kind: replace, scope: s} }
