package account

import "cmp"

// A Directory is a compiled account. It is immutable, and any number of goroutines may
// use it at once. A nil *Directory has no callers.
type Directory struct {
	account *compiled
	shared  *Shared
}

// Caller finds "user/NAME" or "role/NAME". If there is none, the caller denies every
// request, with the cause [UnknownCaller].
//
// A role is found without asking its trust policy. To let a user become one, use
// [Directory.Assume].
func (d *Directory) Caller(name string) Caller {
	if d == nil || d.account == nil {
		return Caller{name: name}
	}
	return Caller{directory: *d, member: d.account.callers.find(name), name: name}
}

// Callers returns the name of every user and role, in order.
func (d *Directory) Callers() []string {
	if d == nil || d.account == nil {
		return nil
	}
	names := make([]string, len(d.account.callers.list))
	for i := range names {
		names[i] = d.account.callers.list[i].name
	}
	return names
}

// With returns the same account under a later version of its shared policies, at no cost.
// If s does not come by [Shared.With] from those that the account was compiled with, and
// the account attaches any, every request is denied with an error.
func (d *Directory) With(s *Shared) *Directory {
	if d == nil {
		return nil
	}
	return &Directory{d.account, cmp.Or(s, noShared)}
}
