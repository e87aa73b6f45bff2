//go:build unix

package main_test

import (
	"cmp"
	"encoding/base64"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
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
		t.Skipf("%s is not installed; on Debian: apt-get install %[1]s", name)
	}
	return path
}

// A site is a real proxy in front of a backend that notes what reaches it.
type site struct {
	front, backend string
	served         chan string
}

func newSite(t *testing.T) *site {
	s := &site{served: make(chan string, 100)}
	backend := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		s.served <- r.Method + " " + r.RequestURI + " for " + strings.Join(r.Header.Values("X-User"), ",")
	}))
	t.Cleanup(backend.Close)
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, free.Close())
	s.front, s.backend = free.Addr().String(), backend.Listener.Addr().String()
	return s
}

// start runs a proxy with its configuration in dir, and waits until it listens.
func (s *site) start(t *testing.T, program, dir string) {
	cmd := exec.Command(program, "run")
	if filepath.Base(program) == "nginx" { // as one process, which can read dir and leaves no worker behind
		cmd = exec.Command(program, "-e", "stderr", "-p", dir, "-c", "nginx.conf", "-g", "master_process off;")
	}
	cmd.Dir, cmd.Env = dir, []string{"HOME=" + dir}
	startDaemon(t, cmd)
	require.Eventually(t, func() bool {
		conn, err := net.Dial("tcp", s.front)
		return err == nil && conn.Close() == nil
	}, patience, 10*time.Millisecond, "%s does not listen", program)
}

// visit returns the client's status, and what the backend saw, if anything.
func (s *site) visit(t *testing.T, login, line string, headers ...string) (status int, served string) {
	t.Helper()
	if login != "" {
		headers = append(headers, "Authorization: Basic "+base64.StdEncoding.EncodeToString([]byte(login)))
	}
	status, body := sendRaw(t, s.front, line, headers...)
	assert.NotRegexp(t, `\.json|statement`, body, "the answer to %s names no policy", line)
	select {
	case served = <-s.served:
	default:
	}
	return status, served
}

const asAlice, asBob = "alice:alice", "bob:bob"

var visits = []struct {
	login, line string
	headers     []string
	status      int
}{
	{asBob, "GET /docs/42", nil, 200},
	{asBob, "HEAD /docs/42", nil, 200},
	{asAlice, "PUT /docs/42", []string{"Content-Length: 0"}, 200},
	{asBob, "GET /public/v1..2/%E4%BA%91.txt?next=/../admin/", nil, 200},
	{asBob, "GET /public/*", nil, 200},
	{asBob, "GET /public/dir/", nil, 200},
	{asBob, "GET /public/%252e%252e/x", nil, 200},
	{asBob, "GET /docs/42", []string{"X-User: alice", "Connection: X-User"}, 200},

	{asBob, "PUT /docs/42", []string{"Content-Length: 0"}, 403},
	{asBob, "GET /admin/x", nil, 403},
	{asAlice, "DELETE /docs/42", nil, 403},
	{asAlice, "POST /docs/42", []string{"Content-Length: 0"}, 403},
	{asAlice, "GET /healthz", nil, 403},
	{"", "GET /docs/42", nil, 401},
	{"alice:wrong", "GET /docs/42", nil, 401},

	{"", "GET /docs/42", []string{"X-User: alice"}, 401},
	{asBob, "PUT /docs/42", []string{"Content-Length: 0", "X-User: alice"}, 403},
	{asBob, "PUT /docs/42", []string{"Content-Length: 0", "X-Original-Method: GET", "X-Forwarded-Method: GET"}, 403},
	{asBob, "GET /admin/x", []string{"X-Original-URI: /public/x", "X-Forwarded-Uri: /public/x"}, 403},
	{asAlice, "GET /admin/x", []string{"X-Forwarded-For: 192.0.2.7", "X-Real-IP: 192.0.2.7"}, 403},
	{asAlice, "DELETE /docs/42", []string{"X-Forwarded-Proto: https"}, 403},

	{asBob, "GET /public/../admin/x", nil, 403},
	{asBob, "GET /public/./x", nil, 403},
	{asBob, "GET /public/%2e%2e/admin/x", nil, 403},
	{asBob, "GET /public/%2E./admin/x", nil, 403},
	{asBob, "GET /public/..%2fadmin/x", nil, 403},
	{asBob, "GET /public/a%2Fb", nil, 403},
	{asBob, "GET /public/..;/admin/x", nil, 403},
	{asBob, "GET //admin/x", nil, 403},
	{asBob, "GET //host/public/x", nil, 403},
	{asBob, `GET /public/..\admin`, nil, 403},
	{asBob, "GET /public/..%5cadmin", nil, 403},
	{asBob, "GET /%61dmin/x", nil, 403},
	{asBob, "GET /admin/x?next=/public/", nil, 403},
	{asBob, "GET http://app.test/public/../admin/x", nil, 403},
	{asBob, "GET /public/%00", nil, 0}, // any refusal: a proxy may answer these itself
	{asBob, "GET /public/%zz", nil, 0},
}

func TestExamplesBehindRealProxies(t *testing.T) {
	for proxy, config := range map[string]string{"nginx": "nginx.conf", "caddy": "Caddyfile"} {
		t.Run(proxy, func(t *testing.T) {
			program, dir, s := needProgram(t, proxy), t.TempDir(), newSite(t)
			require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Join(deployDir, proxy))))
			serve, addr := startServe(t, "--policies", deployDir+"/policies", "--routes", dir+"/routes.json", "--decision-log", "-")
			rewriteFile(t, filepath.Join(dir, config), "127.0.0.1:8181", addr, "127.0.0.1:9000", s.backend, ":8080", strings.TrimPrefix(s.front, "127.0.0.1"))
			s.start(t, program, dir)

			for _, v := range visits {
				status, served := s.visit(t, v.login, v.line, v.headers...)
				if v.status == 0 {
					assert.Contains(t, []int{400, 403}, status, "%+v", v)
				} else {
					assert.Equal(t, v.status, status, "%+v", v)
				}
				want := ""
				if user, _, _ := strings.Cut(v.login, ":"); v.status == http.StatusOK {
					want = v.line + " for " + user
				}
				assert.Equal(t, want, served, "%+v", v)
			}
			assert.Contains(t, serve.output(), `"source":"127.0.0.1","method":"GET","path":"/admin/x","principal":["user/alice"]`)
			assert.NotContains(t, serve.output(), "192.0.2.7")

			require.NoError(t, serve.Process.Kill())
			_ = serve.Wait()
			status, served := s.visit(t, asBob, "GET /docs/42")
			assert.GreaterOrEqual(t, status, 500, "without the server, the proxy fails closed")
			assert.Empty(t, served)
		})
	}
}

// No cluster is involved: the manifest's ConfigMaps are written to folders, and
// its arguments and its nginx configuration are run on loopback.
func TestSidecarManifestBehindRealNginx(t *testing.T) {
	program, root, s := needProgram(t, "nginx"), t.TempDir(), newSite(t)
	args := unpackSidecar(t, root)
	_, addr := startServe(t, args...)

	require.NoError(t, os.CopyFS(root, os.DirFS(deployDir+"/nginx")))
	server := root + "/etc/verdict/gateway/default.conf"
	rewriteFile(t, server, "127.0.0.1:8181", addr, "127.0.0.1:9000", s.backend, "listen 8080", "listen "+s.front, "/etc/nginx/users", root)
	example, err := os.ReadFile(root + "/nginx.conf")
	require.NoError(t, err)
	preamble, _, _ := strings.Cut(string(example), "upstream verdict")
	require.NoError(t, os.WriteFile(root+"/nginx.conf", []byte(preamble+"include "+server+";\n}\n"), 0o600))
	s.start(t, program, root)

	for line, want := range map[string]string{"GET /docs/42": "GET /docs/42 for bob", "DELETE /docs/42": "", "GET /docs/%2e%2e": ""} {
		_, served := s.visit(t, asBob, line, "X-User: alice")
		assert.Equal(t, want, served, line)
	}
}

// unpackSidecar mounts the sidecar's volumes under root, and returns its flags.
func unpackSidecar(t *testing.T, root string) (flags []string) {
	type named struct{ Name string }
	var pod struct {
		InitContainers []struct {
			Args   []string
			Mounts []struct {
				Name string
				Path string `yaml:"mountPath"`
			} `yaml:"volumeMounts"`
		} `yaml:"initContainers"`
		Volumes []struct {
			Name      string
			ConfigMap named `yaml:"configMap"`
		}
	}
	manifest, err := os.Open(deployDir + "/kubernetes/sidecar.yaml")
	require.NoError(t, err)
	defer manifest.Close()
	configMaps := map[string]map[string]string{}
	for decoder := yaml.NewDecoder(manifest); ; {
		var object struct {
			Kind     string
			Metadata named
			Data     map[string]string
			Spec     struct{ Template struct{ Spec yaml.Node } }
		}
		err := decoder.Decode(&object)
		if errors.Is(err, io.EOF) {
			break
		}
		require.NoError(t, err)
		if configMaps[object.Metadata.Name] = object.Data; object.Kind == "Deployment" {
			require.NoError(t, object.Spec.Template.Spec.Decode(&pod))
		}
	}

	volumes := map[string]map[string]string{}
	for _, v := range pod.Volumes {
		volumes[v.Name] = configMaps[v.ConfigMap.Name]
	}
	require.Len(t, pod.InitContainers, 1)
	for _, mount := range pod.InitContainers[0].Mounts {
		dir := root + mount.Path
		require.NoError(t, os.MkdirAll(dir+"/..2031_05_04", 0o700))
		require.NoError(t, os.Symlink("..2031_05_04", dir+"/..data"))
		for name, text := range volumes[mount.Name] {
			require.NoError(t, os.WriteFile(dir+"/..data/"+name, []byte(text), 0o600))
			require.NoError(t, os.Symlink("..data/"+name, dir+"/"+name))
		}
	}
	for _, arg := range pod.InitContainers[0].Args[1:] {
		if !strings.HasPrefix(arg, "--listen") {
			flags = append(flags, strings.Replace(arg, "=/", "="+root+"/", 1))
		}
	}
	return flags
}
