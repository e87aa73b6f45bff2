package policydb

import (
	"context"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
)

// Caller finds "user/NAME" or "role/NAME" in an account as it is in force, with the shared
// policies of the same revision. Get one for each request: for an account that is held, that
// takes no lock, makes no query and does not allocate.
//
// An account that does not exist has no callers. If its policies are not known, the caller
// denies every request with the cause.
func (w *Watcher) Caller(id, name string) account.Caller {
	if directory, shared := w.readyAccount(id); directory != nil {
		return directory.With(shared).Caller(name)
	}
	view, _ := w.View(context.Background(), Account(id))
	return view.Directory.Caller(name)
}

// noAccount stands for an account that does not exist.
var noAccount = new(account.Directory)

// readyAccount is the fast path. It returns nil if there is more to do than a lookup.
func (w *Watcher) readyAccount(id string) (*account.Directory, *account.Shared) {
	if w == nil || w.done == nil || w.stale.Load() {
		return nil, nil
	}
	sets := w.sets.Load()
	e, shared := sets.find(accountMark, id), sets.shared
	switch lazy := w.config.lazy(); {
	case e == nil && lazy:
		return nil, nil
	case e == nil:
		return noAccount, nil
	case lazy:
		e.touch()
	}
	if e.readyAccount != nil && shared.behind == nil && shared.err == nil {
		return e.readyAccount, shared.shared
	}
	if w.fault(e) != nil || w.fault(shared) != nil || !sets.canAnswer([]string{e.name, sharedKey}, noneSeen) {
		return nil, nil
	}
	return e.directory, shared.shared
}

// A View is a set or an account as it was in force at one moment. Later changes leave it as it is.
type View struct {
	Set       *verdict.Set       // of a set
	Directory *account.Directory // of an account, with the shared policies

	// Revision is that of the last write that the view has, so it is the one to log beside a
	// decision. For an account, a write to the shared policies counts too. It is 0 for a scope
	// that does not exist.
	Revision Revision
}

// View returns a set or an account with its revision. ctx bounds the wait for one that is
// being loaded. An error is as that of [Watcher.Sets], and the view then denies with it.
func (w *Watcher) View(ctx context.Context, scope Scope) (View, error) {
	keys := []string{scope.key, sharedKey}
	if scope.check() != nil || scope.key == sharedKey {
		keys = []string{""} // which no set has
	} else if isSet(scope.key) {
		keys = keys[:1]
	}
	sets, fault := w.holding(ctx, keys)
	view := View{Set: emptySet, Directory: noAccount}
	for i := 0; i < len(keys) && fault == nil; i++ {
		e := sets.get(keys[i])
		if e == nil || e.form == noSet && e.behind == nil {
			break
		}
		fault, view.Revision = w.fault(e), max(view.Revision, e.revision)
		switch {
		case isSet(e.name):
			view.Set = e.set
		case isAccount(e.name):
			view.Directory = e.directory.With(sets.shared.shared)
		}
	}
	if fault != nil {
		return View{Set: failedSet(fault), Directory: door.Failed(fault)}, fault
	}
	return view, nil
}
