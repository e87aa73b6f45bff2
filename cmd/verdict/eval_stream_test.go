package main

import (
	"bufio"
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachRequestIsAnsweredBeforeTheNextIsSent(t *testing.T) {
	stdin, questions := io.Pipe()
	answers, stdout := io.Pipe()
	watchdog := time.AfterFunc(20*time.Second, func() { answers.Close() })
	defer watchdog.Stop()

	root := newRootCommand()
	root.SetArgs([]string{"eval", "../../examples/policies/office.json", "--requests", "-"})
	root.SetIn(stdin)
	root.SetOut(stdout)
	status := make(chan int, 1)
	go func() {
		status <- execute(root)
		stdin.Close()
	}()

	lines := bufio.NewReader(answers)
	for _, end := range []string{"\n", "\r", "\r\n", "\n"} {
		_, err := io.WriteString(questions, `{"action": "oss:PutObject", "resource": "*"}`+end)
		require.NoError(t, err)
		line, err := lines.ReadString('\n')
		require.NoError(t, err)
		assert.JSONEq(t, `{"outcome": "implicit_deny"}`, line)
	}
	require.NoError(t, questions.Close())
	assert.Equal(t, 0, <-status)
}
