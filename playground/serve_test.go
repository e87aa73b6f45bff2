//go:build unix

package playground_test

import (
	"bufio"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// need skips a test without its program, except in CI.
func need(t *testing.T, program string) {
	if _, err := exec.LookPath(program); err != nil {
		require.Empty(t, os.Getenv("CI"), "%s is not installed", program)
		t.Skipf("%s is not installed", program)
	}
}

func TestPlaygroundIsServedOnLoopback(t *testing.T) {
	need(t, "npm")
	serve := exec.CommandContext(t.Context(), "playground/serve", "0")
	serve.Dir = ".."
	messages, err := serve.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, serve.Start())
	t.Cleanup(func() { _ = serve.Wait() })

	var said strings.Builder
	var address string
	for lines := bufio.NewScanner(messages); address == "" && lines.Scan(); {
		said.WriteString(lines.Text() + "\n")
		address = regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(lines.Text())
	}
	require.NotEmpty(t, address, said.String())

	for file, want := range map[string]string{"": "<title>verdict playground", "decide.wasm.gz": "\x1f\x8b"} {
		response, err := http.Get(address + file)
		require.NoError(t, err)
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		assert.True(t, strings.Contains(string(body), want), "/%s lacks %q", file, want)
	}

	require.NoError(t, serve.Process.Kill())
	_ = serve.Wait()
	response, err := http.Get(address)
	if !assert.Error(t, err, "the server outlives the command") {
		response.Body.Close()
	}
}

func TestPlaygroundIsBuiltWhereTheCallerSays(t *testing.T) {
	need(t, "npm")
	here, err := os.Getwd()
	require.NoError(t, err)
	build := exec.Command(here+"/build", "my site")
	build.Dir = t.TempDir()
	out, err := build.CombinedOutput()
	require.NoError(t, err, "%s", out)

	assert.FileExists(t, build.Dir+"/my site/index.html")
	licences, err := os.ReadFile(build.Dir + "/my site/licences.txt")
	require.NoError(t, err)
	for _, part := range []string{"Go", "github.com/gobwas/glob", "@codemirror/view", "preact"} {
		assert.Contains(t, string(licences), "== "+part+"\n")
	}
}
