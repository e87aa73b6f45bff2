package policydb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
)

// The causes of a [verdict.DecisionError] that a [Watcher] adds.
const (
	UnusableSet verdict.Cause = "unusable_set" // it is damaged, or does not compile
	Unavailable verdict.Cause = "unavailable"  // it had to be loaded, and could not be
	Stale       verdict.Cause = "stale"        // see [WithMaxStaleness]
)

// emptySet stands for a set that does not exist.
var emptySet = verdict.Union()

// failedSet stands for a set whose policies are not known. A nil or an empty set
// will not do: in a layer or a union, it could drop the real set's denies.
func failedSet(why *verdict.DecisionError) *verdict.Set {
	return inspect.Failed(why.Cause, why.Message)
}

// Evaluate decides r by one set. A set that does not exist allows nothing. If
// the set's policies are not known, the decision is a denial with an Err.
func (w *Watcher) Evaluate(set string, r verdict.Request) (d verdict.Decision) {
	found := w.ready(set)
	if found == nil {
		sets, err := w.Sets(context.Background(), set)
		if err != nil {
			return verdict.Decision{Err: err}
		}
		found = sets[0]
	}
	d = found.Evaluate(r) // into the result, which saves a copy
	return d
}

// Evaluator returns [Watcher.Evaluate] for one set, as the gateway package takes it.
func (w *Watcher) Evaluator(set string) verdict.Evaluator { return evaluator{w, set} }

type evaluator struct {
	watcher *Watcher
	set     string
}

func (e evaluator) Evaluate(r verdict.Request) verdict.Decision { return e.watcher.Evaluate(e.set, r) }

// Set returns a set as it is in force, which later changes leave as it is. Use
// it to explain a decision, to fill a layer, or to decide a batch by one state.
//
// It is never nil. A set that does not exist is empty. A set whose policies are
// not known denies every request with the cause, also as a layer or in a union.
func (w *Watcher) Set(name string) *verdict.Set {
	if found := w.ready(name); found != nil {
		return found
	}
	found, _ := w.Sets(context.Background(), name)
	return found[0]
}

// Sets is [Watcher.Set] for several sets, all as they were at one revision. ctx
// bounds the wait for those that are being loaded.
//
// There is a set for each name even with an error, which is a
// [*verdict.DecisionError] about the first set whose policies are not known.
func (w *Watcher) Sets(ctx context.Context, names ...string) ([]*verdict.Set, error) {
	keys := make([]string, len(names))
	for i, name := range names {
		if isSet(name) { // any other is left empty, and no set has that name
			keys[i] = name
		}
	}
	sets, fault := w.holding(ctx, keys)
	if fault != nil {
		return slices.Repeat([]*verdict.Set{failedSet(fault)}, len(names)), fault
	}
	var err error
	found := make([]*verdict.Set, len(names))
	for i, key := range keys {
		if e := sets.get(key); e == nil {
			found[i] = emptySet
		} else if fault := w.fault(e); fault != nil {
			found[i], err = failedSet(fault), cmp.Or(err, error(fault))
		} else {
			found[i] = e.set
		}
	}
	return found, err
}

// fault says why an entry's form may not decide, or returns nil.
func (w *Watcher) fault(e *entry) *verdict.DecisionError {
	switch {
	case e.err != nil:
		return &verdict.DecisionError{Cause: UnusableSet, Message: deniesEverything(e.name, e.err).Error()}
	case e.behind != nil && w.isTooOld(e.behind):
		message := fmt.Sprintf("a change to %s has been loading for over %v", describe(e.name), w.config.maxStaleness)
		return &verdict.DecisionError{Cause: Stale, Message: message}
	}
	return nil
}

func (w *Watcher) isTooOld(b *behind) bool {
	return w.config.maxStaleness > 0 && time.Since(b.confirmed) >= w.config.maxStaleness
}

// ready is the fast path. It returns nil if there is more to do than a lookup.
func (w *Watcher) ready(name string) *verdict.Set {
	if w == nil || w.done == nil || w.stale.Load() {
		return nil
	}
	e := w.sets.Load().find("", name)
	switch lazy := w.config.lazy(); {
	case e == nil && lazy:
		return nil
	case e == nil:
		return emptySet
	case lazy:
		e.touch()
	}
	if e.ready == nil && e.behind != nil && !e.behind.withheld && !w.isTooOld(e.behind) {
		return e.set
	}
	return e.ready
}

// holding returns a table that has the named sets at one revision. A name that is
// missing from it has no set.
func (w *Watcher) holding(ctx context.Context, names []string) (*table, *verdict.DecisionError) {
	if w == nil || w.done == nil {
		return nil, &verdict.DecisionError{Cause: Unavailable, Message: errClosed.Error()}
	}
	if w.stale.Load() {
		message := "the database of policies has not been read for " + w.config.maxStaleness.String()
		return nil, &verdict.DecisionError{Cause: Stale, Message: message}
	}
	sets, missing := w.sets.Load(), false
	for i := 0; w.config.lazy() && i < len(names); i++ {
		if e := sets.get(names[i]); e != nil {
			e.touch()
		} else if !isImpossible(names[i]) {
			missing = true
		}
	}
	if !missing && sets.canAnswer(names, noneSeen) {
		return sets, nil
	}
	a := w.ask(ctx, request{wanted: slices.DeleteFunc(slices.Clone(names), isImpossible)})
	if a.err != nil {
		return nil, unavailable(a.err)
	}
	return a.sets, nil
}

// isImpossible reports whether no scope can have a key, which the database might refuse.
func isImpossible(key string) bool { return checkName("set", idOf(key)) != nil }

// unavailable keeps a driver's words out of a decision, which callers may see.
// They go to OnReload.
func unavailable(err error) *verdict.DecisionError {
	message := "the set cannot be loaded from the database of policies"
	if errors.Is(err, errClosed) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		message += ": " + err.Error()
	}
	return &verdict.DecisionError{Cause: Unavailable, Message: message}
}
