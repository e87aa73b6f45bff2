package forwardauth

import (
	"errors"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// SetKey is the path value that holds the name of a request's set. No wildcard
// can have this name.
const SetKey = "policy set"

// NewForSets is [New] for a server that has many sets of policies. The file must
// choose one for each route that is not public, and base.EvaluatorFor finds its
// name under [SetKey].
func NewForSets(name string, data []byte, base gateway.Config) (http.Handler, error) {
	return newChecker(name, data, base, true)
}

// A setChoice is what a routes file says about sets.
type setChoice struct {
	wanted   bool          // the server has many
	fallback jsontree.Node // the file's "set"
	header   string
	routes   []routeSet
}

type routeSet struct {
	offset int // of the route
	set    jsontree.Node
}

// setMember reads a member that chooses sets. A server with one set of policies
// refuses it, since that set would decide where another was meant to.
func (f *file) setMember(name string, read func(jsontree.Node)) source.Member {
	return source.Member{Name: name, Read: func(n jsontree.Node) {
		switch {
		case !f.sets.wanted:
			f.Fail(n.NameOffset, codeBadValue, "%q needs a server with many sets: --db without --set", name)
		case !f.isText(n):
		case n.Text == "":
			f.Fail(n.Offset, codeBadValue, "%q is empty", name)
		default:
			read(n)
		}
	}}
}

// chooseSets checks what the file says about sets, and has each request's set
// noted before its policies are asked for.
func (f *file) chooseSets() {
	if f.sets.header != "" && f.sets.fallback.Text != "" {
		f.Fail(f.sets.fallback.NameOffset, codeBadValue, `give either "set" or "setHeader" for the whole file`)
	}
	templates := map[string]string{} // by pattern
	for i, route := range f.config.Routes {
		own := f.sets.routes[i]
		set := own.set
		if set.Text == "" {
			set = f.sets.fallback
		}
		switch {
		case route.Public && own.set.Text != "":
			f.Fail(own.set.NameOffset, codeBadValue, "a public route is never judged, so it takes no set")
		case route.Public:
		case set.Text == "" && f.sets.header == "":
			f.Fail(own.offset, codeBadValue, `the route chooses no set; give it or the file a "set" such as "{tenant}", or start the server with --set`)
		default:
			f.checkSetTemplate(set, route.Pattern)
			templates[route.Pattern] = set.Text
		}
	}
	header, evaluatorFor := f.sets.header, f.config.EvaluatorFor
	f.config.EvaluatorFor = func(r *http.Request, q verdict.Request) (verdict.Evaluator, error) {
		name, err := chosenSet(r, templates, header)
		if err != nil {
			return nil, err
		}
		r.SetPathValue(SetKey, name)
		return evaluatorFor(r, q)
	}
}

var hole = regexp.MustCompile(`\{[^{}]*\}`)

func wildcardOf(hole string) string { return strings.TrimSuffix(strings.Trim(hole, "{}"), "...") }

func (f *file) checkSetTemplate(set jsontree.Node, pattern string) {
	if strings.ContainsAny(hole.ReplaceAllString(set.Text, ""), "{}") {
		f.Fail(set.Offset, codeBadValue, "the set %s has a brace without its partner", words.Quote(set.Text))
	}
	for _, used := range hole.FindAllString(set.Text, -1) {
		isUsed := func(wildcard string) bool { return wildcard != "{$}" && wildcardOf(wildcard) == wildcardOf(used) }
		if !slices.ContainsFunc(hole.FindAllString(pattern, -1), isUsed) {
			f.Fail(set.Offset, codeBadValue, "the set uses %s, which is not a wildcard of the pattern %s", words.Quote(used), words.Quote(pattern))
		}
	}
}

func chosenSet(r *http.Request, templates map[string]string, header string) (string, error) {
	switch template, known := templates[r.Pattern]; {
	case !known:
		return "", errors.New("the route has no set")
	case template == "":
		name, err := required(r.Header, header)
		if strings.Contains(name, ",") {
			return "", errors.New("the check names several sets") // a proxy may join repeated headers
		}
		return name, err
	default:
		return hole.ReplaceAllStringFunc(template, func(h string) string { return r.PathValue(wildcardOf(h)) }), nil
	}
}
