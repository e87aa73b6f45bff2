package server

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMetricsCountWithoutUsersText(t *testing.T) {
	c := example(t)
	s := start(t, c)
	s.do(evaluate, bobReads)
	s.do(evaluate, strings.ReplaceAll(bobReads, "docs", "marker"), "X-Request-ID: marker")
	s.do("GET /marker", "")
	s.checkAs("alice", "DELETE", "/docs/marker")
	s.checkAs("marker", "MARKER", "/marker")
	s.Reload()
	write(t, filepath.Join(c.Policies, "marker.json"), "{")
	s.Reload()

	metrics := s.do("GET /metrics", "").body
	for _, series := range []string{
		`verdict_decisions_total{api="authzen",outcome="allow"} 1`,
		`verdict_decisions_total{api="authzen",outcome="implicit_deny"} 1`,
		`verdict_decisions_total{api="authzen",outcome="explicit_deny"} 0`,
		`verdict_decisions_total{api="forward_auth",outcome="explicit_deny"} 1`,
		`verdict_decision_errors_total{api="forward_auth"} 1`,
		`verdict_request_duration_seconds_count{api="authzen"} 2`,
		`verdict_request_duration_seconds_count{api="forward_auth"} 2`,
		`verdict_reloads_total{source="policies"} 2`,
		`verdict_reload_failures_total{source="policies"} 1`,
		`verdict_reload_failures_total{source="settings"} 0`,
		`verdict_stale{source="policies"} 1`,
	} {
		assert.Contains(t, metrics, series+"\n")
	}
	assert.NotContains(t, strings.ToLower(metrics), "marker")

	require.NoError(t, os.Remove(filepath.Join(c.Policies, "marker.json")))
	s.Reload()
	assert.Contains(t, s.do("GET /metrics", "").body, `verdict_stale{source="policies"} 0`)
}

func TestDecisionLogHasOneLineForEachDecision(t *testing.T) {
	c, log := example(t), new(journal)
	c.DecisionLog = slog.NewJSONHandler(log, nil)
	s := start(t, c)
	s.checkAs("alice", "DELETE", "/docs/42?token=secret", "X-Forwarded-For: 192.0.2.7", "X-Request-ID: r1")
	s.do(evaluate, `{"subject": {"type": "u", "id": "a\n{\u001b"}, "action": {"name": "a"}, "resource": {"type": "r", "id": "r"}, "context": {"k": "secret"}}`)
	s.do("GET /check", "", "X-Request-ID: "+strings.Repeat("x", 5000))

	assert.Equal(t, []map[string]any{{
		"api": "forward_auth", "request_id": "r1", "source": "192.0.2.7", "method": "DELETE", "path": "/docs/42",
		"principal": []any{"user/alice"}, "action": "docs:Delete", "resource": "docs/42", "outcome": "explicit_deny",
		"policy": filepath.Join(c.Policies, "guardrail.json"), "statement": 1.0, "sid": "DeleteOnlyOverTLS",
	}, {
		"api": "authzen", "principal": []any{"a\n{\x1b"}, "action": "a", "resource": "r", "outcome": "implicit_deny",
	}, {
		"api": "forward_auth", "request_id": strings.Repeat("x", 2048) + "…", "method": "GET", "path": "/check",
		"outcome": "implicit_deny", "error": "the check has no X-Original-Method header",
	}}, log.entries(t))
}

func TestBrokenDecisionLogIsCounted(t *testing.T) {
	c := example(t)
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	require.NoError(t, file.Close())
	c.DecisionLog = slog.NewJSONHandler(file, nil)
	s := start(t, c)
	assert.JSONEq(t, `{"decision": true}`, s.do(evaluate, bobReads).body)
	assert.Contains(t, s.do("GET /metrics", "").body, "verdict_decision_log_failures_total 1\n")
}
