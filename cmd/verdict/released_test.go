package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/forwardauth"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydir"
	"github.com/verdict/verdict/verdicttest"
)

// The files here are as users stored them with a released version. When one of
// these tests fails, mend the code and never the file.
const released = "../../testdata/released/"

func TestReleasedSuitesAndPoliciesStillPass(t *testing.T) {
	verdicttest.Run(t, released+"suites")
}

func TestReleasedAttachmentsAndRoutesStillWork(t *testing.T) {
	policies, err := policydir.Load(released + "policies")
	require.NoError(t, err)
	attached := map[string][]string{}
	for _, p := range policies {
		attached[filepath.Base(p.Name)] = p.AttachedTo
	}
	assert.Equal(t, map[string][]string{
		"alibaba.json": {"acs:ram::1234:user/ann"}, "tencent.json": nil, "jdcloud.json": {}, "aws.json": {"user/bob", "group/ops"},
	}, attached)

	set, err := verdict.Compile(policies, verdict.WithActionSets(map[string][]string{"7": nil}))
	require.NoError(t, err)

	check := releasedRoutes(t, "routes.json", set)
	for caller, want := range map[[2]string]int{
		{"bob", ""}: http.StatusOK, {"eve", "ops"}: http.StatusOK, {"eve", "sales"}: http.StatusForbidden, {}: http.StatusUnauthorized,
	} {
		assert.Equal(t, want, check("/docs/a/b", caller[0], caller[1]), "%q", caller)
	}
}

func TestReleasedPublicRoutesStillWork(t *testing.T) {
	check := releasedRoutes(t, "routes-public.json", verdict.Union())
	assert.Equal(t, http.StatusOK, check("/healthz", "", ""))
	assert.Equal(t, http.StatusUnauthorized, check("/docs/42", "", ""))
}

// releasedRoutes returns a function that gives the status of a check on a GET.
func releasedRoutes(t *testing.T, name string, set *verdict.Set) func(path, user, groups string) int {
	routes, err := os.ReadFile(released + name)
	require.NoError(t, err)
	handler, err := forwardauth.New(name, routes, gateway.Config{
		Evaluator: set, OnDecision: func(*http.Request, gateway.Result) {}, OnWarning: func(verdict.Problem) {},
	})
	require.NoError(t, err)
	return func(path, user, groups string) int {
		r, w := httptest.NewRequest(http.MethodGet, forwardauth.Path, nil), httptest.NewRecorder()
		r.RemoteAddr = "10.1.2.3:4711"
		r.Header = http.Header{"X-Original-Method": {"GET"}, "X-Original-Uri": {path}, "X-User": {user}, "X-Groups": {groups}}
		handler.ServeHTTP(w, r)
		return w.Code
	}
}
