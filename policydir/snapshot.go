package policydir

import "github.com/verdict/verdict/internal/snapshot"

// Packages filter and catalog can read a Watcher's set.
func init() {
	snapshot.Register(func(w *Watcher) (snapshot.Snapshot, error) { return snapshot.Snapshot{Set: w.Set()}, nil })
}
