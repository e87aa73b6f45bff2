package snapshot_test

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/policydir"
)

const ownFolder = `{"Version": "2012-10-17", "Statement": {
	"Effect": "Allow", "Principal": {"AWS": "al"}, "Action": "docs:Read", "Resource": "d/${app:user}/*"}}`

func watch(t *testing.T, files fstest.MapFS) *policydir.Watcher {
	t.Helper()
	w, err := policydir.WatchFS(files)
	require.NoError(t, err)
	t.Cleanup(w.Close)
	return w
}

func prefixes(t *testing.T, e verdict.Evaluator, q filter.Query) []string {
	t.Helper()
	q.Action, q.ResourcePrefix, q.ResourceColumn = "docs:Read", "d/", "name"
	f, err := filter.New(e, q)
	require.NoError(t, err)
	return f.Prefixes()
}

func TestTheToolsSeeAWatchersPolicies(t *testing.T) {
	w := watch(t, fstest.MapFS{"p.json": {Data: []byte(ownFolder)}})
	r := verdict.Request{Principal: []string{"al"}, Resource: "d/al/1", Context: verdict.Context{"app:user": "al"}}
	assert.Equal(t, []string{"al/"}, prefixes(t, w, filter.Query{Principal: r.Principal, Context: r.Context}))
	assert.Equal(t, []string{"docs:Read"}, new(catalog.Catalog).Allowed(w, r))
}

// stricter has all the methods of a watcher, and does not decide as one.
type stricter struct{ *policydir.Watcher }

func (stricter) Evaluate(verdict.Request) verdict.Decision { return verdict.Decision{} }

func TestATypeThatEmbedsAWatcherIsOpaque(t *testing.T) {
	_, err := snapshot.Of(stricter{watch(t, fstest.MapFS{"p.json": {Data: []byte(ownFolder)}})})
	assert.ErrorIs(t, err, snapshot.ErrOpaque)
}

func TestNilEvaluatorsDenyAsANilSet(t *testing.T) {
	r := verdict.Request{Action: "a", Resource: "r"}
	for _, e := range []verdict.Evaluator{nil, (*verdict.Set)(nil), (*verdict.Layers)(nil)} {
		now, err := snapshot.Of(e)
		require.NoError(t, err)
		assert.Equal(t, (*verdict.Set)(nil).Evaluate(r), now.Evaluate(r), "%T", e)
	}
}

func TestFixedNamesAndKeysOverrideARequests(t *testing.T) {
	set := watch(t, fstest.MapFS{"p.json": {Data: []byte(ownFolder)}}).Set()
	al := snapshot.Snapshot{Set: set, Principal: []string{"al"}, Context: verdict.Context{"app:user": "al"}}
	claims := verdict.Context{"APP:USER": "bo"}

	assert.True(t, al.Evaluate(verdict.Request{Action: "docs:Read", Resource: "d/al/1", Context: claims}).Allowed())
	assert.False(t, al.Evaluate(verdict.Request{Action: "docs:Read", Resource: "d/bo/1", Context: claims}).Allowed())
	assert.Equal(t, []string{"docs:Read"}, new(catalog.Catalog).Allowed(al, verdict.Request{Resource: "d/al/1"}))
	assert.Equal(t, []string{"al/"}, prefixes(t, al, filter.Query{Principal: []string{"bo"}, Context: claims}))
	assert.Equal(t, verdict.Context{"APP:USER": "bo"}, claims)

	columns := map[string]filter.Column{"app:user": {SQL: "owner"}}
	assert.Equal(t, []string{"al/"}, prefixes(t, al, filter.Query{Columns: columns}))
	assert.Len(t, columns, 1)
}

func TestAFilterGivesTheCauseOfAWatcherWithoutPolicies(t *testing.T) {
	var w *policydir.Watcher
	cause := w.Evaluate(verdict.Request{Action: "a", Resource: "r"}).Err
	require.Error(t, cause)
	for _, e := range []verdict.Evaluator{w, verdict.Layers{Identity: w.Set()}} {
		_, err := filter.New(e, filter.Query{Action: "a", ResourceColumn: "name"})
		assert.Equal(t, cause, err, "%T", e)
	}
}
