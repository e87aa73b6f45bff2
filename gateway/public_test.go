package gateway_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

// closed has public routes, and refuses whatever needs a caller.
func closed(t *testing.T) gateway.Config {
	return gateway.Config{
		Evaluator: compile(t), Shadow: compile(t),
		Routes:    []gateway.Route{{Pattern: "GET /open/", Public: true}, {Pattern: "OPTIONS /", Public: true}},
		Principal: func(*http.Request) ([]string, error) { return nil, gateway.ErrNoCredentials },
	}
}

func TestPublicRoutesNeedNoCaller(t *testing.T) {
	routes, target := closed(t), closed(t)
	routes.Routes = append(routes.Routes, gateway.Route{Pattern: "/", Action: "a:b", Resource: "*"})
	target.Target = func(*http.Request) (string, string, error) { return "a:b", "*", nil }
	for _, c := range []gateway.Config{routes, target} {
		for _, line := range []string{"GET /open/", "HEAD /open/a/b?x=/../admin", "OPTIONS /admin"} {
			x := send(t, c, request(t, line))
			require.Equal(t, http.StatusOK, x.Code, line)
			assert.True(t, x.Public, line)
			assert.Nil(t, x.Shadow, line)
			inHandler, ok := gateway.FromContext(x.served.Context())
			assert.True(t, ok && inHandler.Public, line)
		}
		for _, line := range []string{"PUT /open/a", "GET /opener", "GET /OPEN/a", "GET /admin?/open/"} {
			x := send(t, c, request(t, line, "X-HTTP-Method-Override: OPTIONS"))
			assert.Equal(t, http.StatusUnauthorized, x.Code, line)
			assert.False(t, x.Public, line)
		}
		for _, line := range []string{
			"GET /open/../admin", "GET /open/%2e%2e/admin", "GET /open/..%2fadmin", "GET /open/..;/admin", "GET /open//x",
			`GET /open/..\admin`, "GET /admin/../open/", "options /admin", "OPTIONS *",
		} {
			x := send(t, c, request(t, line))
			assert.ErrorIs(t, x.Decision.Err, gateway.ErrAmbiguous, line)
			assert.False(t, x.Public, line)
		}
	}
}

func TestGuardedRouteInsideAPublicOneStaysGuarded(t *testing.T) {
	c := closed(t)
	c.Routes = append(c.Routes, gateway.Route{Pattern: "GET /open/secret/", Action: "a:b", Resource: "*"})
	assert.Equal(t, http.StatusUnauthorized, send(t, c, request(t, "GET /open/%73ecret/x")).Code)
	assert.Equal(t, http.StatusForbidden, send(t, c, request(t, "GET /open/secret")).Code, "a mux would redirect it")
}

func TestPublicRouteWithAnActionIsRefused(t *testing.T) {
	c := open(t)
	c.Routes = []gateway.Route{{Pattern: "/a", Public: true, Action: "a:b"}, {Pattern: "/b", Public: true, Resource: "r"}}
	_, err := gateway.New(c)
	var problems verdict.Problems
	require.ErrorAs(t, err, &problems)
	require.Len(t, problems, 2)
	assert.Equal(t, [2]string{"/routes/0/action", "/routes/1/resource"}, [2]string{problems[0].Pointer, problems[1].Pointer})
}
