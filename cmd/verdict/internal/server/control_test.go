package server

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestGuardrailsLimitThePoliciesAndGrantNothing(t *testing.T) {
	c, log := example(t), new(journal)
	c.Control, c.DecisionLog = []string{folderOf(t, allow("*")), folderOf(t, allow("*"))}, slog.NewJSONHandler(log, nil)
	s := start(t, c)
	assert.True(t, s.allows("alice", "PUT"))
	assert.False(t, s.allows("bob", "PUT"))

	for outcome, statements := range map[string][]string{"explicit_deny": {allow("*"), deny("docs:Write")}, "implicit_deny": {allow("docs:Read")}} {
		putPolicy(t, c.Control[1], statements...)
		s.Reload()
		assert.True(t, s.allows("alice", "GET"))
		assert.False(t, s.allows("alice", "PUT"))
		entries := log.entries(t)
		assert.Subset(t, entries[len(entries)-1], map[string]any{"outcome": outcome, "layer": "control", "control_level": 2.0})
	}
}

func TestBrokenLevelKeepsItsDenies(t *testing.T) {
	c := example(t)
	c.Control = []string{folderOf(t, allow("*"), deny("docs:Write")), folderOf(t, allow("*"))}
	s := start(t, c)
	putPolicy(t, c.Control[0], "{")
	s.Reload()
	assert.False(t, s.allows("alice", "PUT"))
	s.assertMetrics(`verdict_stale{source="control"} 1`, `verdict_reload_failures_total{source="control"} 1`)

	_, err := New(c)
	assert.ErrorContains(t, err, "--control: ", "at the start it is fatal")

	putPolicy(t, c.Control[0], allow("*"))
	s.Reload()
	assert.True(t, s.allows("alice", "PUT"))
	s.assertMetrics(`verdict_stale{source="control"} 0`)
}

func TestShadowStandsUnderTheSameGuardrails(t *testing.T) {
	c := example(t)
	c.Shadow, c.Control = folderOf(t, allow("*")), []string{folderOf(t, allow("*"), deny("docs:Write"))}
	s := start(t, c)
	assert.False(t, s.allows("bob", "PUT"))
	s.assertMetrics(`verdict_shadow_decisions_total{api="authzen"} 1`, `verdict_shadow_disagreements_total{api="authzen",shadow="allow"} 0`)
}

func TestGuardrailsThatWouldDenyEverythingAreNoticedAtTheStart(t *testing.T) {
	c, log := example(t), new(journal)
	c.Control, c.Log = []string{folderOf(t, allow("docs:*"))}, slog.New(slog.NewTextHandler(log, nil))
	start(t, c)
	assert.NotContains(t, log.String(), "allow nothing")

	c.Control = []string{folderOf(t, deny("docs:Delete"))}
	assert.False(t, start(t, c).allows("bob", "GET"))
	assert.Contains(t, log.String(), "these guardrails allow nothing")

	c.Control = []string{t.TempDir()}
	write(t, filepath.Join(c.Control[0], "ram.json"), `{"Version": "1", "Statement": [`+allow("*")+`]}`)
	_, err := New(c)
	assert.ErrorContains(t, err, "one dialect")
}

func TestNoFolderMayBeInsideOneThatDecides(t *testing.T) {
	root := t.TempDir()
	at := func(name string) string { return filepath.Join(root, name) }
	for _, dir := range []string{"live", "live/inner", "live2", "guard", "guard/inner"} {
		require.NoError(t, os.Mkdir(at(dir), 0o700))
	}
	require.NoError(t, os.Symlink(at("live/inner"), at("link")))
	require.NoError(t, os.Symlink(at("live"), at("current")))
	for _, test := range []struct{ policies, control, shadow, saying string }{
		{"live", "guard", "live2", ""},
		{"current", "guard", "live", ""}, // as after a switch
		{"live", "guard", "live/../live2", ""},
		{"live", "guard", "live/inner", "--shadow .* is inside --policies"},
		{"current", "guard", "live/not/yet", "--shadow .* is inside --policies"},
		{"live", "guard", "link", "--shadow .* is inside --policies"},
		{"live", "guard", "guard/inner", "--shadow .* is inside --control"},
		{"live", "live/inner", "live2", "--control .* is inside --policies"},
		{"guard/inner", "guard", "live2", "--policies .* is inside --control"},
	} {
		err := Config{Policies: at(test.policies), Control: []string{at(test.control)}, Shadow: at(test.shadow)}.check()
		if test.saying == "" {
			assert.NoError(t, err, "%+v", test)
		} else if assert.Error(t, err, "%+v", test) {
			assert.Regexp(t, test.saying, err.Error())
		}
	}
}
