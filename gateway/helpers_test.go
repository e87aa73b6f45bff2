package gateway_test

import (
	"bufio"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
)

func compile(t testing.TB, documents ...string) *verdict.Set {
	t.Helper()
	var policies []*verdict.Policy
	for _, document := range documents {
		policy, err := verdict.Parse([]byte(document), verdict.WithName("secret-name.json"))
		require.NoError(t, err)
		policies = append(policies, policy)
	}
	set, err := verdict.Compile(policies)
	require.NoError(t, err)
	return set
}

func aws(statements string) string {
	return `{"Version": "2012-10-17", "Statement": [` + statements + `]}`
}

const allowAll = `{"Effect": "Allow", "Action": "*", "Resource": "*"}`

var everyPath = []gateway.Route{{Pattern: "/{path...}", Action: "site:Get", Resource: "/{path}"}}

// open allows every request that gets as far as the policies.
func open(t testing.TB) gateway.Config {
	return gateway.Config{Evaluator: compile(t, aws(allowAll)), Routes: everyPath}
}

// request reads a request line and header lines as a server does.
func request(t testing.TB, line string, headers ...string) *http.Request {
	t.Helper()
	text := strings.Join(append([]string{line + " HTTP/1.1", "Host: example.com"}, headers...), "\r\n") + "\r\n\r\n"
	r, err := http.ReadRequest(bufio.NewReader(strings.NewReader(text)))
	require.NoError(t, err)
	r.RemoteAddr = "192.0.2.1:1234"
	return r
}

type exchange struct {
	*httptest.ResponseRecorder
	gateway.Result
	served   *http.Request // nil if the handler was not called
	warnings verdict.Problems
}

// send also checks what holds for every request: the hook is called once, and
// the handler only on an allow, or when nothing is enforced.
func send(t testing.TB, c gateway.Config, r *http.Request) exchange {
	t.Helper()
	x, calls := exchange{ResponseRecorder: httptest.NewRecorder()}, 0
	c.OnDecision = func(_ *http.Request, result gateway.Result) { x.Result, calls = result, calls+1 }
	c.OnWarning = func(p verdict.Problem) { x.warnings = append(x.warnings, p) }
	guard, err := gateway.New(c)
	require.NoError(t, err)
	guard(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { x.served = r })).ServeHTTP(x, r)
	require.Equal(t, 1, calls)
	passes := x.Decision.Allowed() || c.ReportOnly
	require.Equal(t, passes, x.served != nil, "%v", x.Decision)
	require.Equal(t, passes, x.Code == http.StatusOK, "%v", x.Decision)
	return x
}
