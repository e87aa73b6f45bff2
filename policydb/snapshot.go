package policydb

import (
	"context"

	"github.com/verdict/verdict/internal/snapshot"
)

// Packages filter and catalog can read the set behind [Watcher.Evaluator].
func init() {
	snapshot.Register(func(e evaluator) (snapshot.Snapshot, error) {
		sets, err := e.watcher.Sets(context.Background(), e.set)
		return snapshot.Snapshot{Set: sets[0]}, err
	})
}
