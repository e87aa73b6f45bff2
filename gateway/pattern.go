package gateway

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// A pattern is the parts of a [Route.Pattern].
type pattern struct {
	method, host, path string // as written
	wildcards          []string
	rest               string // the name of a final {name...}
}

// parsePattern reads a pattern that a mux has accepted. It refuses one that can
// never match, which would leave its requests to a broader route.
func parsePattern(text string) (p pattern, err error) {
	place := text
	if i := strings.IndexAny(text, " \t"); i >= 0 {
		p.method, place = text[:i], strings.TrimLeft(text[i:], " \t")
	}
	p.host, _, _ = strings.Cut(place, "/")
	p.path = place[len(p.host):]

	switch fault := pathFault(decode(p.path)); {
	case hasLower(p.method):
		return p, fmt.Errorf("method %q must be in upper case", p.method)
	case p.host != canonicalHost(p.host):
		return p, fmt.Errorf("host %q must be a name in lower case, without a port or a final dot", p.host)
	case fault != "":
		return p, fmt.Errorf("pattern %q can never match: its path %s", text, fault)
	case strings.Contains(p.path, "?") || strings.Contains(p.path+"/", "/*/"):
		return p, fmt.Errorf(`pattern %q cannot match a query or use "*" as a wildcard; write {name...} for the rest of a path, and %%3F or %%2A for the character`, text)
	}
	for segment := range strings.SplitSeq(p.path, "/") {
		if name, ok := strings.CutPrefix(segment, "{"); ok && name != "$}" {
			p.wildcards = append(p.wildcards, strings.TrimRight(name, ".}"))
			if rest, ok := strings.CutSuffix(name, "...}"); ok {
				p.rest = rest
			}
		}
	}
	return p, nil
}

// decode leaves a path with a broken escape as it is, as the mux does.
func decode(path string) string {
	if decoded, err := url.PathUnescape(path); err == nil {
		return decoded
	}
	return path
}

// How other routers write a wildcard: ":id", "*path", "<id>", "<int:id>".
var otherRoutersWildcard = regexp.MustCompile(`/(([:*<])(?:\w+:)?([\pL_][\pL\d_]*)[^/]*)`)

// foreignWildcard finds a segment that looks like a wildcard and is plain text.
func (p pattern) foreignWildcard() error {
	m := otherRoutersWildcard.FindStringSubmatch(p.path)
	if m == nil {
		return nil
	}
	segment, mark, name := m[1], m[2], m[3]
	if mark == "*" {
		name += "..."
	}
	return fmt.Errorf("%q is plain text, and matches only itself; write {%s} for a wildcard, or %%%X for the character %q", segment, name, mark, mark)
}
