package tests

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/inspect"
)

func TestTheCauseOfAFailedSetSurvivesUnionsAndLayers(t *testing.T) {
	all := setOf(t, awsVersion, allowAll)
	failed := inspect.Failed("stale", "the database is down")
	want := &verdict.DecisionError{Cause: "stale", Message: "the database is down"}
	for name, e := range map[string]verdict.Evaluator{
		"alone":    failed,
		"union":    verdict.Union(all, verdict.Union(failed, all)),
		"identity": verdict.Layers{Identity: failed, Resource: all, SameAccount: true},
		"resource": verdict.Layers{Identity: all, Resource: failed, SameAccount: true},
		"boundary": verdict.Layers{Identity: all, Boundary: verdict.Union(all, failed), SameAccount: true},
		"session":  &verdict.Layers{Identity: all, Session: failed, SameAccount: true},
		"control":  verdict.Layers{Identity: all, Control: []*verdict.Set{all, failed}, SameAccount: true},
	} {
		d := e.Evaluate(askWith(nil))
		assert.Equal(t, verdict.Decision{Err: want}, d, name)

		var own *verdict.DecisionError
		require.ErrorAs(t, d.Err, &own)
		own.Message = "changed by a caller"

		_, err := filter.New(e, filter.Query{Action: "docs:Read", ResourceColumn: "name"})
		assert.Equal(t, want, err, name)
	}
	assert.Equal(t, verdict.Decision{Err: want}, failed.Explain(askWith(nil)).Decision)
	assert.Empty(t, failed.Keys())
}

func TestNilLayersAllowNothingInTheTools(t *testing.T) {
	var none *verdict.Layers
	_, err := filter.New(none, filter.Query{Action: "docs:Read", ResourceColumn: "name"})
	assert.EqualError(t, err, "a set of policies is nil")
	assert.Empty(t, new(catalog.Catalog).Allowed(none, askWith(nil)))
}
