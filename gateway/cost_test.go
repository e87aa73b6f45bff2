//go:build !race

package gateway_test

import (
	"go/version"
	"net/http"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/gateway"
)

// ordinary returns a function that sends an allowed request through the middleware.
func ordinary(t testing.TB, change func(*gateway.Config)) func() {
	c := gateway.Config{
		Evaluator: compile(t, aws(`{"Effect": "Allow", "Action": "docs:Read", "Resource": "docs/*", "Condition": {"IpAddress": {"aws:SourceIp": "203.0.113.0/24"}}}`)),
		Routes:    []gateway.Route{{Pattern: "GET /docs/{id}", Action: "docs:Read", Resource: "docs/{id}"}},
		Principal: func(r *http.Request) ([]string, error) { return r.Header["X-User"], nil },
	}
	c = trusting(c, "192.0.2.1/32")
	change(&c)
	guard, err := gateway.New(c)
	require.NoError(t, err)
	handler := guard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	r := request(t, "GET /docs/42", "X-User: bob", "X-Forwarded-For: 203.0.113.9")
	return func() { handler.ServeHTTP(nil, r) } // a refusal would panic
}

func plain(*gateway.Config)    {}
func hooked(c *gateway.Config) { c.OnDecision = func(*http.Request, gateway.Result) {} }

func TestAllocationsOfARequest(t *testing.T) {
	extra := 0.0
	if version.Compare(runtime.Version(), "go1.26") < 0 {
		extra = 5 // Go 1.24 moves that many more values to the heap
	}
	assert.LessOrEqual(t, testing.AllocsPerRun(100, ordinary(t, plain)), 7+extra)
	assert.LessOrEqual(t, testing.AllocsPerRun(100, ordinary(t, hooked)), 11+extra)
}

func BenchmarkMiddleware(b *testing.B) {
	run := func(name string, change func(*gateway.Config)) {
		b.Run(name, func(b *testing.B) {
			send := ordinary(b, change)
			b.ReportAllocs()
			for b.Loop() {
				send()
			}
		})
	}
	run("plain", plain)
	run("OnDecision", hooked)
}
