package server

import (
	"context"
	"encoding/json"
	"fmt"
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

// entries returns the lines of a JSON log, without the members that all have.
func (j *journal) entries(t testing.TB) (entries []map[string]any) {
	for line := range strings.Lines(j.String()) {
		var entry map[string]any
		require.NoError(t, json.Unmarshal([]byte(line), &entry))
		assert.NotEmpty(t, entry["time"])
		for _, key := range []string{"time", "level", "msg"} {
			delete(entry, key)
		}
		entries = append(entries, entry)
	}
	return entries
}

// folderOf returns a new folder whose policy.json holds these AWS statements.
func folderOf(t testing.TB, statements ...string) string {
	dir := t.TempDir()
	putPolicy(t, dir, statements...)
	return dir
}

func putPolicy(t testing.TB, dir string, statements ...string) {
	write(t, filepath.Join(dir, "policy.json"), `{"Version": "2012-10-17", "Statement": [`+strings.Join(statements, ",")+`]}`)
}

func allow(action string) string {
	return `{"Effect": "Allow", "Action": "` + action + `", "Resource": "*"}`
}
func deny(action string) string {
	return `{"Effect": "Deny", "Action": "` + action + `", "Resource": "*"}`
}

// allows asks through both APIs, which must agree, about a method on /docs/42.
func (s *running) allows(user, method string) bool {
	action := map[string]string{"GET": "docs:Read", "PUT": "docs:Write", "DELETE": "docs:Delete"}[method]
	allowed := s.checkAs(user, method, "/docs/42") == http.StatusOK
	body := strings.NewReplacer("bob", user, "docs:Read", action).Replace(bobReads)
	assert.Contains(s.t, s.do(evaluate, body).body, fmt.Sprintf(`{"decision":%t`, allowed), "%s %s", user, method)
	return allowed
}

func (s *running) assertMetrics(series ...string) {
	s.t.Helper()
	metrics := s.do("GET /metrics", "").body
	for _, line := range series {
		assert.Contains(s.t, metrics, line+"\n")
	}
}
