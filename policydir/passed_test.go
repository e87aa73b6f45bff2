package policydir_test

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydir"
)

const (
	attachToAlice = `{"a.json": ["user/alice"]}`
	denyInYAML    = "Version: '1'\nStatement:\n  - Effect: Deny\n    Action: '*'\n    Resource: '*'\n"
)

func TestANearMissOfAttachmentsIsAnErrorWithoutTheRealOne(t *testing.T) {
	for _, name := range []string{
		"attachments.json.txt", "Attachments.JSON.TXT", "attachments.txt", "attachments", "attachments.yaml", "attachments.yml",
		"attachments.jsonc", "attachments.jsn", "attachments.josn", "attachments.json ", "attachments.json~", "attachments.json.bak",
		".attachments.json", "attachments_json", "attachment.json", "attachements.json", "attachments.json.json",
		"attachments (1).json.txt", "attachments - Copy.json", "attachments - 副本.json.txt", " attachments.json",
	} {
		_, err := policydir.LoadFS(files{"sub/a.json": allowAll, "sub/" + name: attachToAlice}.fs())
		assert.ErrorContains(t, err, "sub/"+name+`: only a file named "attachments.json"`)
	}
}

func TestAFileThatOnlyResemblesAttachmentsFailsNothing(t *testing.T) {
	for name, beside := range map[string]files{
		"the real one is there": {"attachments.json": attachToAlice, "attachments.json.txt": attachToAlice},
		"prose and code":        {"attachments.md": "# Attachments", "attachment.go": "package mail"},
		"a policy of that name": {"attachment.json": denyDelete},
		"no policy is below it": {"docs/attachments.txt": "notes"},
	} {
		beside["a.json"] = allowAll
		_, err := policydir.LoadFS(beside.fs())
		assert.NoError(t, err, name)
	}
}

func TestWhatLooksLikeAPolicyIsReportedAndNothingElse(t *testing.T) {
	utf16 := "\xff\xfe"
	for _, c := range denyDelete {
		utf16 += string(c) + "\x00"
	}
	for name, test := range map[string]struct {
		text     string
		reported bool
	}{
		"deny.yaml":       {denyInYAML, true},
		"sub/deny.YML":    {denyInYAML, true},
		".deny.yaml":      {denyInYAML, true},
		"deny.toml":       {"[[Statement]]\nEffect = \"Deny\"\n", true},
		"deny.json.txt":   {denyDelete, true},
		"a.json.txt":      {denyDelete, true},
		"deny.jsonc":      {"// no deletes\n" + denyDelete, true},
		"deny":            {denyDelete, true},
		"deny.policy":     {"\ufeff" + denyDelete, true},
		"deny.jsn":        {utf16, true},
		"deny.json.bak":   {denyDelete, true},
		"response.txt":    {`{"Policy": "{\"Statement\":[{\"Effect\":\"Deny\"}]}"}`, true},
		"attachment.yaml": {denyInYAML, true},

		"a.json~":     {denyDelete, false},
		"a.json.bak":  {denyDelete, false},
		".a.json.swp": {denyDelete, false},
		"guide.md":    {"# Example\n" + denyDelete, false},
		"README.txt":  {denyDelete, false},
		"main.go":     {"package main\nconst p = `" + denyDelete + "`", false},
		"ci.yaml":     {"steps: [check]\n", false},
		"suite.jsonl": {`{"policies": [` + denyDelete + `], "cases": [{"expect": "deny"}]}`, false},
	} {
		var reported []string
		policies, err := policydir.LoadFS(files{"a.json": allowAll, name: test.text}.fs(), policydir.OnWarning(func(p verdict.Problem) {
			reported = append(reported, p.File, p.Code, string(p.Severity))
		}))
		require.NoError(t, err, name)
		assert.Len(t, policies, 1, name)
		if test.reported {
			assert.Equal(t, []string{name, "passed-over", "warning"}, reported)
		} else {
			assert.Empty(t, reported, name)
		}
	}
}

func TestAWatcherReportsWhatItPassesOver(t *testing.T) {
	dir := files{"a.json": allowAll, "first.yaml": denyInYAML}.write(t, t.TempDir())
	reported := make(chan string, 10)
	w, err := policydir.Watch(dir, policydir.WithInterval(time.Millisecond),
		policydir.OnWarning(func(p verdict.Problem) { reported <- filepath.Base(p.File) }))
	require.NoError(t, err)
	defer w.Close()
	require.Len(t, reported, 1)
	assert.Equal(t, "first.yaml", <-reported)

	before := w.Set()
	files{"second.yaml": denyInYAML}.write(t, dir)
	require.Eventually(t, func() bool { return len(reported) > 0 }, time.Minute, time.Millisecond)
	assert.Equal(t, "second.yaml", <-reported)
	w.Close()
	assert.Empty(t, reported, "each is reported once")
	assert.Same(t, before, w.Set())

	require.NoError(t, w.Reload())
	assert.Len(t, reported, 2)

	files{"attachments.json.txt": attachToAlice}.write(t, dir)
	assert.ErrorContains(t, w.Reload(), "attachments.json.txt")
}
