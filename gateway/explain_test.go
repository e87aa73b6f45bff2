package gateway_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

// explained returns what Explain gives to Refuse, after before has run.
func explained(t *testing.T, c gateway.Config, line string, before func()) (e verdict.Explanation) {
	c.Routes = everyPath
	c.Refuse = func(_ http.ResponseWriter, r *http.Request, result gateway.Result) {
		before()
		e = gateway.Explain(r.Context())
		assert.Equal(t, result.Decision, e.Decision)
	}
	guard, err := gateway.New(c)
	require.NoError(t, err)
	guard(http.NotFoundHandler()).ServeHTTP(httptest.NewRecorder(), request(t, line))
	return e
}

func TestADenialIsExplainedWithTheKeysThatWereJudged(t *testing.T) {
	office := compile(t, aws(`{"Effect": "Allow", "Action": "*", "Resource": "*",
		"Condition": {"IpAddress": {"aws:SourceIp": "10.0.0.0/8"}}}`))
	for _, e := range []verdict.Evaluator{office, verdict.Layers{Identity: office, SameAccount: true}} {
		got := explained(t, gateway.Config{Evaluator: e}, "GET /a", func() {})
		assert.Contains(t, got.String(), "aws:SourceIp 192.0.2.1 is not in 10.0.0.0/8")
	}
}

func TestNoReasonsAreMadeUp(t *testing.T) {
	assert.Empty(t, explained(t, open(t), "GET /a/../b", func() {}).Statements, "the policies were not asked")
	assert.Empty(t, explained(t, gateway.Config{Evaluator: (*verdict.Layers)(nil)}, "GET /a", func() {}).Statements)
	assert.False(t, gateway.Explain(context.Background()).Decision.Allowed())

	changing := &verdict.Layers{Identity: compile(t, aws(allowAll))}
	got := explained(t, gateway.Config{Evaluator: changing}, "GET /a", func() { changing.SameAccount = true })
	assert.Empty(t, got.Statements, "the policies now decide otherwise")
}

func TestWhatAuthenticateFindsReachesEveryLaterFunction(t *testing.T) {
	type key struct{}
	var seen []any
	see := func(r *http.Request) { seen = append(seen, r.Context().Value(key{}), r.PathValue("path")) }
	x := send(t, gateway.Config{
		Routes: everyPath,
		Authenticate: func(r *http.Request) (context.Context, error) {
			return context.WithValue(r.Context(), key{}, "claims"), nil
		},
		Principal: func(r *http.Request) ([]string, error) { see(r); return nil, nil },
		Context:   func(r *http.Request) (verdict.Context, error) { see(r); return nil, nil },
		EvaluatorFor: func(r *http.Request, _ verdict.Request) (verdict.Evaluator, error) {
			see(r)
			return open(t).Evaluator, nil
		},
	}, request(t, "GET /a"))
	see(x.served)
	assert.Equal(t, []any{"claims", "a", "claims", "a", "claims", "a", "claims", "a"}, seen)
	_, allowed := gateway.FromContext(x.served.Context())
	assert.True(t, allowed)
}

func TestAuthenticateAloneCanReadTheWildcards(t *testing.T) {
	c, path := open(t), ""
	c.Authenticate = func(r *http.Request) (context.Context, error) {
		path = r.PathValue("path")
		return r.Context(), nil
	}
	send(t, c, request(t, "GET /a"))
	assert.Equal(t, "a", path)
}

func TestAuthenticateFailsClosedAndSkipsPublicRoutes(t *testing.T) {
	for _, test := range []struct {
		ctx    context.Context
		err    error
		status int
	}{
		{nil, gateway.ErrNoCredentials, http.StatusUnauthorized},
		{nil, nil, http.StatusForbidden},
		{context.Background(), nil, http.StatusForbidden},
	} {
		c := open(t)
		c.Routes = append([]gateway.Route{{Pattern: "/healthz", Public: true}}, c.Routes...)
		c.Authenticate = func(*http.Request) (context.Context, error) { return test.ctx, test.err }
		assert.Equal(t, test.status, send(t, c, request(t, "GET /a")).Code)
		assert.Equal(t, http.StatusOK, send(t, c, request(t, "GET /healthz")).Code)
	}
}
