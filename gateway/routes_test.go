package gateway_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

func routed(t *testing.T, routes ...[3]string) gateway.Config {
	c := open(t)
	c.Routes = nil
	for _, r := range routes {
		c.Routes = append(c.Routes, gateway.Route{Pattern: r[0], Action: r[1], Resource: r[2]})
	}
	return c
}

func TestRoutesMatchAsAServeMuxDoes(t *testing.T) {
	c := routed(t, [][3]string{
		{"GET /docs/{id}", "docs:Read", "docs/{id}"},
		{"GET /docs/index", "docs:List", "*"},
		{"DELETE /docs/{id}", "docs:Delete", "docs/{id}"},
		{"/files/{owner}/{path...}", "files:Use", "acs:files:cn:{owner}:{path...}"},
		{"POST /rpc/{call}", "rpc:{call}", "*"},
		{"GET /static/", "site:Get", "static"},
		{"GET /{$}", "site:Get", "home"},
	}...)
	for line, want := range map[string][2]string{
		"GET /docs/42":        {"docs:Read", "docs/42"},
		"HEAD /docs/42":       {"docs:Read", "docs/42"},
		"GET /docs/%7Bid%7D":  {"docs:Read", "docs/{id}"},
		"GET /docs/a:b":       {"docs:Read", "docs/a:b"},
		"GET /docs/%69ndex":   {"docs:List", "*"},
		"DELETE /docs/42":     {"docs:Delete", "docs/42"},
		"PATCH /files/7/a/b:": {"files:Use", "acs:files:cn:7:a/b:"},
		"POST /rpc/Ping":      {"rpc:Ping", "*"},
		"GET /static/a/b":     {"site:Get", "static"},
		"GET /":               {"site:Get", "home"},
	} {
		x := send(t, c, request(t, line))
		assert.Equal(t, want, [2]string{x.Request.Action, x.Request.Resource}, line)
		assert.True(t, x.Decision.Allowed(), line)
	}
	for _, line := range []string{"GET /other", "PUT /docs/42", "GET /docs/42/", "GET /docs/", "GET /static", "GET /DOCS/42", "HEAD /rpc/Ping"} {
		x := send(t, c, request(t, line))
		assert.Equal(t, http.StatusForbidden, x.Code, line)
		assert.ErrorIs(t, x.Decision.Err, gateway.ErrNoRoute, line)
		assert.Empty(t, x.Header().Get("Location")+x.Header().Get("Allow"), line)
	}
	for _, line := range []string{"GET /files/7:x/a", "GET /files/7%3Ax/a", "delete /files/7/a"} {
		assert.ErrorIs(t, send(t, c, request(t, line)).Decision.Err, gateway.ErrAmbiguous, line)
	}
}

func TestAnotherSpellingOfAHostDoesNotReachTheBroaderRoute(t *testing.T) {
	c := routed(t, [3]string{"GET admin.example.com/", "admin:Get", "*"}, [3]string{"/", "site:Get", "*"})
	for host, action := range map[string]string{
		"admin.example.com": "admin:Get", "admin.example.com:8443": "admin:Get", "WWW.example.com": "site:Get", "[::1]:80": "site:Get",
		"ADMIN.example.com": "", "admin.example.com.": "", "admin.example.com.:80": "", "admin.example.com:80:80": "",
		"admin.example.com..": "", "[ADMIN.example.com]:80": "", "[admin.example.com]": "", "[admin.example.com.]:80": "",
	} {
		r := request(t, "GET /")
		r.Host = host
		x := send(t, c, r)
		assert.Equal(t, action, x.Request.Action, host)
		assert.Equal(t, action != "", x.Decision.Allowed(), host)
	}
}

func TestAPortDoesNotTakeCONNECTPastItsHostsRoute(t *testing.T) {
	c := routed(t, [3]string{"admin.example.com/", "admin:Any", "*"}, [3]string{"/", "site:Any", "*"})
	r := request(t, "CONNECT /")
	r.Host = "admin.example.com:443"
	assert.ErrorIs(t, send(t, c, r).Decision.Err, gateway.ErrAmbiguous)
}

func TestWildcardsJoinThoseOfAnOuterMux(t *testing.T) {
	c := routed(t, [3]string{"/{tenant}/{id}", "docs:Read", "{tenant}/{id}"})
	c.Context = func(r *http.Request) (verdict.Context, error) {
		return verdict.Context{"tenant": r.PathValue("tenant")}, nil
	}
	guard, err := gateway.New(c)
	require.NoError(t, err)
	var got []any
	mux := http.NewServeMux()
	mux.Handle("/{id}/{name}", guard(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		result, _ := gateway.FromContext(r.Context())
		got = []any{r.Pattern, r.PathValue("id"), r.PathValue("name"), result.Request.Context["tenant"], result.Request.Resource}
	})))
	mux.ServeHTTP(httptest.NewRecorder(), request(t, "GET /acme/42"))
	assert.Equal(t, []any{"/{id}/{name}", "acme", "42", "acme", "acme/42"}, got)
}

func TestFaultyRoutesAreAllReportedInPlace(t *testing.T) {
	tests := []struct {
		route          [3]string
		member, saying string
	}{
		{[3]string{"", "a", "r"}, "pattern", "is empty"},
		{[3]string{"GET docs", "a", "r"}, "pattern", "missing /"},
		{[3]string{"/a/{id", "a", "r"}, "pattern", "must end with '}'"},
		{[3]string{"get /b", "a", "r"}, "pattern", "upper case"},
		{[3]string{"Example.com/c", "a", "r"}, "pattern", "lower case"},
		{[3]string{"example.com:80/c", "a", "r"}, "pattern", "without a port"},
		{[3]string{"/d/../e", "a", "r"}, "pattern", "can never match"},
		{[3]string{"/admin/*", "a", "r"}, "pattern", "{name...}"},
		{[3]string{"/admin/*/edit", "a", "r"}, "pattern", "{name...}"},
		{[3]string{"/f?delete", "a", "r"}, "pattern", "query"},
		{[3]string{"/g/{id}", "", "r"}, "action", "is empty"},
		{[3]string{"/h/{id}", "a", "{ID}"}, "resource", `"ID", which is not among the pattern's wildcards ["id"]`},
		{[3]string{"/i/{$}", "a", "{$}"}, "resource", "not among"},
		{[3]string{"/j/{id}", "a", "{id"}, "resource", "brace"},
		{[3]string{"/k/{id}", "a", "}{id}"}, "resource", "brace"},
		{[3]string{"/k/{other}", "a", "r"}, "pattern", `pattern "/k/{other}" conflicts with pattern "/k/{id}"`},
	}
	var routes [][3]string
	for _, test := range tests {
		routes = append(routes, test.route)
	}
	_, err := gateway.New(routed(t, routes...))
	var problems verdict.Problems
	require.ErrorAs(t, err, &problems)
	require.Len(t, problems, len(tests))
	for i, test := range tests {
		assert.Equal(t, fmt.Sprintf("/routes/%d/%s", i, test.member), problems[i].Pointer)
		assert.Contains(t, problems[i].Message, test.saying)
		assert.NotRegexp(t, `\n|\.go:`, problems[i].Message)
	}
}

func TestDoubtfulRoutesWorkAsWrittenAndAreWarnedOf(t *testing.T) {
	for _, test := range []struct {
		routes [][3]string
		want   string // of the first route
	}{
		{[][3]string{{"GET /docs/:id", "a", "r"}}, `pattern: ":id" is plain text, and matches only itself; write {id} for a wildcard, or %3A`},
		{[][3]string{{"/files/*path", "a", "r"}}, `write {path...} for`},
		{[][3]string{{"/a/<int:id>/b", "a", "r"}}, `"<int:id>" is plain text, and matches only itself; write {id}`},
		{[][3]string{{"/docs/%3Aid", "a", "r"}}, ""},
		{[][3]string{{"POST /v1/docs:batchGet", "a", "r"}}, ""},

		{[][3]string{{"GET /{path...}", "a", "{path}"}}, "resource: the template is empty when {path...} matches nothing"},
		{[][3]string{{"a.test/%E4%BA%91/{x}/{call...}", "{call...}{call}", "r"}}, "action: the template is empty"},
		{[][3]string{{"/{path...}", "a", "{path}"}, {"GET /{$}", "a", "home"}}, "resource: the template is empty"},
		{[][3]string{{"GET /{path...}", "a", "{path}"}, {"GET /{$}", "a", "home"}}, ""},
		{[][3]string{{"/{path...}", "a{path}", "{path}/"}}, ""},
		{[][3]string{{"/{id}/{path...}", "{id}", "{id}{path}"}}, ""},
	} {
		warnings := send(t, routed(t, test.routes...), request(t, "GET /")).warnings
		if test.want == "" {
			assert.Empty(t, warnings, "%q", test.routes)
		} else if assert.Len(t, warnings, 1, "%q", test.routes) {
			assert.Contains(t, warnings[0].Pointer+": "+warnings[0].Message, test.want)
			assert.Contains(t, warnings[0].Pointer, "/routes/0/")
		}
	}
	assert.True(t, send(t, routed(t, [3]string{"/docs/:id", "a", "r"}), request(t, "GET /docs/:id")).Decision.Allowed())
}

func TestOneLowerCaseLetterMakesAMethodAmbiguous(t *testing.T) {
	assert.ErrorIs(t, send(t, open(t), request(t, "DELETe /x")).Decision.Err, gateway.ErrAmbiguous)
}

func TestNoWildcardAddsAFieldToAName(t *testing.T) {
	c := routed(t, [3]string{"/{service}/{owner}", "{service}:Get", "acs:files:cn:{owner}-home:x"})
	assert.True(t, send(t, c, request(t, "GET /a/b")).Decision.Allowed())
	for _, path := range []string{"/a:x/b", "/a/b:x", "/a/:b", "/a/b:"} {
		assert.ErrorIs(t, send(t, c, request(t, "GET "+path)).Decision.Err, gateway.ErrAmbiguous, path)
	}
}
