package forwardauth

import (
	"errors"
	"maps"
	"net/http"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// New returns the handler of checks that a routes file describes. The faults of
// the file are returned together, as [verdict.Problems] under the given name.
func New(name string, data []byte, policies verdict.Evaluator, record Recorder) (http.Handler, error) {
	const maxDepth = 8
	doc, faults := jsontree.Read(data, maxDepth)
	f := &file{faults: faults, texts: map[string]place{}}
	c := &checker{record: record}
	if doc.Root.Kind != jsontree.Invalid {
		config := f.read(place{Node: &doc.Root}, c)
		config.Evaluator = policies
		config.OnDecision = func(r *http.Request, result gateway.Result) { record(r, result.Request, result.Decision) }
		c.guarded = f.guard(config)
	}
	if len(f.faults) > 0 {
		return nil, f.problems(name, doc)
	}
	return c, nil
}

// guard builds the middleware around a handler that answers 200, and places the
// faults that it finds in the routes.
func (f *file) guard(config gateway.Config) http.Handler {
	middleware, err := gateway.New(config)
	if err == nil {
		return middleware(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	}
	var problems verdict.Problems
	if !errors.As(err, &problems) && len(f.faults) == 0 {
		f.faults = append(f.faults, jsontree.Fault{Code: codeBadValue, Message: err.Error()})
	}
	for _, p := range problems {
		// A member that is not there as text has been reported already.
		if at, ok := f.texts[p.Pointer]; ok {
			f.report(at, p.Code, "%s", p.Message)
		}
	}
	return nil
}

// read fills in c, and returns the rest of what the file says.
func (f *file) read(root place, c *checker) (config gateway.Config) {
	top := f.object(root, []string{"proxy", "trustedProxies", "routes"}, []string{"caller", "$schema"})
	f.text(top["$schema"])
	c.family = f.family(top["proxy"])
	config.TrustedProxies = f.blocks(top["trustedProxies"])
	c.proxies = value.NewBlocks(config.TrustedProxies)

	if at, ok := top["caller"]; ok {
		var who caller
		who, config.Challenge = f.caller(at)
		who.joined = c.family == inline
		config.Principal = who.names
	}
	for _, item := range f.list(top["routes"]) {
		members := f.object(item, []string{"pattern", "action", "resource"}, nil)
		route := gateway.Route{Pattern: f.text(members["pattern"]), Action: f.text(members["action"]), Resource: f.text(members["resource"])}
		config.Routes = append(config.Routes, route)
		c.needsHost = c.needsHost || namesHost(route.Pattern)
	}
	return config
}

func namesHost(pattern string) bool {
	before, _, _ := strings.Cut(pattern, "/")
	return before[strings.LastIndexAny(before, " \t")+1:] != ""
}

func (f *file) family(at place) family {
	if !f.is(at, jsontree.String) {
		return family{}
	}
	named, ok := families[at.Text]
	if !ok {
		f.report(at, codeBadValue, "unknown proxy %s; %s", words.Quote(at.Text), words.Advise(at.Text, slices.Sorted(maps.Keys(families))))
	}
	return named
}

func (f *file) blocks(list place) (blocks []netip.Prefix) {
	for _, at := range f.list(list) {
		if !f.is(at, jsontree.String) {
			continue
		}
		if block, ok := value.ParseBlock(at.Text); ok {
			blocks = append(blocks, block)
		} else {
			f.report(at, codeBadValue, `%s is not an address or a block such as "10.0.0.0/8"`, words.Quote(at.Text))
		}
	}
	return blocks
}

var (
	headerName  = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)
	headerValue = regexp.MustCompile(`^[!-~][ -~]*$`)
)

func (f *file) caller(at place) (who caller, challenge string) {
	members := f.object(at, []string{"header"}, []string{"prefix", "groupsHeader", "groupPrefix", "anonymous", "challenge"})
	if prefix, ok := members["groupPrefix"]; ok && members["groupsHeader"].Node == nil {
		f.report(prefix, codeMissingMember, `"groupPrefix" has no effect without "groupsHeader"`)
	}
	return caller{
		header:       f.matching(members["header"], headerName, "the name of a header"),
		prefix:       f.text(members["prefix"]),
		groupsHeader: f.matching(members["groupsHeader"], headerName, "the name of a header"),
		groupPrefix:  f.text(members["groupPrefix"]),
		anonymous:    f.is(members["anonymous"], jsontree.Bool) && members["anonymous"].Text == "true",
	}, f.matching(members["challenge"], headerValue, "a header's value in printable ASCII")
}
