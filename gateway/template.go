package gateway

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/front"
)

// A template is text with holes for a pattern's wildcards.
type template struct {
	holes []hole
	tail  string
}

type hole struct {
	before, wildcard string
	inField          bool // a colon follows, so one here would shift the later fields
}

func parseTemplate(text string, wildcards []string) (template, error) {
	if text == "" {
		return template{}, errors.New(`the template is empty; a call that has no resource asks about "*"`)
	}
	t := template{tail: text}
	for strings.ContainsAny(t.tail, "{}") {
		before, rest, _ := strings.Cut(t.tail, "{")
		name, after, closed := strings.Cut(rest, "}")
		if !closed || strings.Contains(before, "}") {
			return template{}, fmt.Errorf("template %q has a brace without its partner", text)
		}
		if name = strings.TrimSuffix(name, "..."); !slices.Contains(wildcards, name) {
			return template{}, fmt.Errorf("template %q uses %q, which is not among the pattern's wildcards %q", text, name, wildcards)
		}
		t.holes = append(t.holes, hole{before: before, wildcard: name, inField: strings.Contains(after, ":")})
		t.tail = after
	}
	return t, nil
}

// isOnly reports whether t has no text but that of one wildcard.
func (t template) isOnly(wildcard string) bool {
	return t.holes != nil && t.tail == "" &&
		!slices.ContainsFunc(t.holes, func(h hole) bool { return h.before != "" || h.wildcard != wildcard })
}

// fill takes the wildcards from a request that a mux has matched.
func (t template) fill(r *http.Request) (string, error) {
	if t.holes == nil {
		return t.tail, nil
	}
	text := make([]byte, 0, 128)
	for _, h := range t.holes {
		value := r.PathValue(h.wildcard)
		if h.inField && strings.Contains(value, ":") {
			return "", front.Ambiguous("path segment", value, "would add a field to the name that is judged")
		}
		text = append(append(text, h.before...), value...)
	}
	return string(append(text, t.tail...)), nil
}
