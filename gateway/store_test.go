package gateway_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydb"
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
