// Package forwardauth answers the checks that a reverse proxy sends before it
// passes a client's request on. It rebuilds that request from one family of
// headers and gives it to the gateway middleware.
package forwardauth

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// Path is where checks are sent. Envoy appends the client's path to it.
const Path = "/check"

// A family names the headers in which a proxy describes the client's request. A
// client can send any of the others, so none is ever a fallback.
type family struct{ method, uri, host string }

// inline is the family of a proxy whose check is a copy of the request.
var inline family

var families = map[string]family{
	"caddy":   {"X-Forwarded-Method", "X-Forwarded-Uri", "X-Forwarded-Host"},
	"envoy":   inline,
	"nginx":   {"X-Original-Method", "X-Original-URI", "X-Forwarded-Host"},
	"traefik": {"X-Forwarded-Method", "X-Forwarded-Uri", "X-Forwarded-Host"},
}

type checker struct {
	family     family
	proxies    value.Blocks
	needsHost  bool // some route names one
	reportOnly bool
	record     func(*http.Request, gateway.Result)
	guarded    http.Handler
}

// ServeHTTP answers 200, 401 or 403 to whatever a client can send: nginx turns
// other statuses into a 500, and Envoy allows on 200 alone.
func (c *checker) ServeHTTP(w http.ResponseWriter, check *http.Request) {
	if check.ContentLength != 0 {
		// nginx can announce a body that it never sends, and net/http waits for one
		// before it answers, unless the connection is to be closed.
		w.Header().Set("Connection", "close")
	}
	original, err := c.original(check)
	if err != nil {
		c.record(check, gateway.Result{Decision: verdict.Decision{Err: err}})
		if !c.reportOnly {
			http.Error(w, http.StatusText(http.StatusForbidden), http.StatusForbidden)
		}
		return
	}
	c.guarded.ServeHTTP(w, original)
}

// original rebuilds the client's request, as if the proxy had passed it on.
func (c *checker) original(check *http.Request) (*http.Request, error) {
	peer, _ := netip.ParseAddrPort(check.RemoteAddr)
	if !c.proxies.Contains(peer.Addr().WithZone("").Unmap()) {
		return nil, fmt.Errorf("the check comes from %s, which is not among trustedProxies", peer.Addr())
	}
	method, uri, host, err := c.describe(check)
	if err != nil {
		return nil, err
	}
	if c.needsHost && host == "" {
		return nil, errors.New("the check names no host")
	}
	if strings.ContainsAny(method, ", \t") || strings.ContainsAny(host, ", \t") {
		return nil, errors.New("the check names several methods or hosts")
	}
	path, _, _ := strings.Cut(uri, "?")
	target, err := url.ParseRequestURI(path) // url.Parse would take //admin for a host
	if err != nil || !strings.HasPrefix(path, "/") {
		return nil, fmt.Errorf("the client's path %s cannot be read", words.Quote(path))
	}
	original := http.Request{Method: method, URL: target, Host: host, Header: check.Header, RemoteAddr: check.RemoteAddr}
	return original.WithContext(check.Context()), nil // so that a wait for a set ends with the check
}

func (c *checker) describe(check *http.Request) (method, uri, host string, err error) {
	if c.family == inline {
		uri, ok := strings.CutPrefix(check.RequestURI, Path)
		if !ok {
			return "", "", "", fmt.Errorf("the check's path does not start with %s as written", Path)
		}
		return check.Method, uri, check.Host, nil
	}
	if check.URL.Path != Path {
		// Envoy would land here with the client's own X-Forwarded-Uri.
		return "", "", "", fmt.Errorf(`the check's path goes on after %s, which only the proxy "envoy" may do`, Path)
	}
	if method, err = required(check.Header, c.family.method); err != nil {
		return "", "", "", err
	}
	if uri, err = required(check.Header, c.family.uri); err != nil {
		return "", "", "", err
	}
	if c.needsHost {
		host, err = required(check.Header, c.family.host)
	}
	return method, uri, host, err
}

func required(header http.Header, name string) (string, error) {
	text, err := atMostOne(header, name)
	if err == nil && text == "" {
		return "", fmt.Errorf("the check has no %s header", name)
	}
	return text, err
}

func atMostOne(header http.Header, name string) (string, error) {
	if len(header.Values(name)) > 1 {
		return "", fmt.Errorf("the check repeats the %s header", name)
	}
	return header.Get(name), nil
}
