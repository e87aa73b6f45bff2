package server

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
)

func TestBrokenReloadKeepsTheLastGoodState(t *testing.T) {
	c, log := example(t), new(journal)
	c.Log = slog.New(slog.NewTextHandler(log, nil))
	s := start(t, c)
	write(t, filepath.Join(c.Policies, "guardrail.json"), "")
	write(t, c.Routes, `{"proxy": "caddy"`)
	s.Reload()
	assert.Equal(t, 403, s.checkAs("alice", "DELETE", "/docs/42"), "the deny in the emptied file stays")
	assert.Equal(t, 200, s.checkAs("alice", "PUT", "/docs/42"))
	assert.Equal(t, 200, s.do("GET /readyz", "").status)
	assert.Regexp(t, `level=ERROR msg="reload failed; the last good policies stay" error=".*guardrail.json`, log.String())
	assert.Regexp(t, `level=ERROR msg="reload failed; the last good settings stay" error=".*routes.json:1:`, log.String())
}

func TestRemovedGrantDeniesTheNextRequest(t *testing.T) {
	c := example(t)
	s := start(t, c)
	require.Equal(t, 200, s.checkAs("bob", "GET", "/docs/42"))
	require.JSONEq(t, `{"decision": true}`, s.do(evaluate, bobReads).body)
	write(t, filepath.Join(c.Policies, "attachments.json"), `{"editors.json": [], "readers.json": [], "guardrail.json": "*"}`)
	s.Reload()
	assert.Equal(t, 403, s.checkAs("bob", "GET", "/docs/42"))
	assert.JSONEq(t, `{"decision": false}`, s.do(evaluate, bobReads).body)
}

// Each version allows docs/a, docs/b and docs/always in one file, and denies
// docs/a or docs/b in another. A set without either file, or a batch that is
// decided by two sets, gives an answer that no version gives.
func TestEachRequestSeesOneWholeSetDuringReloads(t *testing.T) {
	const reloads, clients = 400, 4
	c := example(t)
	c.Policies = t.TempDir()
	put := func(effect, resources string) string {
		return write(t, filepath.Join(c.Policies, effect+".json"),
			fmt.Sprintf(`{"Version": "1", "Statement": [{"Effect": %q, "Action": "*", "Resource": [%s]}]}`, effect, resources))
	}
	publish := func(version int) (denyFile string) {
		put("Allow", `"docs/*"`)
		return put("Deny", fmt.Sprintf(`"docs/never", "docs/%c"`, 'a'+version%2))
	}
	publish(0)
	s := start(t, c)

	const pairs = 20
	const a, b = `{"resource": {"type": "doc", "id": "docs/a"}}`, `{"resource": {"type": "doc", "id": "docs/b"}}`
	const yes, no = `{"decision":true}`, `{"decision":false}`
	list := func(pair string) string { return `"evaluations":[` + strings.Repeat(pair+",", pairs-1) + pair + "]}" }
	batch := strings.TrimSuffix(bobReads, "}") + "," + list(a+","+b)
	whole := []string{"{" + list(yes+","+no) + "\n", "{" + list(no+","+yes) + "\n"}

	var wg sync.WaitGroup
	var seen sync.Map
	var done atomic.Bool
	rounds := make(chan struct{}, 1)
	for range clients {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for !done.Load() {
				answer := s.do("POST "+authzen.EvaluationsPath, batch).body
				assert.Contains(t, whole, answer)
				seen.Store(answer, true)
				assert.Equal(t, 200, s.checkAs("bob", "GET", "/docs/always"))
				assert.Equal(t, 403, s.checkAs("bob", "GET", "/docs/never"))
				select {
				case rounds <- struct{}{}:
				default:
				}
			}
		}()
	}
	defer wg.Wait()
	defer done.Store(true)

	breakages := []func(denyFile string){
		func(path string) { write(t, path, "") },
		func(path string) { write(t, path, `{"Version": "1", "Statement": [{"Effect": "Deny", `) },
		func(path string) {
			require.NoError(t, os.Remove(path))
			require.NoError(t, os.Remove(filepath.Join(c.Policies, "Allow.json")))
		},
	}
	for i := 0; i < reloads && !t.Failed(); i++ {
		if denyFile := publish(i); i%5 == 0 {
			breakages[i%len(breakages)](denyFile)
		}
		s.Reload()
		<-rounds // so that the reloads are spread among the requests
	}

	for _, answer := range whole {
		_, ok := seen.Load(answer)
		assert.True(t, ok, "both versions were in force")
	}
	metrics := s.do("GET /metrics", "").body
	assert.Contains(t, metrics, fmt.Sprintf("verdict_reloads_total{source=\"policies\"} %d\n", reloads))
	assert.Contains(t, metrics, fmt.Sprintf("verdict_reload_failures_total{source=\"policies\"} %d\n", reloads/5))
}
