package gateway

import (
	"net/http"
	"net/url"
	"sync"
)

// A probe stands in for both arguments of the mux's ServeHTTP, which is the only
// call that yields wildcards. It writes them over those of the request that it
// is given, and it answers a miss itself.
type probe struct {
	request http.Request
	url     url.URL
	matched *route
}

var probes = sync.Pool{New: func() any { return new(probe) }}

// match asks the mux about a decoded path. Release the probe when done.
func (t *table) match(method, host, path string) *probe {
	p := probes.Get().(*probe)
	p.url.Path = path
	p.request.Method, p.request.Host, p.request.URL = method, host, &p.url
	t.mux.ServeHTTP(p, &p.request)
	return p
}

func (p *probe) release() {
	*p = probe{}
	probes.Put(p)
}

func (*probe) Header() http.Header         { return http.Header{} }
func (*probe) Write(b []byte) (int, error) { return len(b), nil }
func (*probe) WriteHeader(int)             {}

func (r *route) ServeHTTP(w http.ResponseWriter, _ *http.Request) { w.(*probe).matched = r }
