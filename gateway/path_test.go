package gateway_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/gateway"
)

// bothWays returns c with routes, and with a function that does the same.
func bothWays(c gateway.Config) []gateway.Config {
	byFunction := c
	byFunction.Routes = nil
	byFunction.Target = func(r *http.Request) (string, string, error) { return "site:Get", r.URL.Path, nil }
	return []gateway.Config{c, byFunction}
}

func TestAmbiguousPathsAreRefusedWhateverThePolicy(t *testing.T) {
	for fault, targets := range map[string][]string{
		"dot segment": {
			"/public/../admin/x", "/public/./x", "/public/..", "/public/.", "/..",
			"/public/%2e%2e/admin/x", "/public/%2E./admin/x", "/public/.%2e/admin/x", "/public/%2e/x",
			"/public/..%20/admin/x", "/public/..%20%20/admin/x", "http://example.com/public/../admin/x",
		},
		"encoded slash":     {"/public/..%2fadmin/x", "/public/a%2Fb", "/public%2fx", "/public/{%2f", "/public/云%2F"},
		"semicolon":         {"/public/..;/admin/x", "/public/..%3b/admin/x", "/admin;a=b/x", "/;/admin/x"},
		"empty segment":     {"//admin/x", "/public//x", "/public/x//"},
		"backslash":         {`/public/..\admin`, "/public/..%5cadmin", "/public/%5C"},
		"control character": {"/public/%00", "/public/a%0d%0ab", "/public/.%09./x", "/public/%7f", "/public/%c2%85"},
		"not UTF-8":         {"/public/%c0%ae%c0%ae/admin/x", "/public/%ff"},
		"not encoded":       {"/admin/x#.png"},
		"start with":        {"*", "http://example.com", "mailto:x"},
	} {
		for _, target := range targets {
			for _, c := range bothWays(open(t)) {
				x := send(t, c, request(t, "GET "+target))
				assert.Equal(t, http.StatusForbidden, x.Code, target)
				assert.ErrorIs(t, x.Decision.Err, gateway.ErrAmbiguous, target)
				assert.ErrorContains(t, x.Decision.Err, fault, target)
			}
		}
	}
}

func TestPathIsDecodedOnceAndJudgedWithoutItsQuery(t *testing.T) {
	c := gateway.Config{Routes: everyPath, Evaluator: compile(t, aws(`{"Effect": "Allow", "Action": "*", "Resource": "/public/*"}`))}
	for _, test := range []struct {
		target, resource string
		allowed          bool
	}{
		{"/%61dmin/x", "/admin/x", false},
		{"/%70ublic/x", "/public/x", true},
		{"/public/%252e%252e/x", "/public/%2e%2e/x", true},
		{"/%2570ublic/x", "/%70ublic/x", false},
		{"/public/a%252Fb", "/public/a%2Fb", true},
		{"/admin/x?next=/public/", "/admin/x", false},
		{"/public/x?next=/../admin/;%2f", "/public/x", true},
		{"/public/v1..2/%E4%BA%91.txt", "/public/v1..2/云.txt", true},
		{"/public/.well-known/...", "/public/.well-known/...", true},
		{"/public/a%20b+c%23d%3Fe", "/public/a b+c#d?e", true},
		{"/public/*", "/public/*", true},
		{"/*", "/*", false},
		{"/public/dir/", "/public/dir/", true},
		{"/", "/", false},
	} {
		for _, c := range bothWays(c) {
			x := send(t, c, request(t, "GET "+test.target))
			assert.Equal(t, test.resource, x.Request.Resource, test.target)
			assert.NoError(t, x.Decision.Err, test.target)
			if assert.Equal(t, test.allowed, x.Decision.Allowed(), test.target) && test.allowed {
				assert.Equal(t, test.target, x.served.URL.RequestURI(), "the handler gets the path as it was sent")
			}
		}
	}
}

// net/http refuses these itself, with 400.
func TestBrokenEscapeNeverReachesTheHandler(t *testing.T) {
	guard, err := gateway.New(open(t))
	require.NoError(t, err)
	server := httptest.NewServer(guard(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Error("served", r.RequestURI) })))
	defer server.Close()
	for _, target := range []string{"/public/%zz", "/public/%", "/public/%u002e"} {
		conn, err := net.Dial("tcp", server.Listener.Addr().String())
		require.NoError(t, err)
		fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: x\r\n\r\n", target)
		status, _ := bufio.NewReader(conn).ReadString('\n')
		assert.Contains(t, status, " 400 ", target)
		conn.Close()
	}
}

func FuzzJudgedPathIsTheServedOne(f *testing.F) {
	for _, seed := range []string{"/a/b/", "/a/%2e%2e/b", "/a%2Fb", "/a/%252e", "/%E4%BA%91", "/a;b", "/{%41"} {
		f.Add(seed)
	}
	c := open(f)
	f.Fuzz(func(t *testing.T, target string) {
		u, err := url.ParseRequestURI(target)
		if err != nil || !strings.HasPrefix(target, "/") {
			return
		}
		x := send(t, c, &http.Request{Method: http.MethodGet, URL: u})
		if x.served == nil {
			require.ErrorIs(t, x.Decision.Err, gateway.ErrAmbiguous)
			return
		}
		raw, _, _ := strings.Cut(target, "?")
		judged := x.Request.Resource
		decoded, err := url.PathUnescape(raw)
		require.NoError(t, err)
		require.Equal(t, decoded, judged)
		require.Equal(t, strings.Count(raw, "/"), strings.Count(judged, "/"), "decoding adds no segment")
		require.Equal(t, strings.TrimSuffix(judged, "/"), strings.TrimSuffix(path.Clean(judged), "/"), "cleaning changes nothing")
	})
}
