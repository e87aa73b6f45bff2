//go:build unix

package main_test

import (
	"bufio"
	"cmp"
	"encoding/base64"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// needProgram skips the test without a program, except in CI, where it fails.
func needProgram(t *testing.T, name string) string {
	t.Helper()
	path, _ := exec.LookPath(name)
	inSbin, _ := exec.LookPath("/usr/sbin/" + name)
	if path = cmp.Or(path, inSbin); path == "" {
		if os.Getenv("CI") != "" {
			t.Fatalf("%s is not installed, and CI must run this test", name)
		}
		t.Skipf("%s is not installed; .ci/run shows how to get it", name)
	}
	return path
}

// The loopback addresses that the tests connect from. The examples name the balancer's.
const (
	localAddr    = "127.0.0.1"
	balancerAddr = "127.0.0.2"
	officeAddr   = "127.0.0.7"
	bannedAddr   = "127.0.0.9"
)

// A site is a real proxy in front of a backend that notes what reaches it. Its
// client connects from one address to another.
type site struct {
	client, front, backend string
	served                 chan string
}

// userHeader matches each name that a CGI application would read as X-User.
var userHeader = regexp.MustCompile(`(?i)^x[^a-z0-9]user$`)

func newSite(t *testing.T) site {
	s := site{client: localAddr, front: freeAddr(t), served: make(chan string, 100)}
	backend := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var users []string
		for name, values := range r.Header {
			if userHeader.MatchString(name) {
				users = append(users, values...)
			}
		}
		s.served <- r.Method + " " + r.RequestURI + " for " + strings.Join(users, ",")
	}))
	t.Cleanup(backend.Close)
	s.backend = backend.Listener.Addr().String()
	return s
}

func freeAddr(t *testing.T) string {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, free.Close())
	return free.Addr().String()
}

func copyExample(t *testing.T, name string) string {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Join(deployDir, name))))
	return dir
}

// start runs a proxy with its configuration in dir, and waits until it asks for a login.
func (s site) start(t *testing.T, proxy, dir string) {
	cmd := exec.Command(needProgram(t, proxy), map[string][]string{
		"caddy":   {"run"},
		"traefik": {"--configFile=traefik.yaml"},
		// As one process, which can read dir and leaves no worker behind.
		"nginx": {"-e", "stderr", "-p", dir, "-c", "nginx.conf", "-g", "master_process off;"},
	}[proxy]...)
	cmd.Dir, cmd.Env = dir, []string{"HOME=" + dir}
	startDaemon(t, cmd)
	client := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	require.Eventually(t, func() bool {
		response, err := client.Get("http://" + s.front + "/docs/42")
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusUnauthorized
	}, patience, 20*time.Millisecond, "%s does not come up", proxy)
}

// behindBalancer starts the example balancer, and returns the site as its clients see it.
func (s site) behindBalancer(t *testing.T) site {
	if l, err := net.Listen("tcp", balancerAddr+":0"); err == nil {
		require.NoError(t, l.Close())
	} else if os.Getenv("CI") == "" {
		t.Skipf("this system has only one loopback address: %v", err)
	}
	dir, proxy := copyExample(t, "balancer"), s.front
	s.front = freeAddr(t)
	rewriteFile(t, dir+"/nginx.conf", "127.0.0.1:8000", s.front, "127.0.0.1:8080", proxy)
	s.start(t, "nginx", dir)
	return s
}

func (s site) from(client string) site {
	s.client = client
	return s
}

// visit returns the client's status, and what the backend saw, if anything. It
// writes the request line as it is, which no client library would.
func (s site) visit(t *testing.T, login, line string, headers ...string) (status int, served string) {
	t.Helper()
	if login != "" {
		headers = append(headers, "Authorization: Basic "+base64.StdEncoding.EncodeToString([]byte(login)))
	}
	conn, err := (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(s.client)}}).Dial("tcp", s.front)
	require.NoError(t, err)
	defer conn.Close()
	require.NoError(t, conn.SetDeadline(time.Now().Add(patience)))
	fmt.Fprint(conn, strings.Join(append([]string{line + " HTTP/1.1", "Host: app.test"}, headers...), "\r\n"), "\r\n\r\n")
	status, body := readAnswer(t, bufio.NewReader(conn), strings.Fields(line)[0])
	assert.NotRegexp(t, `\.json|statement`, body, "the answer to %s names no policy", line)
	select {
	case served = <-s.served:
	default:
	}
	return status, served
}

// expect checks the status, and that the backend saw the request only on a 200,
// unchanged and with the user's name alone. Status 0 is any refusal.
func (s site) expect(t *testing.T, want int, login, line string, headers ...string) {
	t.Helper()
	status, served := s.visit(t, login, line, headers...)
	about := fmt.Sprintf("%s as %q from %s with %q", line, login, s.client, headers)
	if want == 0 {
		assert.Contains(t, []int{400, 401, 403}, status, about)
	} else {
		assert.Equal(t, want, status, about)
	}
	if user, _, _ := strings.Cut(login, ":"); want == http.StatusOK {
		assert.Equal(t, line+" for "+user, served, about)
	} else {
		assert.Empty(t, served, about)
	}
}
