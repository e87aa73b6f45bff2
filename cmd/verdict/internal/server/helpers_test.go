package server

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
	"github.com/verdict/verdict/policydir"
)

// example configures a server by a copy of the example files. Only Reload reloads.
func example(t testing.TB) Config {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("../../../../examples/deploy")))
	return Config{
		Policies: filepath.Join(dir, "policies"), PolicyOptions: []policydir.Option{policydir.WithInterval(0)},
		Routes: filepath.Join(dir, "nginx", "routes.json"), Listen: "127.0.0.1:0", Log: slog.New(slog.DiscardHandler),
	}
}

func write(t testing.TB, path, text string) string {
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// A running server listens on loopback until the test ends.
type running struct {
	*Server
	t      testing.TB
	addr   string
	client *http.Client
}

func start(t testing.TB, c Config) *running {
	s, err := New(c)
	require.NoError(t, err)
	listener, err := s.Listen()
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- s.Serve(ctx, listener) }()
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 16}, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	t.Cleanup(func() {
		client.CloseIdleConnections()
		cancel()
		assert.NoError(t, <-done)
		s.Close()
	})
	return &running{s, t, listener.Addr().String(), client}
}

type reply struct {
	status int
	header http.Header
	body   string
}

// do may be called from any goroutine. The status is 0 if the call failed.
func (s *running) do(line, body string, headers ...string) reply {
	method, path, _ := strings.Cut(line, " ")
	r, err := http.NewRequest(method, s.scheme()+"://"+s.addr+path, strings.NewReader(body))
	if !assert.NoError(s.t, err) {
		return reply{}
	}
	r.Header.Set("Content-Type", "application/json")
	for _, header := range headers {
		name, text, _ := strings.Cut(header, ": ")
		r.Header.Set(name, text)
	}
	response, err := s.client.Do(r)
	if !assert.NoError(s.t, err) {
		return reply{}
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	assert.NoError(s.t, err)
	return reply{response.StatusCode, response.Header, string(data)}
}

const (
	evaluate = "POST " + authzen.EvaluationPath
	bobReads = `{"subject": {"type": "user", "id": "user/bob"}, "action": {"name": "docs:Read"}, "resource": {"type": "doc", "id": "docs/42"}}`
)

func (s *running) checkAs(user, method, uri string, headers ...string) int {
	return s.do("GET /check", "", append(headers, "X-User: "+user, "X-Original-Method: "+method, "X-Original-URI: "+uri)...).status
}

// A journal collects a log that a server's goroutines write.
type journal struct {
	mu   sync.Mutex
	text strings.Builder
}

func (j *journal) Write(p []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.Write(p)
}

func (j *journal) String() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.String()
}
