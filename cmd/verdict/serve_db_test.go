//go:build unix

package main_test

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/dbtest"
)

// shell runs a script, and returns its output.
func shell(t *testing.T, script string) string {
	t.Helper()
	output, err := exec.Command("sh", "-ec", script).CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

// shownIn returns the output that a script's comments show.
func shownIn(script string) (output string) {
	for line := range strings.Lines(script) {
		if shown, ok := strings.CutPrefix(line, "# "); ok {
			output += shown
		}
	}
	return output
}

// The page's session, and then a crash of the database under the server.
func TestDatabaseManual(t *testing.T) {
	needProgram(t, "curl")
	manual, err := os.ReadFile("../../docs/database.md")
	require.NoError(t, err)
	block := regexp.MustCompile("(?s)<!-- run by TestDatabaseManual -->\n```sh\n(.*?)verdict serve (.*?) &\n(.*?)```").FindStringSubmatch(string(manual))
	require.NotNil(t, block)
	t.Chdir("../..")
	for _, engine := range []dbtest.Engine{dbtest.Postgres, dbtest.MySQL} {
		t.Run(string(engine), func(t *testing.T) {
			database := dbtest.Start(t, engine)
			t.Setenv("VERDICT_DB", database.New(t).URL)
			assert.Equal(t, shownIn(block[1]), shell(t, block[1]))
			server, addr := startServe(t, strings.Fields(block[2])...)
			ask := strings.ReplaceAll(block[3], "127.0.0.1:8181", addr)
			assert.Equal(t, shownIn(ask), shell(t, ask))

			database.Kill()
			server.await(t, "the last good policies stay")
			assert.Equal(t, shownIn(ask), shell(t, ask))

			database.Restart(t)
			shell(t, "verdict db delete acme --all")
			require.Eventually(t, func() bool { return shell(t, ask) == `{"decision":false}`+"\n" }, patience, 50*time.Millisecond)
			assert.Contains(t, shell(t, "curl -s http://"+addr+"/metrics"), "\nverdict_db_revision 3\n")

			require.NoError(t, server.Process.Signal(syscall.SIGTERM))
			assert.NoError(t, server.Wait())
			assert.NotContains(t, server.output(), dbtest.Password)
		})
	}
}
