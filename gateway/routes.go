package gateway

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"unicode"

	"github.com/verdict/verdict"
)

// A Route gives the action and resource of the requests that match a pattern.
//
// Action and Resource are templates, in which {name} stands for the decoded
// text of the pattern's wildcard {name} or {name...}. A wildcard that has a
// colon anywhere after it in its template fills one field of a name, and a
// request that puts a colon into it is refused.
//
// [Config.Context] and [Config.EvaluatorFor] can read the wildcards with
// [http.Request.PathValue], unless an outer mux has used the same name.
type Route struct {
	// Pattern is as for [http.ServeMux]: the most specific one wins, GET also
	// matches HEAD, and two that conflict are an error. A request that a mux
	// would redirect, such as /docs under /docs/, matches no route.
	Pattern string

	Action, Resource string
}

// A table leaves matching to a ServeMux, so that it cannot disagree with one
// behind it.
type table struct {
	mux   *http.ServeMux
	hosts map[string]bool // those that patterns name

	// setsPathValues costs a map for each request, so it is on only where needed.
	setsPathValues bool
}

type route struct {
	wildcards        []string
	action, resource template
}

func newTable(routes []Route) (*table, verdict.Problems) {
	t := &table{mux: http.NewServeMux(), hosts: map[string]bool{}}
	var problems verdict.Problems
	for i, given := range routes {
		check := func(member string, err error) bool {
			if err != nil {
				problems = append(problems, verdict.Problem{
					Pointer:  fmt.Sprintf("/routes/%d/%s", i, member),
					Severity: verdict.SeverityError, Code: "bad-route", Message: err.Error(),
				})
			}
			return err == nil
		}
		r := new(route)
		if !check("pattern", t.add(given.Pattern, r)) {
			continue
		}
		var err error
		r.action, err = parseTemplate(given.Action, r.wildcards)
		check("action", err)
		r.resource, err = parseTemplate(given.Resource, r.wildcards)
		check("resource", err)
	}
	return t, problems
}

// add registers r, and notes the host and the wildcards of its pattern.
func (t *table) add(pattern string, r *route) error {
	if err := register(t.mux, pattern, r); err != nil {
		return err
	}
	method, rest := "", pattern
	if i := strings.IndexAny(pattern, " \t"); i >= 0 {
		method, rest = pattern[:i], strings.TrimLeft(pattern[i:], " \t")
	}
	host, path, _ := strings.Cut(rest, "/")
	decoded, err := url.PathUnescape("/" + path)
	if err != nil {
		decoded = "/" + path // as the mux has it
	}

	// A route that can never match would leave its requests to a broader one.
	switch fault := pathFault(decoded); {
	case hasLower(method):
		return fmt.Errorf("method %q must be in upper case", method)
	case host != canonicalHost(host):
		return fmt.Errorf("host %q must be a name in lower case, without a port or a final dot", host)
	case fault != "":
		return fmt.Errorf("pattern %q can never match: its path %s", pattern, fault)
	case strings.Contains(path, "?") || strings.Contains("/"+path+"/", "/*/"):
		return fmt.Errorf(`pattern %q cannot match a query or use "*" as a wildcard; write {name...} for the rest of a path, and %%3F or %%2A for the character`, pattern)
	}
	if host != "" {
		t.hosts[host] = true
	}
	for segment := range strings.SplitSeq(path, "/") {
		if name, ok := strings.CutPrefix(segment, "{"); ok && name != "$}" {
			r.wildcards = append(r.wildcards, strings.TrimRight(name, ".}"))
		}
	}
	return nil
}

// The mux cites the line of this file that registered a pattern.
var registeredAt = regexp.MustCompile(` \(registered at .*?:\d+\)`)

// register turns the mux's panic into an error of one line.
func register(mux *http.ServeMux, pattern string, h http.Handler) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			message := registeredAt.ReplaceAllString(fmt.Sprint(fault), "")
			message, _, _ = strings.Cut(message, ":\n")
			err = errors.New(message)
		}
	}()
	if pattern == "" {
		return errors.New(`the pattern is empty; want one such as "GET /docs/{id}"`)
	}
	mux.Handle(pattern, h)
	return nil
}

func (t *table) target(r *http.Request) (action, resource string, err error) {
	if err := t.checkSpelling(r); err != nil {
		return "", "", err
	}
	p := probes.Get().(*probe)
	defer p.release()
	p.url.Path = r.URL.Path
	p.request.Method, p.request.Host, p.request.URL = r.Method, r.Host, &p.url
	t.mux.ServeHTTP(p, &p.request)
	if p.matched == nil {
		return "", "", ErrNoRoute
	}
	for _, name := range p.matched.wildcards {
		if t.setsPathValues && r.PathValue(name) == "" {
			r.SetPathValue(name, p.request.PathValue(name))
		}
	}
	if action, err = p.matched.action.fill(&p.request); err != nil {
		return "", "", err
	}
	resource, err = p.matched.resource.fill(&p.request)
	return action, resource, err
}

// checkSpelling refuses a method or host that would slip past its own route to a
// broader one here, and then be served as that method or host all the same.
func (t *table) checkSpelling(r *http.Request) error {
	if hasLower(r.Method) {
		return ambiguous("method", r.Method, "is not in upper case")
	}
	if len(t.hosts) == 0 {
		return nil
	}
	if name := canonicalHost(r.Host); t.hosts[name] && muxHost(r) != name {
		return ambiguous("host", r.Host, "is another spelling of a route's host")
	}
	return nil
}

func hasLower(text string) bool { return strings.ContainsFunc(text, unicode.IsLower) }

// canonicalHost reads a host as a lenient server does.
func canonicalHost(host string) string {
	name, _, _ := strings.Cut(host, ":")
	name = strings.Trim(name, "[]") // url.URL.Hostname drops them around a name too
	return strings.TrimRight(strings.ToLower(name), ".")
}

// muxHost reads a host as the mux does: without its port, except for CONNECT.
func muxHost(r *http.Request) string {
	if name, _, err := net.SplitHostPort(r.Host); err == nil && r.Method != http.MethodConnect {
		return name
	}
	return r.Host
}

// A probe stands in for both arguments of the mux's ServeHTTP, which is the only
// call that yields wildcards. It writes them over those of the request that it
// is given, and it answers a miss itself.
type probe struct {
	request http.Request
	url     url.URL
	matched *route
}

var probes = sync.Pool{New: func() any { return new(probe) }}

func (p *probe) release() {
	*p = probe{}
	probes.Put(p)
}

func (*probe) Header() http.Header         { return http.Header{} }
func (*probe) Write(b []byte) (int, error) { return len(b), nil }
func (*probe) WriteHeader(int)             {}

func (r *route) ServeHTTP(w http.ResponseWriter, _ *http.Request) { w.(*probe).matched = r }
