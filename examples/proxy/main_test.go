package main

import (
	"bufio"
	"context"
	"io"
	"log"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestProxy(t *testing.T) {
	output, logged := io.Pipe()
	log.SetOutput(logged)
	defer log.SetOutput(os.Stderr)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	done := make(chan error, 1)
	go func() {
		err := run(ctx, "127.0.0.1:0", "policies", "")
		logged.CloseWithError(err)
		done <- err
	}()
	greeting, err := bufio.NewReader(output).ReadString('\n')
	require.NoError(t, err)
	log.SetOutput(io.Discard)
	_, base, _ := strings.Cut(strings.TrimSuffix(greeting, "/docs/public-faq\n"), "curl ")

	for _, test := range []struct{ method, path, authorization, want string }{
		{"GET", "/docs/public-faq", "", `the backend got GET "/docs/public-faq"`},
		{"GET", "/docs/plans", "", "Forbidden"},
		{"PUT", "/docs/public-faq", "", "Forbidden"},
		{"PUT", "/docs/plans", "Bearer alice", `the backend got PUT "/docs/plans"`},
		{"GET", "/docs/plans", "Bearer mallory", "Unauthorized"},
		{"GET", "/docs/public-faq%2f..%2fplans", "", "Forbidden"},
	} {
		r, err := http.NewRequest(test.method, base+test.path, nil)
		require.NoError(t, err)
		r.Header.Set("Authorization", test.authorization)
		response, err := http.DefaultClient.Do(r)
		require.NoError(t, err)
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		response.Body.Close()
		assert.Equal(t, test.want+"\n", string(body), "%+v", test)
	}
	stop()
	assert.NoError(t, <-done)
}
