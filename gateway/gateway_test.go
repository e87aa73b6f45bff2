package gateway_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

type fixed verdict.Decision

func (f fixed) Evaluate(verdict.Request) verdict.Decision { return verdict.Decision(f) }

func choosing(e verdict.Evaluator, err error) func(*gateway.Config) {
	return func(c *gateway.Config) {
		c.Evaluator = nil
		c.EvaluatorFor = func(*http.Request, verdict.Request) (verdict.Evaluator, error) { return e, err }
	}
}

func TestIncompleteConfigIsRefused(t *testing.T) {
	for saying, changes := range map[string][]func(*gateway.Config){
		"one of Evaluator and EvaluatorFor": {
			func(c *gateway.Config) { *c = gateway.Config{} },
			func(c *gateway.Config) { choosing(nil, nil)(c); c.Evaluator = fixed{} },
		},
		"one of Routes and Target": {
			func(c *gateway.Config) { c.Routes = nil },
			func(c *gateway.Config) { c.Target = bothWays(*c)[1].Target },
		},
		"one of Shadow and ShadowFor": {func(c *gateway.Config) { c.Shadow, c.ShadowFor = fixed{}, shadowing(nil, nil) }},
		"TrustedProxies[0]":           {func(c *gateway.Config) { c.TrustedProxies = []netip.Prefix{{}} }},
	} {
		for _, change := range changes {
			c := open(t)
			change(&c)
			_, err := gateway.New(c)
			assert.ErrorContains(t, err, saying)
		}
	}
}

func TestEveryDenialLooksTheSame(t *testing.T) {
	failure := errors.New("the database is down")
	for name, change := range map[string]func(*gateway.Config){
		"explicit deny": func(c *gateway.Config) {
			c.Evaluator = compile(t, aws(`{"Sid": "Secret", "Effect": "Deny", "Action": "*", "Resource": "*"}`))
		},
		"implicit deny": func(c *gateway.Config) { c.Evaluator = compile(t) },
		"Target fails": func(c *gateway.Config) {
			c.Routes, c.Target = nil, func(*http.Request) (string, string, error) { return "a:b", "r", failure }
		},
		"Target names nothing": func(c *gateway.Config) {
			c.Routes, c.Target = nil, func(*http.Request) (string, string, error) { return "", "", nil }
		},
		"Principal fails": func(c *gateway.Config) {
			c.Principal = func(*http.Request) ([]string, error) { return []string{"root"}, failure }
		},
		"Context fails": func(c *gateway.Config) {
			c.Context = func(*http.Request) (verdict.Context, error) { return nil, failure }
		},
		"EvaluatorFor fails":  choosing(fixed{Outcome: verdict.Allowed}, failure),
		"no evaluator":        choosing(nil, nil),
		"nil set":             choosing((*verdict.Set)(nil), nil),
		"allow with an error": choosing(fixed{Outcome: verdict.Allowed, Err: failure}, nil),
	} {
		c := open(t)
		change(&c)
		x := send(t, c, request(t, "GET /x"))
		assert.Equal(t, http.StatusForbidden, x.Code, name)
		assert.Equal(t, "Forbidden\n", x.Body.String(), name)
		assert.Equal(t, http.Header{"Content-Type": {"text/plain; charset=utf-8"}, "X-Content-Type-Options": {"nosniff"}}, x.Header(), name)
	}
}

func TestMissingCredentialsAreChallenged(t *testing.T) {
	for challenge, want := range map[string]string{"": "Bearer", `Basic realm="docs"`: `Basic realm="docs"`} {
		c := open(t)
		c.Challenge = challenge
		c.Principal = func(*http.Request) ([]string, error) { return nil, fmt.Errorf("expired: %w", gateway.ErrNoCredentials) }
		x := send(t, c, request(t, "GET /x"))
		assert.Equal(t, http.StatusUnauthorized, x.Code)
		assert.Equal(t, want, x.Header().Get("WWW-Authenticate"))
		assert.Equal(t, "Unauthorized\n", x.Body.String())
	}
}

func TestNoHeaderNamesTheCaller(t *testing.T) {
	x := send(t, open(t), request(t, "GET /x", "X-User: root", "X-Forwarded-User: root", "Authorization: Basic cm9vdDo="))
	assert.Empty(t, x.Request.Principal)
}

func TestHandlerReadsWhatTheHookWasTold(t *testing.T) {
	r := request(t, "GET /x")
	x := send(t, open(t), r)
	result, ok := gateway.FromContext(x.served.Context())
	assert.True(t, ok)
	assert.Equal(t, x.Result, result)
	assert.Equal(t, "secret-name.json", result.Decision.Policy)

	_, ok = gateway.FromContext(r.Context())
	assert.False(t, ok)
}

func TestHandlerKeepsTheContextThatCameIn(t *testing.T) {
	type key struct{}
	outer, cancel := context.WithCancel(context.WithValue(t.Context(), key{}, "kept"))
	inner := send(t, open(t), request(t, "GET /x", "Authorization: secret").WithContext(outer)).served.Context()
	assert.Equal(t, "kept", inner.Value(key{}))
	assert.NotContains(t, fmt.Sprint(inner), "secret")
	cancel()
	assert.ErrorIs(t, inner.Err(), context.Canceled)
}

func TestConcurrentTenantsGetTheirOwnEvaluators(t *testing.T) {
	tenants := map[string]verdict.Evaluator{}
	for _, name := range []string{"a", "b", "c", "d"} {
		tenants[name] = verdict.Layers{SameAccount: true, Identity: compile(t, aws(`{"Effect": "Allow", "Action": "*", "Resource": "`+name+`"}`))}
	}
	guard, err := gateway.New(gateway.Config{
		Routes: []gateway.Route{{Pattern: "/{tenant}/{id}", Action: "docs:Read", Resource: "{id}"}},
		EvaluatorFor: func(r *http.Request, _ verdict.Request) (verdict.Evaluator, error) {
			return tenants[r.PathValue("tenant")], nil
		},
	})
	require.NoError(t, err)
	handler := guard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	var wg sync.WaitGroup
	for _, tenant := range []string{"a", "b", "c", "unknown"} {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for i := range 400 {
				id, w := string(rune('a'+i%4)), httptest.NewRecorder()
				handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/"+tenant+"/"+id, nil))
				assert.Equal(t, id == tenant, w.Code == http.StatusOK, "%s asks for %s", tenant, id)
			}
		}()
	}
	wg.Wait()
}
