package gateway

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"strings"
	"unicode"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/front"
)

// A Route gives the action and resource of the requests that match a pattern.
//
// Action and Resource are templates, in which {name} stands for the decoded
// text of the pattern's wildcard {name} or {name...}. A wildcard that has a
// colon anywhere after it in its template fills one field of a name, and a
// request that puts a colon into it is refused.
//
// [Config.Authenticate], [Config.Context], [Config.EvaluatorFor] and [Config.ShadowFor] can
// read the wildcards with [http.Request.PathValue], unless an outer mux has used the same name.
// They find the route's pattern in the request's Pattern, unless an outer mux has set it.
type Route struct {
	// Pattern is as for [http.ServeMux]: the most specific one wins, GET also
	// matches HEAD, and two that conflict are an error. A request that a mux
	// would redirect, such as /docs under /docs/, matches no route.
	Pattern string

	Action, Resource string

	// Public lets requests through without a caller and without asking the
	// policies, as a health check or a CORS preflight needs. An ambiguous request
	// is still refused. A public route has no Action and no Resource.
	Public bool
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
	pattern
	public           bool
	action, resource template
}

// newTable returns the faults of the routes or, if there are none, the warnings.
func newTable(given []Route) (t *table, faults, warnings verdict.Problems) {
	t = &table{mux: http.NewServeMux(), hosts: map[string]bool{}}
	routes := make([]route, len(given))
	for i := range given {
		t.add(given[i], &routes[i], reporter{i, verdict.SeverityError, "bad-route", &faults})
	}
	if faults != nil {
		return nil, faults, nil
	}
	for i := range routes {
		t.doubt(&routes[i], reporter{i, verdict.SeverityWarning, "doubtful-route", &warnings})
	}
	return t, nil, warnings
}

// A reporter collects problems about the members of one route.
type reporter struct {
	index    int
	severity verdict.Severity
	code     string
	problems *verdict.Problems
}

// note adds a problem unless err is nil.
func (r reporter) note(member string, err error) {
	if err != nil {
		*r.problems = append(*r.problems, verdict.Problem{
			Pointer: fmt.Sprintf("/routes/%d/%s", r.index, member), Severity: r.severity, Code: r.code, Message: err.Error(),
		})
	}
}

// add reads a route into r, and registers it.
func (t *table) add(given Route, r *route, faults reporter) {
	err := register(t.mux, given.Pattern, r)
	if err == nil {
		r.pattern, err = parsePattern(given.Pattern)
	}
	if err != nil {
		faults.note("pattern", err)
		return
	}
	if r.host != "" {
		t.hosts[r.host] = true
	}
	r.public = given.Public
	read := func(member, text string, into *template) {
		var err error
		if !r.public {
			*into, err = parseTemplate(text, r.wildcards)
		} else if text != "" { // its author may think that the policies are asked
			err = fmt.Errorf("a public route is never judged, so it takes no %s", member)
		}
		faults.note(member, err)
	}
	read("action", given.Action, &r.action)
	read("resource", given.Resource, &r.resource)
}

// doubt warns of what is valid in a route but is seldom meant.
func (t *table) doubt(r *route, warnings reporter) {
	warnings.note("pattern", r.foreignWildcard())
	if r.rest == "" || !t.getsEmptyRest(r) {
		return
	}
	empty := fmt.Errorf("the template is empty when {%s...} matches nothing, and such a request is never allowed; put some text before it, or add a route that ends in {$}", r.rest)
	if r.action.isOnly(r.rest) {
		warnings.note("action", empty)
	}
	if r.resource.isOnly(r.rest) {
		warnings.note("resource", empty)
	}
}

// getsEmptyRest reports whether no other route takes the requests that end
// where r's last wildcard starts.
func (t *table) getsEmptyRest(r *route) bool {
	p := t.match(cmp.Or(r.method, "ANY-OTHER"), r.host, decode(strings.TrimSuffix(r.path, "{"+r.rest+"...}")))
	defer p.release()
	return p.matched == r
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

// target fills in the action and the resource, or marks the result as public.
func (t *table) target(r *http.Request, result *Result) (err error) {
	if err := t.checkSpelling(r); err != nil {
		return err
	}
	p := t.match(r.Method, r.Host, r.URL.Path)
	defer p.release()
	if p.matched == nil {
		return ErrNoRoute
	}
	if result.Public = p.matched.public; result.Public {
		return nil
	}
	if t.setsPathValues && r.Pattern == "" {
		r.Pattern = p.request.Pattern
	}
	for _, name := range p.matched.wildcards {
		if t.setsPathValues && r.PathValue(name) == "" {
			r.SetPathValue(name, p.request.PathValue(name))
		}
	}
	action, err := p.matched.action.fill(&p.request)
	if err != nil {
		return err
	}
	result.Request.Action = action
	result.Request.Resource, err = p.matched.resource.fill(&p.request)
	return err
}

// checkSpelling refuses a method or host that would slip past its own route to a
// broader one here, and then be served as that method or host all the same.
func (t *table) checkSpelling(r *http.Request) error {
	if hasLower(r.Method) {
		return front.Ambiguous("method", r.Method, "is not in upper case")
	}
	if len(t.hosts) == 0 {
		return nil
	}
	if name := canonicalHost(r.Host); t.hosts[name] && muxHost(r) != name {
		return front.Ambiguous("host", r.Host, "is another spelling of a route's host")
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
