//go:build unix

package server

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestReloadMovesTheDecisionLogToANewFileIfItCan(t *testing.T) {
	c, path := example(t), filepath.Join(t.TempDir(), "log")
	file, err := OpenLogFile(path)
	require.NoError(t, err)
	defer file.Close()
	c.DecisionLog, c.ReopenLog = slog.NewJSONHandler(file, nil), file.Reopen
	s := start(t, c)
	lines := func(path string) int {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		return strings.Count(string(data), "\n")
	}
	s.do(evaluate, bobReads)

	require.NoError(t, os.Rename(path, path+".1"))
	require.NoError(t, os.Mkdir(path, 0o700)) // so that it cannot be opened
	s.Reload()
	s.do(evaluate, bobReads)
	s.assertMetrics(`verdict_stale{source="decision_log"} 1`)

	require.NoError(t, os.Remove(path))
	for range 2 { // the second finds the file in place, and appends
		s.Reload()
		s.do(evaluate, bobReads)
	}
	s.assertMetrics(`verdict_stale{source="decision_log"} 0`, `verdict_decision_log_failures_total 0`)
	assert.Equal(t, [2]int{2, 2}, [2]int{lines(path + ".1"), lines(path)})
}

func TestReopeningDoesNotWaitForAPipesReader(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	require.NoError(t, syscall.Mkfifo(path, 0o600))
	reader, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	require.NoError(t, err)
	file, err := OpenLogFile(path)
	require.NoError(t, err)
	defer file.Close()
	require.NoError(t, reader.Close())
	assert.NoError(t, file.Reopen())
}
