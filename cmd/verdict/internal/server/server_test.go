package server

import (
	"bufio"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"math/big"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/authzen"
)

func TestEndpointsEchoTheRequestID(t *testing.T) {
	s := start(t, example(t))
	for line, status := range map[string]int{
		"GET /healthz": 200, "HEAD /readyz": 200, "GET /metrics": 200, "GET " + authzen.ConfigurationPath: 200,
		evaluate: 400, "POST " + authzen.EvaluationsPath: 400, "GET " + authzen.EvaluationPath: 405, "POST /healthz": 405,
		"GET /": 404, "GET /checkout": 404, "GET //healthz": 404, "POST /access/v1/search/subject": 404,
		"GET /check": 403, "DELETE /check//a/../healthz": 403, "GET /check/../healthz": 403,
	} {
		got := s.do(line, "", "X-Request-ID: <a b>")
		assert.Equal(t, status, got.status, line)
		assert.Equal(t, "<a b>", got.header.Get("X-Request-ID"), line)
	}
	assert.NotContains(t, s.do(evaluate, bobReads).header, requestIDHeader)
}

func TestAuthZENNeedsNoRoutes(t *testing.T) {
	c := example(t)
	c.Routes = ""
	s := start(t, c)
	assert.JSONEq(t, `{"decision": true}`, s.do(evaluate, bobReads).body)
	assert.Equal(t, http.StatusNotFound, s.checkAs("bob", "GET", "/docs/42"))
}

func TestWellKnownDocumentNamesItsOwnBase(t *testing.T) {
	document := func(base, root string) string {
		return fmt.Sprintf(`{"policy_decision_point": %q, "access_evaluation_endpoint": "%s/access/v1/evaluation", "access_evaluations_endpoint": "%[2]s/access/v1/evaluations", "search_action_endpoint": "%[2]s/access/v1/search/action"}`, base, root)
	}
	c := example(t)
	s := start(t, c)
	got := s.do("GET "+authzen.ConfigurationPath, "", "X-Forwarded-Host: other.test")
	assert.JSONEq(t, document("http://"+s.addr, "http://"+s.addr), got.body)
	assert.Equal(t, "application/json", got.header.Get("Content-Type"))

	c.PublicURL = "https://pdp.test/acme/"
	s = start(t, c)
	assert.JSONEq(t, document(c.PublicURL, "https://pdp.test/acme"), s.do("GET "+authzen.ConfigurationPath+"/acme", "").body)
}

func TestAdvertisedEndpointsAnswerWithThePublicPathAndWithout(t *testing.T) {
	c := example(t)
	c.Token = write(t, filepath.Join(t.TempDir(), "token"), "s3cret")
	for _, base := range []string{"/acme", "/a/b/", "/a%20b", "/access", "/checks"} {
		c.PublicURL = "https://pdp.test" + base
		s, base := start(t, c), strings.TrimSuffix(base, "/")
		for _, path := range []string{base + authzen.EvaluationPath, base + authzen.EvaluationsPath, authzen.EvaluationPath} {
			assert.JSONEq(t, `{"decision": true}`, s.do("POST "+path, bobReads, "Authorization: Bearer s3cret").body, path)
			assert.Equal(t, 401, s.do("POST "+path, bobReads).status, path)
		}
		assert.Equal(t, 404, s.do("GET "+base+"/metrics", "").status, "only AuthZEN is under the public path")
	}
	c.PublicURL = "https://pdp.test/check"
	_, err := New(c)
	assert.ErrorContains(t, err, "belongs to forward auth")
}

func TestTokenGuardsTheEvaluationCalls(t *testing.T) {
	c := example(t)
	c.Token = write(t, filepath.Join(t.TempDir(), "token"), "s3cret\r\n")
	s := start(t, c)
	for authorization, status := range map[string]int{
		"Bearer s3cret": 200, "bearer  s3cret": 200,
		"": 401, "Bearer": 401, "Bearer s3cre": 401, "Bearer s3crets": 401, "Bearer S3CRET": 401, "Basic s3cret": 401, "s3cret": 401,
	} {
		for _, line := range []string{evaluate, "POST " + authzen.EvaluationsPath} {
			got := s.do(line, bobReads, "Authorization: "+authorization)
			assert.Equal(t, status, got.status, authorization)
			assert.Equal(t, status == 401, got.header.Get("WWW-Authenticate") != "", authorization)
		}
	}
	assert.Equal(t, 200, s.do("GET /readyz", "").status)
	assert.Equal(t, 200, s.checkAs("bob", "GET", "/docs/42"))

	write(t, c.Token, "")
	s.Reload()
	assert.Equal(t, 401, s.do(evaluate, bobReads).status, "an emptied file opens nothing")
	assert.Equal(t, 200, s.do(evaluate, bobReads, "Authorization: Bearer s3cret").status)

	write(t, c.Token, "next")
	s.Reload()
	assert.Equal(t, 401, s.do(evaluate, bobReads, "Authorization: Bearer s3cret").status)
	assert.Equal(t, 200, s.do(evaluate, bobReads, "Authorization: Bearer next").status)
}

// No socket is opened here: New only judges the address.
func TestOffLoopbackAuthZENNeedsATokenOrTheFlag(t *testing.T) {
	status := func(c Config) int {
		s, err := New(c)
		require.NoError(t, err)
		defer s.Close()
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, authzen.EvaluationPath, strings.NewReader(bobReads))
		r.RemoteAddr = "127.0.0.1:1"
		r.Header.Set("Content-Type", "application/json")
		s.ServeHTTP(w, r)
		return w.Code
	}
	c := example(t)
	for _, c.Listen = range []string{"127.0.0.2:0", "[::1]:0"} {
		assert.Equal(t, 200, status(c), c.Listen)
	}
	for _, c.Listen = range []string{":0", "0.0.0.0:0", "[::]:0", "192.0.2.1:0"} {
		assert.Equal(t, 403, status(c), "with routes, %s serves forward auth alone", c.Listen)

		bare := c
		bare.Routes = ""
		_, err := New(bare)
		assert.ErrorIs(t, err, errNeedsToken, c.Listen)

		bare.AllowUnauthenticated = true
		assert.Equal(t, 200, status(bare), c.Listen)

		bare.Token = write(t, filepath.Join(t.TempDir(), "token"), "s3cret")
		assert.Equal(t, 401, status(bare), c.Listen)
	}
}

// certify writes a new certificate for loopback, and returns a transport that
// trusts it alone.
func certify(t *testing.T, c Config) *http.Transport {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	require.NoError(t, err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{{127, 0, 0, 1}}}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	require.NoError(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(t, err)
	chain := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})
	write(t, c.TLSCert, string(chain))
	write(t, c.TLSKey, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	roots := x509.NewCertPool()
	require.True(t, roots.AppendCertsFromPEM(chain))
	return &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}
}

func TestTLSWithARenewedCertificate(t *testing.T) {
	c, dir := example(t), t.TempDir()
	c.TLSCert, c.TLSKey = filepath.Join(dir, "cert"), filepath.Join(dir, "key")
	first := certify(t, c)
	s := start(t, c)
	s.client.Transport = first
	assert.Contains(t, s.do("GET "+authzen.ConfigurationPath, "").body, `"https://`+s.addr+`"`)
	assert.Equal(t, 403, s.checkAs("alice", "DELETE", "/docs/42"), "the proxy's TLS says nothing of the client's")

	s.client.Transport = certify(t, c)
	s.Reload()
	assert.JSONEq(t, `{"decision": true}`, s.do(evaluate, bobReads).body)
}

func TestEveryFileHasALimit(t *testing.T) {
	huge := write(t, filepath.Join(t.TempDir(), "huge"), strings.Repeat("x", 1<<20+1))
	small := write(t, filepath.Join(t.TempDir(), "small"), "x")
	for flag, set := range map[string]func(*Config){
		"--routes":     func(c *Config) { c.Routes = huge },
		"--token-file": func(c *Config) { c.Token = huge },
		"--tls-cert":   func(c *Config) { c.TLSCert, c.TLSKey = huge, small },
		"--tls-key":    func(c *Config) { c.TLSCert, c.TLSKey = small, huge },
	} {
		c := example(t)
		set(&c)
		_, err := New(c)
		assert.ErrorContains(t, err, flag)
		assert.ErrorContains(t, err, huge+": the file is too large: the limit is 1048576 bytes", flag)
	}
}

// open sends the start of a request, and no more.
func (s *running) open(text string) *bufio.Reader {
	conn, err := net.Dial("tcp", s.addr)
	require.NoError(s.t, err)
	s.t.Cleanup(func() { conn.Close() })
	require.NoError(s.t, conn.SetDeadline(time.Now().Add(readTimeout-time.Second)))
	_, err = io.WriteString(conn, text)
	require.NoError(s.t, err)
	return bufio.NewReader(conn)
}

func TestAnswersDoNotWaitForABodyThatIsNotNeeded(t *testing.T) {
	s := start(t, example(t))
	for head, status := range map[string]string{
		"GET /check HTTP/1.1\r\nContent-Length: 9\r\nX-User: bob\r\nX-Original-Method: GET\r\nX-Original-URI: /docs/42": "200",
		"GET /check HTTP/1.0\r\nContent-Length: 9":                                          "403",
		evaluate + " HTTP/1.1\r\nContent-Length: 1048577\r\nContent-Type: application/json": "413",
		evaluate + " HTTP/1.1\r\nContent-Length: 9\r\nContent-Type: text/plain":             "400",
		"POST /other HTTP/1.1\r\nContent-Length: 9":                                         "404",
		"OPTIONS * HTTP/1.1": "404",
	} {
		line, err := s.open(head + "\r\nHost: x\r\n\r\n").ReadString('\n')
		assert.NoError(t, err, head)
		assert.Contains(t, line, " "+status+" ", head)
	}
}

func TestStalledClientIsCutOff(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for the header timeout")
	}
	t.Parallel()
	_, err := io.ReadAll(start(t, example(t)).open("GET /healthz HTTP/1.1\r\nHost: x\r\n"))
	assert.NoError(t, err, "the server closes the connection before the client's deadline")
}

// No socket is opened here.
func TestNeitherAPrivateAddressNorTLSStandsInForAToken(t *testing.T) {
	for name, s := range map[string]*Server{
		"private": {addr: &net.TCPAddr{IP: net.IP{10, 0, 0, 1}}},
		"TLS":     {addr: &net.TCPAddr{}, config: Config{TLSCert: "cert", TLSKey: "key"}},
	} {
		assert.False(t, s.servesAuthZEN(), name)
		w := httptest.NewRecorder()
		s.configuration(w, httptest.NewRequest(http.MethodGet, authzen.ConfigurationPath, nil))
		assert.Equal(t, 403, w.Code, "%s: what is not served is not announced", name)
	}
}
