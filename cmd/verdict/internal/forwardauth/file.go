package forwardauth

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// New returns the handler of checks that a routes file describes. The faults of
// the file are returned together, as [verdict.Problems] under the given name.
//
// The file adds the routes, the proxies and the caller to base, which says how
// requests are judged and must have OnDecision and OnWarning. OnDecision gets the
// client's request, as far as the check made it known.
func New(name string, data []byte, base gateway.Config) (http.Handler, error) {
	return newChecker(name, data, base, false)
}

func newChecker(name string, data []byte, base gateway.Config, forSets bool) (http.Handler, error) {
	f := &file{Doc: source.ReadDoc(source.File{Name: name, Data: data}, 1), config: base, offsets: map[string]int{}}
	if f.Root.Kind == jsontree.Invalid {
		return nil, f.problems(verdict.SeverityError)
	}
	f.sets.wanted = forSets
	if f.read(); forSets && f.OK() {
		f.chooseSets()
	}
	var warnings verdict.Problems
	f.config.OnWarning = func(p verdict.Problem) { warnings = append(warnings, p) }
	if f.caller.header != "" {
		f.caller.joined = f.family == inline
		f.config.Principal = f.caller.names
	}
	guard, err := gateway.New(f.config)
	f.place(err)
	switch {
	case !f.OK():
		return nil, f.problems(verdict.SeverityError)
	case err != nil:
		return nil, err
	}
	f.place(warnings)
	for _, warning := range f.problems(verdict.SeverityWarning) {
		base.OnWarning(warning)
	}
	return &checker{
		family:     f.family,
		proxies:    value.NewBlocks(f.config.TrustedProxies),
		needsHost:  slices.ContainsFunc(f.config.Routes, namesHost),
		reportOnly: base.ReportOnly,
		record:     base.OnDecision,
		guarded:    guard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})),
	}, nil
}

func namesHost(r gateway.Route) bool {
	before, _, _ := strings.Cut(r.Pattern, "/")
	return before[strings.LastIndexAny(before, " \t")+1:] != ""
}

const codeBadValue = "bad-value"

// A file is a routes file, and what has been read from it.
type file struct {
	*source.Doc
	family  family
	caller  caller
	sets    setChoice
	config  gateway.Config
	offsets map[string]int // of the routes' texts, by pointer
}

func (f *file) read() {
	f.Object(f.Root, "the routes file",
		source.Member{Name: "proxy", Required: true, Read: f.readProxy},
		source.Member{Name: "trustedProxies", Required: true, Read: f.each(f.readBlock)},
		source.Member{Name: "routes", Required: true, Read: f.each(f.readRoute)},
		source.Member{Name: "caller", Read: f.readCaller},
		f.setMember("set", func(n jsontree.Node) { f.sets.fallback = n }),
		f.setMember("setHeader", f.text(&f.sets.header, headerName)),
		source.Member{Name: "$schema", Read: func(n jsontree.Node) { f.isText(n) }},
	)
}

func (f *file) readProxy(n jsontree.Node) {
	var known bool
	if f.family, known = families[n.Text]; f.isText(n) && !known {
		f.Fail(n.Offset, codeBadValue, "unknown proxy %s; %s", words.Quote(n.Text), words.Advise(n.Text, slices.Sorted(maps.Keys(families))))
	}
}

func (f *file) readBlock(n jsontree.Node) {
	if !f.Is(n, jsontree.String, "a trusted proxy") {
		return
	}
	if block, ok := value.ParseBlock(n.Text); ok {
		f.config.TrustedProxies = append(f.config.TrustedProxies, block)
	} else {
		f.Fail(n.Offset, codeBadValue, `%s is not an address or a block such as "10.0.0.0/8"`, words.Quote(n.Text))
	}
}

func (f *file) readRoute(n jsontree.Node) {
	route := gateway.Route{Public: slices.ContainsFunc(n.Items, func(m jsontree.Node) bool { return m.Name == "public" && isTrue(m) })}
	member := func(name string, required bool, into *string) source.Member {
		return source.Member{Name: name, Required: required, Read: func(n jsontree.Node) {
			if f.isText(n) {
				*into = n.Text
				f.offsets[fmt.Sprintf("/routes/%d/%s", len(f.config.Routes), name)] = n.Offset
			}
		}}
	}
	choice := routeSet{offset: n.Offset}
	f.Object(n, "a route",
		member("pattern", true, &route.Pattern),
		member("action", !route.Public, &route.Action),
		member("resource", !route.Public, &route.Resource),
		source.Member{Name: "public", Read: func(n jsontree.Node) { f.Is(n, jsontree.Bool, `"public"`) }},
		f.setMember("set", func(n jsontree.Node) { choice.set = n }),
	)
	f.config.Routes, f.sets.routes = append(f.config.Routes, route), append(f.sets.routes, choice)
}

func isTrue(n jsontree.Node) bool { return n.Kind == jsontree.Bool && n.Text == "true" }

// A form is what a text must look like.
type form struct {
	*regexp.Regexp
	name string
}

var (
	headerName  = form{regexp.MustCompile(`^[A-Za-z0-9_-]+$`), "the name of a header"}
	headerValue = form{regexp.MustCompile(`^[!-~][ -~]*$`), "a header's value in printable ASCII"}
	anyText     = form{Regexp: regexp.MustCompile(``)}
)

func (f *file) readCaller(n jsontree.Node) {
	c := &f.caller
	f.Object(n, "the caller",
		source.Member{Name: "header", Required: true, Read: f.text(&c.header, headerName)},
		source.Member{Name: "prefix", Read: f.text(&c.prefix, anyText)},
		source.Member{Name: "groupsHeader", Read: f.text(&c.groupsHeader, headerName)},
		source.Member{Name: "groupPrefix", Read: func(prefix jsontree.Node) {
			f.text(&c.groupPrefix, anyText)(prefix)
			if !slices.ContainsFunc(n.Items, func(m jsontree.Node) bool { return m.Name == "groupsHeader" }) {
				f.Fail(prefix.Offset, codeBadValue, `"groupPrefix" has no effect without "groupsHeader"`)
			}
		}},
		source.Member{Name: "anonymous", Read: func(n jsontree.Node) {
			c.anonymous = f.Is(n, jsontree.Bool, `"anonymous"`) && isTrue(n)
		}},
		source.Member{Name: "challenge", Read: f.text(&f.config.Challenge, headerValue)},
	)
}

func (f *file) isText(member jsontree.Node) bool {
	return f.Is(member, jsontree.String, words.Quote(member.Name))
}

func (f *file) text(into *string, want form) func(jsontree.Node) {
	return func(n jsontree.Node) {
		if *into = n.Text; f.isText(n) && !want.MatchString(n.Text) {
			f.Fail(n.Offset, codeBadValue, "%s is not %s", words.Quote(n.Text), want.name)
		}
	}
}

// each reads a list that must not be empty.
func (f *file) each(read func(jsontree.Node)) func(jsontree.Node) {
	return func(list jsontree.Node) {
		if list.Kind == jsontree.Array && len(list.Items) == 0 {
			f.Fail(list.Offset, codeBadValue, "%q is empty, so every check would be denied", list.Name)
		}
		for _, item := range f.Items(list, jsontree.Array, words.Quote(list.Name)) {
			read(item)
		}
	}
}

// place notes the problems that the middleware has found in the routes. A member
// that is not there as text has been reported already.
func (f *file) place(err error) {
	var problems verdict.Problems
	if !errors.As(err, &problems) {
		return
	}
	for _, p := range problems {
		if offset, ok := f.offsets[p.Pointer]; ok {
			f.Fail(offset, p.Code, "%s", p.Message)
		}
	}
}

func (f *file) problems(severity verdict.Severity) (problems verdict.Problems) {
	for _, p := range f.TakeProblems() {
		problems = append(problems, verdict.Problem{
			File: p.File, Line: p.Line, Column: p.Column, Severity: severity, Code: p.Code, Message: p.Message,
		})
	}
	return problems
}
