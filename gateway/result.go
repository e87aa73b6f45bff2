package gateway

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/snapshot"
)

// A Result is what was asked about one HTTP request, and the answer.
type Result struct {
	// Request is incomplete if the HTTP request was denied before it could be
	// evaluated.
	Request verdict.Request

	// Decision is then an implicit deny, and its Err says why.
	Decision verdict.Decision

	// Public says that the request matched a public route. Decision is then an
	// allow that names no policy, and Request has no caller, action or resource.
	Public bool

	// Shadow is the decision of [Config.Shadow]. It is nil if there is no shadow,
	// or if the live policies were not asked either.
	Shadow *verdict.Decision
}

// Disagrees reports whether the shadow allows what the live policies deny, or
// denies what they allow.
func (r Result) Disagrees() bool {
	return r.Shadow != nil && r.Shadow.Allowed() != r.Decision.Allowed()
}

// Status is the HTTP status that the decision calls for: 200 for an allow, 503
// for [ErrUnavailable] or when a watcher does not know its policies, 401
// for [ErrNoCredentials], and 403 for any other denial.
func (r Result) Status() int {
	switch {
	case r.Decision.Allowed():
		return http.StatusOK
	case isOwnFault(r.Decision.Err):
		return http.StatusServiceUnavailable
	case errors.Is(r.Decision.Err, ErrNoCredentials):
		return http.StatusUnauthorized
	}
	return http.StatusForbidden
}

// ownFaults are the causes that are no caller's doing. They are spelt out for policydb and
// account, which a gateway need not link.
var ownFaults = []verdict.Cause{"unavailable", "stale", "unusable_set", "missing_policy"}

func isOwnFault(err error) bool {
	if err == nil {
		return false
	}
	var known *verdict.DecisionError
	return errors.Is(err, ErrUnavailable) || errors.As(err, &known) && slices.Contains(ownFaults, known.Cause)
}

// FromContext returns the result for the request that ctx belongs to. It reports
// false if the middleware has not allowed that request, which includes one that
// only [Config.ReportOnly] let through.
func FromContext(ctx context.Context) (Result, bool) {
	if v, ok := ctx.Value(visitKey{}).(*visit); ok && v.result.Decision.Allowed() {
		return v.lastingResult(), true
	}
	return Result{}, false
}

// Explain says how each statement fared with the request that ctx belongs to, allowed
// or not. Call it from [Config.OnDecision] or later. Like [verdict.Set.Explain], it
// quotes every policy and visits every statement, so it is for a log and not for the
// response, and not for every request.
//
// It has the decision alone if the policies were not asked, if they have come to decide
// otherwise, or if an evaluator of your own has no Explain method.
func Explain(ctx context.Context) verdict.Explanation {
	v, ok := ctx.Value(visitKey{}).(*visit)
	if !ok {
		return verdict.Explanation{}
	}
	result := v.lastingResult()
	return snapshot.Explain(v.evaluator, result.Request, result.Decision)
}
