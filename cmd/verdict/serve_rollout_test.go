//go:build unix

package main_test

import (
	"context"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestRolloutPage runs the commands of docs/rollout.md in one shell, on a free
// port. The page's comment lines are their output.
func TestRolloutPage(t *testing.T) {
	needProgram(t, "curl")
	page, err := os.ReadFile("../../docs/rollout.md")
	require.NoError(t, err)
	var script, want string
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		script += block[1]
	}
	for line := range strings.Lines(script) {
		if output, ok := strings.CutPrefix(line, "# "); ok {
			want += output
		}
	}
	require.NotEmpty(t, want)
	addr, dir := freeAddr(t), t.TempDir()
	require.NoError(t, os.CopyFS(dir+"/examples/deploy", os.DirFS(deployDir)))
	script = strings.NewReplacer("127.0.0.1:8181", addr, "verdict serve", "verdict serve --listen "+addr).Replace(script)

	ctx, cancel := context.WithTimeout(t.Context(), 4*patience)
	defer cancel()
	var stdout, stderr strings.Builder
	shell := exec.CommandContext(ctx, "sh", "-c", script)
	shell.Dir, shell.Stdout, shell.Stderr = dir, &stdout, &stderr
	// In a group of its own, so that a timeout ends its servers too.
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	shell.Cancel = func() error { return syscall.Kill(-shell.Process.Pid, syscall.SIGKILL) }
	assert.NoError(t, shell.Run())
	assert.Equal(t, want, stdout.String(), stderr.String())
}
