package gateway_test

import (
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

func shadowing(e verdict.Evaluator, err error) func(*http.Request, verdict.Request) (verdict.Evaluator, error) {
	return func(*http.Request, verdict.Request) (verdict.Evaluator, error) { return e, err }
}

type panicking struct{}

func (panicking) Evaluate(verdict.Request) verdict.Decision { panic("broken") }

func TestShadowNeverChangesAnAnswer(t *testing.T) {
	yes := fixed{Outcome: verdict.Allowed}
	for name, test := range map[string]struct {
		config gateway.Config
		want   string // the start of the shadow's decision
	}{
		"allows":          {gateway.Config{Shadow: yes}, "allow"},
		"denies":          {gateway.Config{Shadow: fixed{Outcome: verdict.ExplicitDeny}}, "explicit_deny"},
		"is a nil set":    {gateway.Config{Shadow: (*verdict.Set)(nil)}, "implicit_deny (a set of policies is nil"},
		"panics":          {gateway.Config{Shadow: panicking{}}, "implicit_deny (the shadow panicked: broken"},
		"is chosen":       {gateway.Config{ShadowFor: shadowing(yes, nil)}, "allow"},
		"is unavailable":  {gateway.Config{ShadowFor: shadowing(yes, gateway.ErrUnavailable)}, "implicit_deny (the service is"},
		"is not chosen":   {gateway.Config{ShadowFor: shadowing(nil, nil)}, ""},
		"is not set":      {gateway.Config{}, ""},
		"allows in error": {gateway.Config{Shadow: fixed{Outcome: verdict.Allowed, Err: errors.New("x")}}, "implicit_deny (x"},
	} {
		for live, status := range map[fixed]int{yes: http.StatusOK, {}: http.StatusForbidden} {
			c := test.config
			c.Evaluator, c.Routes = live, everyPath
			x := send(t, c, request(t, "GET /x"))
			assert.Equal(t, status, x.Code, name)
			assert.Equal(t, verdict.Decision(live), x.Decision, name)
			assert.Equal(t, test.want != "" && (test.want == "allow") != (live == yes), x.Disagrees(), name)
			if assert.Equal(t, test.want != "", x.Shadow != nil, name) && x.Shadow != nil {
				assert.True(t, strings.HasPrefix(x.Shadow.String(), test.want), "%s: %v", name, x.Shadow)
			}
		}
	}
}

func TestShadowGetsTheLivePoliciesQuestionAndNoOther(t *testing.T) {
	c := open(t)
	var asked []verdict.Request
	c.Principal = func(r *http.Request) ([]string, error) { return r.Header["X-User"], nil }
	c.ShadowFor = func(r *http.Request, q verdict.Request) (verdict.Evaluator, error) {
		assert.Equal(t, "x", r.PathValue("path"))
		asked = append(asked, q)
		return fixed{Outcome: verdict.Allowed}, nil
	}
	assert.False(t, send(t, c, request(t, "GET /../x")).Disagrees())
	x := send(t, c, request(t, "GET /x", "X-User: bob"))
	assert.Equal(t, []verdict.Request{x.Request}, asked)
}

func TestReportOnlyServesWhatItWouldRefuse(t *testing.T) {
	c := closed(t)
	c.Routes = []gateway.Route{{Pattern: "GET /docs/{id}", Action: "a:b", Resource: "{id}"}}
	c.ReportOnly = true
	for line, status := range map[string]int{"GET /docs/1": 401, "GET /other": 403, "GET /docs/..": 403} {
		x := send(t, c, request(t, line))
		require.NotNil(t, x.served, line)
		assert.Equal(t, status, x.Status(), line)
		assert.Empty(t, x.Header(), line)
		_, ok := gateway.FromContext(x.served.Context())
		assert.False(t, ok, "%s was not allowed", line)
		assert.ErrorContains(t, x.warnings, "REPORT ONLY")
	}
}

func TestWithoutHooksATrialGoesToTheDefaultLog(t *testing.T) {
	var log strings.Builder
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))
	only := func(path string) verdict.Evaluator {
		return compile(t, aws(`{"Effect": "Allow", "Action": "*", "Resource": ["/both", "`+path+`"]}`))
	}
	visit := func(c gateway.Config) []string {
		log.Reset()
		c.Evaluator, c.Routes = only("/live"), everyPath
		guard, err := gateway.New(c)
		require.NoError(t, err)
		for _, path := range []string{"/both", "/live", "/neither"} {
			guard(http.NotFoundHandler()).ServeHTTP(httptest.NewRecorder(), request(t, "GET "+path+"?token=hunter2"))
		}
		assert.NotContains(t, log.String(), "hunter2")
		return strings.FieldsFunc(log.String(), func(c rune) bool { return c == '\n' })
	}
	assert.Empty(t, visit(gateway.Config{}))

	lines := visit(gateway.Config{ReportOnly: true})
	require.Len(t, lines, 2)
	assert.Contains(t, lines[0], `level=WARN msg="gateway: REPORT ONLY`)
	assert.Regexp(t, `would be refused.* path=/neither .*decision.outcome=implicit_deny`, lines[1])

	lines = visit(gateway.Config{Shadow: only("/shadow")})
	require.Len(t, lines, 1)
	assert.Regexp(t, `disagrees.* path=/live .*decision.outcome=allow .*shadow.outcome=implicit_deny`, lines[0])
}
