//go:build unix

package main_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const asAlice, asBob = "alice:alice", "bob:bob"

var visits = []struct {
	login, line string
	headers     []string
	status      int
}{
	{asBob, "GET /", nil, 200},
	{asBob, "GET /docs/42", nil, 200},
	{asBob, "GET /docs/42", forgedUsers(), 200},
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
	{asAlice, "GET /admin/x", []string{"X-Forwarded-For: " + officeAddr, "X-Real-IP: " + officeAddr}, 403},
	{asAlice, "DELETE /docs/42", []string{"X-Forwarded-Proto: https"}, 403},

	{"", "GET /ping", nil, 200},
	{"", "GET /ping", forgedUsers(), 200},
	{"alice:wrong", "POST /ping", []string{"Content-Length: 0", "X-User: alice"}, 401},
	{"", "GET /PING", nil, 401},
	{"", "GET /ping/../docs/42", nil, 0},
	{"", "GET /docs/42", []string{"X-Original-URI: /ping", "X-Forwarded-Uri: /ping"}, 401},

	{asBob, "GET /admin/x", []string{"X-Forwarded-Host: open.test"}, 403},
	{asBob, "GET /public/../admin/x", nil, 403},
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

// forgedUsers names alice in X-User, and in every header that is X-User to a CGI application.
func forgedUsers() (headers []string) {
	for _, mark := range "-_.!#$%&'*+^`|~" {
		headers = append(headers, "x"+string(mark)+"uSER: alice")
	}
	return headers
}

func TestExamplesBehindRealProxies(t *testing.T) {
	for proxy, files := range map[string]struct{ listener, upstreams string }{
		"nginx": {"nginx.conf", "nginx.conf"}, "caddy": {"Caddyfile", "Caddyfile"}, "traefik": {"traefik.yaml", "dynamic.yaml"},
	} {
		t.Run(proxy, func(t *testing.T) {
			dir, policies, s := copyExample(t, proxy), copyExample(t, "policies"), newSite(t)
			rewriteFile(t, policies+"/editors.json", "192.0.2.0/24", officeAddr)
			addAddressPolicy(t, policies)
			rewriteFile(t, dir+"/routes.json", `"routes": [`, `"routes": [{"pattern": "open.test/", "public": true}, {"pattern": "POST /ping", "action": "docs:Write", "resource": "docs/1"},`)
			serve, addr := startServe(t, "--policies", policies, "--routes", dir+"/routes.json", "--decision-log", "-")
			assert.NotContains(t, serve.output(), "WARN")
			rewriteFile(t, dir+"/"+files.upstreams, "127.0.0.1:8181", addr, "127.0.0.1:9000", s.backend)
			rewriteFile(t, dir+"/"+files.listener, ":8080", strings.TrimPrefix(s.front, localAddr))
			s.start(t, proxy, dir)

			checkVisits(t, s)
			assert.Contains(t, serve.output(), `"source":"127.0.0.1","method":"GET","path":"/admin/x","principal":["user/alice"]`)
			assert.NotContains(t, serve.output(), officeAddr)

			t.Run("behind a balancer", func(t *testing.T) {
				balanced := s.behindBalancer(t)
				checkVisits(t, balanced.from("127.0.0.8"))
				checkClientIsJudged(t, s, balanced)
				balanced.from(officeAddr).expect(t, 200, asAlice, "GET /admin/x")
				assert.NotContains(t, serve.output(), `"source":"`+balancerAddr)
			})

			require.NoError(t, serve.Process.Kill())
			_ = serve.Wait()
			status, served := s.visit(t, asBob, "GET /docs/42")
			assert.GreaterOrEqual(t, status, 500, "without the server, the proxy fails closed")
			assert.Empty(t, served)
		})
	}
}

func checkVisits(t *testing.T, s site) {
	for _, v := range visits {
		s.expect(t, v.status, v.login, v.line, v.headers...)
	}
	// Traefik cleans this path before the check, so the clean one is judged and served.
	_, served := s.visit(t, asBob, "GET /public/./x")
	assert.Contains(t, []string{"", "GET /public/x for bob"}, served)
}

// addAddressPolicy bans one address, and keeps docs/secret to secure transport.
func addAddressPolicy(t *testing.T, dir string) {
	rewriteFile(t, dir+"/attachments.json", "{", `{"addresses.json": "*",`)
	require.NoError(t, os.WriteFile(dir+"/addresses.json", []byte(`{"Version": "2012-10-17", "Statement": [
		{"Effect": "Deny", "Action": "*", "Resource": "*", "Condition": {"IpAddress": {"aws:SourceIp": "`+bannedAddr+`"}}},
		{"Effect": "Deny", "Action": "*", "Resource": "docs/secret", "Condition": {"Bool": {"aws:SecureTransport": "false"}}}]}`), 0o600))
}

// checkClientIsJudged checks that the address and the scheme are the client's,
// whatever it claims, and whether or not it comes through the balancer.
func checkClientIsJudged(t *testing.T, direct, balanced site) {
	for _, s := range []site{direct, balanced} {
		s.from(officeAddr).expect(t, 200, asBob, "GET /docs/42")
		s.from(officeAddr).expect(t, 200, asBob, "GET /docs/42", "X-Forwarded-For: "+bannedAddr)
		s.from(officeAddr).expect(t, 403, asBob, "GET /docs/secret", "X-Forwarded-Proto: https")
		for _, claim := range []string{
			"Accept: */*", "X-Forwarded-For: " + officeAddr, "X-Forwarded-For: " + officeAddr + ", " + balancerAddr,
			"X-Forwarded-For: unknown", "X-Real-IP: " + officeAddr, "Connection: X-Forwarded-For",
		} {
			s.from(bannedAddr).expect(t, 403, asBob, "GET /docs/42", claim)
		}
	}
	// As a balancer that ends TLS would ask.
	direct.from(balancerAddr).expect(t, 200, asBob, "GET /docs/secret", "X-Forwarded-For: "+officeAddr, "X-Forwarded-Proto: https")
}
