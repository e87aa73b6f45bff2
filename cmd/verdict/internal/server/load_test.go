package server

import (
	"bufio"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/policydir"
)

var memoryRequests = flag.Int("requests", 8000, "how many requests of each kind TestMemoryIsFlat sends")

const (
	connections = 8
	teams       = 100
)

// A workload is a request that the policies allow. Each is of a different
// resource, so that no cache could help.
type workload struct {
	addr, method string
	headers      []string
	path, body   func(n int) string
	answer       string
}

// A rig has a server with 100 policies, and beside it, with the same timeouts,
// the middleware around an empty handler and the empty handler alone. The
// shadow is the same policies, compiled again.
type rig struct {
	middleware, hooked, shadowed, authZEN, forwardAuth workload
	emptyAddr                                          string
}

func newRig(t testing.TB) rig {
	c := example(t)
	c.Policies = t.TempDir()
	for team := range teams {
		write(t, filepath.Join(c.Policies, fmt.Sprint(team, ".json")), fmt.Sprintf(`{"Version": "2012-10-17", "Statement": [
			{"Effect": "Allow", "Action": ["docs:Read", "docs:List*"], "Resource": "docs/team%d-*",
			 "Condition": {"IpAddress": {"aws:SourceIp": "127.0.0.0/8"}, "DateGreaterThan": {"aws:CurrentTime": "2020-01-01T00:00:00Z"}}},
			{"Effect": "Deny", "Action": "docs:*", "Resource": "docs/team%[1]d-secret*"}]}`, team))
	}
	s := start(t, c)
	guard := func(shadow verdict.Evaluator, hook func(*http.Request, gateway.Result)) func(http.Handler) http.Handler {
		guard, err := gateway.New(gateway.Config{
			Evaluator:  s.live(new(http.Request)).Live,
			Shadow:     shadow,
			OnDecision: hook,
			Routes:     []gateway.Route{{Pattern: "GET /docs/{id}", Action: "docs:Read", Resource: "docs/{id}"}},
			Principal:  func(r *http.Request) ([]string, error) { return r.Header["X-User"], nil },
		})
		require.NoError(t, err)
		return guard
	}
	candidate, err := policydir.Watch(c.Policies, c.PolicyOptions...)
	require.NoError(t, err)
	serve := func(h http.Handler) string {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		server := s.httpServer(h)
		go func() { _ = server.Serve(listener) }()
		t.Cleanup(func() { server.Close() })
		return listener.Addr().String()
	}
	empty := http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	document := func(n int) string { return fmt.Sprintf("/docs/team%d-%d", n%teams, n) }
	always := func(text string) func(int) string { return func(int) string { return text } }
	agree := func(_ *http.Request, result gateway.Result) {
		if result.Disagrees() {
			t.Error("the shadow disagrees")
		}
	}
	guarded := func(middleware func(http.Handler) http.Handler) workload {
		return workload{addr: serve(middleware(empty)), method: "GET", headers: []string{"X-User: bob"}, path: document, body: always("")}
	}
	return rig{
		emptyAddr:  serve(empty),
		middleware: guarded(guard(nil, nil)),
		hooked:     guarded(guard(nil, agree)),
		shadowed:   guarded(guard(candidate, agree)),
		forwardAuth: workload{
			addr: s.addr, method: "GET", path: func(n int) string { return fmt.Sprint("/check?", n) }, body: always(""),
			headers: []string{"X-User: bob", "X-Original-Method: GET", "X-Original-URI: " + document(7), "X-Forwarded-For: 127.0.0.9"},
		},
		authZEN: workload{
			addr: s.addr, method: "POST", headers: []string{"Content-Type: application/json"}, path: always(authzen.EvaluationPath),
			body: func(n int) string {
				return `{"subject":{"type":"user","id":"user/bob"},"action":{"name":"docs:Read"},"resource":{"type":"doc","id":"` + document(n)[1:] +
					`"},"context":{"aws:SourceIp":"127.0.0.9","aws:CurrentTime":"2031-05-04T09:30:00Z"}}`
			},
			answer: `{"decision":true}` + "\n",
		},
	}
}

// unguarded is the same requests, sent to the empty handler.
func (r rig) unguarded(w workload) workload {
	w.addr, w.answer = r.emptyAddr, ""
	return w
}

// A client opens one connection, and returns a function that sends request n.
type client func(testing.TB, workload) func(n int) error

func (w workload) verify(response *http.Response, buffer *bytes.Buffer) error {
	defer response.Body.Close()
	buffer.Reset()
	if _, err := buffer.ReadFrom(response.Body); err != nil {
		return err
	}
	if response.StatusCode != http.StatusOK || buffer.String() != w.answer {
		return fmt.Errorf("got %s %q", response.Status, buffer)
	}
	return nil
}

func standardClient(t testing.TB, w workload) func(int) error {
	transport, header, buffer := new(http.Transport), http.Header{}, new(bytes.Buffer)
	t.Cleanup(transport.CloseIdleConnections)
	for _, line := range w.headers {
		name, text, _ := strings.Cut(line, ": ")
		header.Set(name, text)
	}
	return func(n int) error {
		r, err := http.NewRequest(w.method, "http://"+w.addr+w.path(n), strings.NewReader(w.body(n)))
		if err != nil {
			return err
		}
		r.Header = header
		response, err := transport.RoundTrip(r)
		if err != nil {
			return err
		}
		return w.verify(response, buffer)
	}
}

// leanClient writes to the socket itself. The less of the machine a client
// takes, the larger the handler's share of the rest.
func leanClient(t testing.TB, w workload) func(int) error {
	conn, err := net.Dial("tcp", w.addr)
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	answers, headers, buffer := bufio.NewReader(conn), strings.Join(w.headers, "\r\n"), new(bytes.Buffer)
	return func(n int) error {
		body := w.body(n)
		text := fmt.Sprintf("%s %s HTTP/1.1\r\nHost: x\r\n%s\r\nContent-Length: %d\r\n\r\n%s", w.method, w.path(n), headers, len(body), body)
		if _, err := io.WriteString(conn, text); err != nil {
			return err
		}
		response, err := http.ReadResponse(answers, nil)
		if err != nil {
			return err
		}
		return w.verify(response, buffer)
	}
}

// load returns a function that sends so many more requests, and times them.
func load(t testing.TB, c client, w workload) func(requests int) time.Duration {
	var senders [connections]func(int) error
	for i := range senders {
		senders[i] = c(t, w)
	}
	sent := 0
	return func(requests int) time.Duration {
		start, done := time.Now(), make(chan error)
		for i, send := range senders {
			go func() {
				var err error
				for n := sent + i; n < sent+requests && err == nil; n += connections {
					err = send(n)
				}
				done <- err
			}()
		}
		var err error
		for range senders {
			err = errors.Join(err, <-done)
		}
		require.NoError(t, err)
		sent += requests
		return time.Since(start)
	}
}

// compare returns a function that gives the throughput of w as a share of the
// empty handler's. Its order of turns cancels a steady drift of the machine.
func (r rig) compare(t testing.TB, c client, w workload) func(requests int) (ratio, emptyPerSecond float64) {
	empty, guarded := load(t, c, r.unguarded(w)), load(t, c, w)
	return func(requests int) (float64, float64) {
		without := empty(requests)
		with := guarded(requests) + guarded(requests)
		without += empty(requests)
		return without.Seconds() / with.Seconds(), float64(2*requests) / without.Seconds()
	}
}

func (r rig) each(run func(name string, c client, w workload)) {
	for _, c := range []struct {
		name string
		client
	}{{"standard", standardClient}, {"lean", leanClient}} {
		run("middleware/"+c.name, c.client, r.middleware)
		run("hooked/"+c.name, c.client, r.hooked)
		run("shadowed/"+c.name, c.client, r.shadowed)
		run("authzen/"+c.name, c.client, r.authZEN)
		run("check/"+c.name, c.client, r.forwardAuth)
	}
}

// BenchmarkLoopback reports the median and the quartiles of its rounds.
func BenchmarkLoopback(b *testing.B) {
	const turn = 4000
	r := newRig(b)
	r.each(func(name string, c client, w workload) {
		b.Run(name, func(b *testing.B) {
			round := r.compare(b, c, w)
			round(turn) // warms up
			var ratios, rates []float64
			for b.Loop() {
				ratio, rate := round(turn)
				ratios, rates = append(ratios, ratio), append(rates, rate)
			}
			slices.Sort(ratios)
			slices.Sort(rates)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(rates[len(rates)/2], "empty-req/s")
			b.ReportMetric(ratios[len(ratios)/2], "ratio")
			b.ReportMetric(ratios[len(ratios)/4], "ratio-p25")
			b.ReportMetric(ratios[len(ratios)*3/4], "ratio-p75")
		})
	})
}

// A ratio of denials or errors would mean nothing; load fails on any.
func TestBenchmarkedRequestsAreAllowed(t *testing.T) {
	r := newRig(t)
	r.each(func(name string, c client, w workload) {
		t.Run(name, func(t *testing.T) { r.compare(t, c, w)(teams) })
	})
}

func liveHeap() int {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestMemoryIsFlat(t *testing.T) {
	const steps, slack = 4, 128 << 10
	r := newRig(t)
	var loads []func(int) time.Duration
	for _, w := range []workload{r.middleware, r.shadowed, r.authZEN, r.forwardAuth} {
		loads = append(loads, load(t, leanClient, w))
		loads[len(loads)-1](1000)
	}
	before := liveHeap()
	t.Logf("live heap at the start: %d KiB", before>>10)
	for step := 1; step <= steps; step++ {
		for _, send := range loads {
			send(*memoryRequests / steps)
		}
		heap := liveHeap()
		t.Logf("after %d requests of each kind: %d KiB", *memoryRequests/steps*step, heap>>10)
		assert.Less(t, heap, before+slack)
	}
}
