package main

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/suite"
)

func TestEveryFileHasALimit(t *testing.T) {
	t.Chdir(t.TempDir())
	const policy = `{"Version": "1", "Statement": {"Effect": "Allow", "Action": "*", "Resource": "*"}}`
	require.NoError(t, os.Mkdir("folder", 0o755))
	for name, text := range map[string]string{
		"ok.json": policy, "folder/ok.json": policy,
		"suite.json": `{"policies": ["big.json"], "cases": [{"request": {"action": "a", "resource": "r"}, "expect": "deny"}]}`,
	} {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o644))
	}
	for name, size := range map[string]int64{"big.json": 2 << 20, "folder/attachments.json": 2 << 20, "bigger.json": suite.MaxSize + 1} {
		require.NoError(t, os.WriteFile(name, []byte(`{"a": "`), 0o644))
		require.NoError(t, os.Truncate(name, size))
	}
	const request = " --action a --resource r"
	for _, call := range []string{
		"eval big.json" + request, "eval folder" + request, "eval ok.json --boundary big.json" + request,
		"eval ok.json --action-sets big.json" + request, "eval ok.json --requests big.json",
		"check big.json", "check folder/attachments.json", "fmt big.json", "diff ok.json big.json",
		"test suite.json", "test bigger.json",
	} {
		var out bytes.Buffer
		root := newRootCommand()
		root.SetOut(&out)
		root.SetErr(&out)
		root.SetArgs(strings.Fields(call))
		assert.NotZero(t, execute(root), call)
		assert.Contains(t, out.String(), "too large: the limit is", call)
	}
}
