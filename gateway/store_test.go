package gateway_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydb"
	"github.com/verdict/verdict/policydir"
)

func TestPoliciesThatAreNotKnownAreTheServicesOwnFault(t *testing.T) {
	for cause, status := range map[verdict.Cause]int{
		policydb.Unavailable:    http.StatusServiceUnavailable,
		policydb.Stale:          http.StatusServiceUnavailable,
		policydb.UnusableSet:    http.StatusServiceUnavailable,
		verdict.UnreadableValue: http.StatusForbidden,
	} {
		result := gateway.Result{Decision: verdict.Decision{Err: &verdict.DecisionError{Cause: cause}}}
		assert.Equal(t, status, result.Status(), cause)
	}
}

func TestAWatcherWithoutPoliciesIsAnOutageInAnyLayer(t *testing.T) {
	all, failed := compile(t, aws(allowAll)), new(policydir.Watcher).Set()
	for name, e := range map[string]verdict.Evaluator{
		"alone":       (*policydir.Watcher)(nil),
		"in a union":  verdict.Union(all, failed),
		"as boundary": verdict.Layers{Identity: all, Boundary: failed, SameAccount: true},
	} {
		x := send(t, gateway.Config{Evaluator: e, Routes: everyPath}, request(t, "GET /a"))
		assert.Equal(t, http.StatusServiceUnavailable, x.Code, name)
		assert.ErrorContains(t, x.Decision.Err, "not made by Watch", name)
	}
}

func TestNilLayersDeny(t *testing.T) {
	var none *verdict.Layers
	choose := func(*http.Request, verdict.Request) (verdict.Evaluator, error) { return none, nil }
	for _, c := range []gateway.Config{{Evaluator: none, Shadow: none}, {EvaluatorFor: choose, ShadowFor: choose}} {
		c.Routes = everyPath
		x := send(t, c, request(t, "GET /a"))
		assert.Equal(t, http.StatusForbidden, x.Code)
		assert.EqualError(t, x.Decision.Err, "a set of policies is nil")
		assert.Equal(t, x.Decision, *x.Shadow)
	}
}
