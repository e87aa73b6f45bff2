//go:build unix

package main_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	deployDir = "../../examples/deploy"

	listening = `msg=listening url=http://(\S+)\n`

	// patience is how long a test waits for what should come at once.
	patience = 30 * time.Second
)

// A daemon is a process that a test has started, and that ends with the test.
type daemon struct {
	*exec.Cmd
	outputFile string
}

func startDaemon(t *testing.T, cmd *exec.Cmd) daemon {
	t.Helper()
	output, err := os.Create(filepath.Join(t.TempDir(), "output"))
	require.NoError(t, err)
	defer output.Close()
	if cmd.Stderr = output; cmd.Stdout == nil {
		cmd.Stdout = output
	}
	require.NoError(t, cmd.Start())
	d := daemon{cmd, output.Name()}
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		if t.Failed() {
			t.Logf("%s wrote:\n%s", cmd, d.output())
		}
	})
	return d
}

func (d daemon) output() string {
	data, _ := os.ReadFile(d.outputFile)
	return string(data)
}

// await returns the last group of pattern once the output matches it.
func (d daemon) await(t *testing.T, pattern string) string {
	t.Helper()
	re := regexp.MustCompile(pattern)
	require.Eventually(t, func() bool { return re.MatchString(d.output()) }, patience, 5*time.Millisecond, "no output matches %s", pattern)
	match := re.FindStringSubmatch(d.output())
	return match[len(match)-1]
}

// startServe runs the command that TestMain has put on the PATH.
func startServe(t *testing.T, args ...string) (d daemon, addr string) {
	t.Helper()
	d = startDaemon(t, exec.Command("verdict", append([]string{"serve", "--listen=127.0.0.1:0"}, args...)...))
	return d, d.await(t, listening)
}

func dialLoopback(t *testing.T, addr string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", addr)
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(patience)))
	return conn
}

func readAnswer(t *testing.T, r *bufio.Reader, method string) (status int, body string) {
	t.Helper()
	response, err := http.ReadResponse(r, &http.Request{Method: method})
	require.NoError(t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return response.StatusCode, string(data)
}

// sendRaw writes the request line as it is, which no client library would.
func sendRaw(t *testing.T, addr, line string, headers ...string) (status int, body string) {
	t.Helper()
	conn := dialLoopback(t, addr)
	defer conn.Close()
	fmt.Fprint(conn, strings.Join(append([]string{line + " HTTP/1.1", "Host: app.test"}, headers...), "\r\n"), "\r\n\r\n")
	return readAnswer(t, bufio.NewReader(conn), strings.Fields(line)[0])
}

const bobReads = `{"subject": {"type": "user", "id": "user/bob"}, "action": {"name": "docs:Read"}, "resource": {"type": "doc", "id": "docs/42"}}`

func TestServeFinishesRequestsInFlightAndExitsZero(t *testing.T) {
	log := filepath.Join(t.TempDir(), "decisions")
	require.NoError(t, os.WriteFile(log, []byte("earlier\n"), 0o600))
	serve, addr := startServe(t, "--policies", deployDir+"/policies", "--decision-log", log)
	conn := dialLoopback(t, addr)
	answers := bufio.NewReader(conn)
	fmt.Fprintf(conn, "POST /access/v1/evaluation HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nContent-Length: %d\r\nExpect: 100-continue\r\n\r\n", len(bobReads))
	status, _ := readAnswer(t, answers, http.MethodPost)
	require.Equal(t, http.StatusContinue, status, "the handler is waiting for the body")

	require.NoError(t, serve.Process.Signal(syscall.SIGTERM))
	serve.await(t, "finishing the requests in flight")
	fmt.Fprint(conn, bobReads)
	status, body := readAnswer(t, answers, http.MethodPost)
	assert.Equal(t, http.StatusOK, status)
	assert.JSONEq(t, `{"decision": true}`, body)
	assert.NoError(t, serve.Wait())

	logged, err := os.ReadFile(log)
	require.NoError(t, err)
	assert.Regexp(t, `^earlier\n\{.*"outcome":"allow".*\}\n$`, string(logged))
}

func TestServeAnswersARequestWhoseHeadersCrossSIGTERM(t *testing.T) {
	serve, addr := startServe(t, "--policies", deployDir+"/policies")
	conn, silent := dialLoopback(t, addr), dialLoopback(t, addr)
	fmt.Fprint(conn, "GET /healthz HTTP/1.1\r\n")
	sendRaw(t, addr, "GET /healthz") // so the two before it have been accepted

	require.NoError(t, serve.Process.Signal(syscall.SIGTERM))
	serve.await(t, "finishing the requests in flight")
	fmt.Fprint(conn, "Host: x\r\n\r\n")
	status, _ := readAnswer(t, bufio.NewReader(conn), http.MethodGet)
	assert.Equal(t, http.StatusOK, status)
	_, err := silent.Read(make([]byte, 1))
	assert.ErrorIs(t, err, io.EOF)
	assert.NoError(t, serve.Wait())
}

func TestServeOutlivesTheReaderOfItsDecisionLog(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	require.NoError(t, reader.Close())
	defer writer.Close()
	cmd := exec.Command("verdict", "serve", "--listen=127.0.0.1:0", "--decision-log=-",
		"--policies", deployDir+"/policies", "--routes", deployDir+"/nginx/routes.json")
	cmd.Stdout = writer
	addr := startDaemon(t, cmd).await(t, listening)

	status, _ := sendRaw(t, addr, "GET /check", "X-Original-Method: GET", "X-Original-URI: /docs/42", "X-User: bob")
	assert.Equal(t, http.StatusOK, status)
	_, metrics := sendRaw(t, addr, "GET /metrics")
	assert.Contains(t, metrics, "verdict_decision_log_failures_total 1\n")
}

func TestServeReadsItsRoutesAsItReadsPolicies(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(deployDir)))
	routes := filepath.Join(dir, "nginx/routes.json")
	rewriteFile(t, routes, "GET /docs/", "GET /\xd4\xc6/") // 云 in GBK
	args := []string{"--policies", filepath.Join(dir, "policies"), "--routes", routes, "--encoding=gbk", "--max-size=4096"}
	serve, addr := startServe(t, args...)
	status, _ := sendRaw(t, addr, "GET /check", "X-Original-Method: GET", "X-Original-URI: /%E4%BA%91/42", "X-User: bob")
	assert.Equal(t, http.StatusOK, status)

	rewriteFile(t, routes, `"proxy"`, strings.Repeat(" ", 4096)+`"proxy"`)
	require.NoError(t, serve.Process.Signal(syscall.SIGHUP))
	serve.await(t, `routes.json: the file is too large`)
}

func TestServeFollowsItsFolderAndReloadsOnSIGHUP(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(deployDir)))
	routes := filepath.Join(dir, "nginx/routes.json")
	log := filepath.Join(dir, "decisions")
	serve, addr := startServe(t, "--policies", filepath.Join(dir, "policies"), "--routes", routes, "--decision-log", log)
	check := func(header string) int {
		status, _ := sendRaw(t, addr, "GET /check", "X-Original-Method: GET", "X-Original-URI: /docs/42", header+": bob")
		return status
	}
	require.Equal(t, http.StatusOK, check("X-User"))

	rewriteFile(t, routes, "X-User", "X-Name")
	require.NoError(t, os.Rename(log, log+".1"))
	require.NoError(t, serve.Process.Signal(syscall.SIGHUP))
	serve.await(t, `(?s)reloaded policies.*reloaded settings`)
	assert.Equal(t, http.StatusUnauthorized, check("X-User"))
	assert.Equal(t, http.StatusOK, check("X-Name"))

	rewriteFile(t, filepath.Join(dir, "policies/attachments.json"), `, "user/bob"`, "")
	serve.await(t, `(?s)reloaded settings.*reloaded policies`)
	assert.Equal(t, http.StatusForbidden, check("X-Name"))

	logged, err := os.ReadFile(log)
	require.NoError(t, err)
	assert.Equal(t, 3, strings.Count(string(logged), "\n"), "the decisions since the signal are in a new file")
}

// rewriteFile replaces each old text, which must occur, by the one after it.
func rewriteFile(t *testing.T, path string, oldnew ...string) {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	for i := 0; i < len(oldnew); i += 2 {
		require.Contains(t, string(data), oldnew[i])
	}
	require.NoError(t, os.WriteFile(path, []byte(strings.NewReplacer(oldnew...).Replace(string(data))), 0o600))
}

// TestServeManual runs the first commands of docs/serve.md, on a free port.
func TestServeManual(t *testing.T) {
	needProgram(t, "curl")
	manual, err := os.ReadFile("../../docs/serve.md")
	require.NoError(t, err)
	block := regexp.MustCompile("(?s)<!-- run by TestServeManual -->\n```sh\nverdict serve (.*?) &\n(.*?)\n# (.*?)\n```").FindStringSubmatch(string(manual))
	require.NotNil(t, block)
	t.Chdir("../..")
	_, addr := startServe(t, strings.Fields(block[1])...)
	output, err := exec.Command("sh", "-c", strings.ReplaceAll(block[2], "127.0.0.1:8181", addr)).Output()
	require.NoError(t, err)
	assert.Equal(t, block[3]+"\n", string(output))
}
