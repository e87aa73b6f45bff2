package server

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
)

func TestShadowIsComparedAndDecidesNothing(t *testing.T) {
	c, log := example(t), new(journal)
	c.Policies, c.Shadow = folderOf(t, allow("docs:Read")), folderOf(t, allow("docs:Write"), deny("docs:Read"), deny("docs:Delete"))
	c.DecisionLog = slog.NewJSONHandler(log, nil)
	s := start(t, c)
	assert.True(t, s.allows("bob", "GET"))
	assert.True(t, s.allows("bob", "GET"))
	assert.False(t, s.allows("bob", "PUT"))
	assert.False(t, s.allows("bob", "DELETE"))
	assert.Equal(t, 403, s.checkAs("bob", "PUT", "/docs/%2e%2e"))

	var got [][2]any
	for _, entry := range log.entries(t) {
		got = append(got, [2]any{entry["outcome"], entry["shadow"]})
	}
	policy := filepath.Join(c.Shadow, "policy.json")
	lost := [2]any{"allow", map[string]any{"outcome": "explicit_deny", "policy": policy, "statement": 2.0}}
	gained := [2]any{"implicit_deny", map[string]any{"outcome": "allow", "policy": policy, "statement": 1.0}}
	agreed := [2]any{"implicit_deny", nil} // the two kinds of deny give one answer
	assert.Equal(t, [][2]any{lost, lost, lost, lost, gained, gained, agreed, agreed, agreed}, got)
	for _, api := range []string{apiAuthZEN, apiForwardAuth} {
		s.assertMetrics(
			`verdict_shadow_decisions_total{api="`+api+`"} 4`,
			`verdict_shadow_disagreements_total{api="`+api+`",shadow="deny"} 2`,
			`verdict_shadow_disagreements_total{api="`+api+`",shadow="allow"} 1`,
			`verdict_decisions_total{api="`+api+`",outcome="allow"} 2`,
		)
	}
}

const writeThenRead = `{"subject": {"type": "user", "id": "user/bob"}, "resource": {"type": "doc", "id": "docs/42"},
	"options": {"evaluations_semantic": "deny_on_first_deny"},
	"evaluations": [{"action": {"name": "docs:Write"}}, {"action": {"name": "docs:Read"}}]}`

func TestShadowDoesNotMoveWhereABatchStops(t *testing.T) {
	c := example(t)
	c.Shadow = folderOf(t, allow("*"))
	s := start(t, c)
	assert.JSONEq(t, `{"evaluations": [{"decision": false}]}`, s.do("POST "+authzen.EvaluationsPath, writeThenRead).body)
	s.assertMetrics(`verdict_shadow_disagreements_total{api="authzen",shadow="allow"} 1`)
}

func TestMissingOrBrokenShadowChangesNoAnswer(t *testing.T) {
	c, log := example(t), new(journal)
	c.Shadow, c.Log = filepath.Join(t.TempDir(), "later"), slog.New(slog.NewTextHandler(log, nil))
	s := start(t, c)
	answersStand := func(stale, compared string) {
		t.Helper()
		assert.True(t, s.allows("bob", "GET"))
		assert.False(t, s.allows("bob", "PUT"))
		assert.Equal(t, 200, s.do("GET /readyz", "").status)
		s.assertMetrics(`verdict_stale{source="shadow"} `+stale, `verdict_stale{source="policies"} 0`, `verdict_shadow_decisions_total{api="authzen"} `+compared)
	}
	s.Reload()
	answersStand("1", "0")
	assert.Equal(t, 1, strings.Count(log.String(), "the shadow policies do not load"), "one fault is logged once")

	require.NoError(t, os.Mkdir(c.Shadow, 0o700))
	putPolicy(t, c.Shadow, "{")
	s.Reload()
	answersStand("1", "0")

	putPolicy(t, c.Shadow, allow("*"))
	require.Eventually(t, func() bool { return strings.Contains(log.String(), "comparing with the shadow") }, time.Minute, 10*time.Millisecond, "no signal is needed")
	answersStand("0", "2")
	assert.Regexp(t, `action=docs:Write .* outcome=implicit_deny shadow.outcome=allow`, log.String(), "without a decision log, the server's own has it")
	assert.NotContains(t, log.String(), "docs:Read")

	require.NoError(t, os.RemoveAll(c.Shadow))
	s.Reload()
	answersStand("1", "4")
}

func TestReportOnlyLetsEverythingThroughAndSaysSo(t *testing.T) {
	c, log := example(t), new(journal)
	c.ReportOnly, c.Log = true, slog.New(slog.NewJSONHandler(log, nil))
	s := start(t, c)
	assert.True(t, s.allows("bob", "GET"))
	assert.Contains(t, log.String(), `"level":"WARN","msg":"REPORT ONLY`)
	assert.NotContains(t, log.String(), "decision")

	assert.True(t, s.allows("bob", "PUT"))
	assert.Equal(t, 200, s.checkAs("", "GET", "/docs/42"), "no caller")
	assert.Equal(t, 200, s.checkAs("bob", "GET", "/docs/../x"), "ambiguous")
	assert.Equal(t, 200, s.checkAs("bob", "POST", "/docs/42"), "no route")
	assert.Equal(t, 200, s.do("GET /check", "").status, "a proxy that is not yet set up right")
	assert.JSONEq(t, `{"evaluations": [{"decision": true}, {"decision": true}]}`, s.do("POST "+authzen.EvaluationsPath, writeThenRead).body)
	assert.Equal(t, 400, s.do(evaluate, "{}").status)

	assert.Equal(t, 7, strings.Count(log.String(), `"outcome":"implicit_deny"`))
	assert.Equal(t, 7, strings.Count(log.String(), `"report_only":true`))
	s.assertMetrics(`verdict_report_only 1`, `verdict_decisions_total{api="forward_auth",outcome="implicit_deny"} 5`)
	start(t, example(t)).assertMetrics(`verdict_report_only 0`)
}

func TestPublicRouteNeedsNoCaller(t *testing.T) {
	c, log := example(t), new(journal)
	c.Shadow, c.Control = folderOf(t, deny("*")), []string{folderOf(t, deny("*"))}
	c.DecisionLog = slog.NewJSONHandler(log, nil)
	write(t, c.Routes, `{"proxy": "nginx", "trustedProxies": ["127.0.0.1"], "caller": {"header": "X-User"}, "routes": [
		{"pattern": "GET /open/", "public": true}, {"pattern": "/", "action": "a:b", "resource": "*"}]}`)
	s := start(t, c)
	assert.Equal(t, 200, s.checkAs("", "GET", "/open/x"))
	assert.Equal(t, []map[string]any{{"api": "forward_auth", "method": "GET", "path": "/open/x", "outcome": "allow", "public": true}}, log.entries(t))
	assert.Equal(t, 401, s.checkAs("", "PUT", "/open/x"))
	assert.Equal(t, 403, s.checkAs("", "GET", "/open/../admin"))
}
