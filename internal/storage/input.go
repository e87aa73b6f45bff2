package storage

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/value"
)

// An Input is what a request says beside its method and its place.
type Input struct {
	Store  *Store
	Query  []Pair
	Header map[string][]string // under canonical names
	Form   map[string]string   // nil unless it is a form; under lower-case names
}

// A Pair is a decoded part of a query.
type Pair struct{ Name, Value string }

// SameName reports whether written, in a query, stands for name. S3's and OSS's own names
// have one spelling, but those of headers, and all of COS's, have any letter case.
func (s *Store) SameName(written, name string) bool {
	if len(written) != len(name) {
		return false
	}
	anyCase := s.AnyCaseQuery || value.HasPrefixFold(name, "x-")
	return written == name || anyCase && value.EqualFold(written, name)
}

// InQuery returns a value of the query.
func (in *Input) InQuery(name string) (text string, given bool, err error) {
	for _, pair := range in.Query {
		if !in.Store.SameName(pair.Name, name) {
			continue
		}
		if given {
			return "", false, fmt.Errorf("its query has %s twice", name)
		}
		text, given = pair.Value, true
	}
	return text, given, nil
}

// Get returns a parameter from wherever it is given, and fails if two places disagree.
// Its name among the headers is empty if it is never there, and name itself if it is only there.
func (in *Input) Get(name, header string) (text string, given bool, err error) {
	lines := in.Header[header]
	switch {
	case len(lines) > 1:
		return "", false, fmt.Errorf("it has the header %s twice", header)
	case header == name && len(lines) == 1:
		return lines[0], true, nil
	case header == name:
		return "", false, nil
	}
	text, given, err = in.InQuery(name)
	if err != nil {
		return "", false, err
	}
	if len(lines) == 1 {
		if given && text != lines[0] {
			return "", false, fmt.Errorf("its header and its query disagree about %s", name)
		}
		text, given = lines[0], true
	}
	if in.Form == nil {
		return text, given, nil
	}
	field, inForm := in.Form[name]
	if given && (!inForm || field != text) {
		return "", false, fmt.Errorf("it is a form, so %s must be among its fields", name)
	}
	return field, inForm, nil
}

// Request returns what an action asks about a place, with the keys that the input gives
// for it. The same request is then needed with each of the further actions.
func (in *Input) Request(action string, at Place, t Target) (r verdict.Request, further []string, err error) {
	s := in.Store
	r = verdict.Request{Action: action, Resource: s.name(at, t), Context: verdict.Context{}}
	parameters := s.parameters.of(action)
	for i := range parameters {
		p := &parameters[i]
		text, given, err := in.Get(p.name, p.header)
		switch {
		case err != nil:
			return r, nil, err
		case !given:
			continue
		case p.read != nil:
			if err := p.read(text, r.Context); err != nil {
				return r, nil, fmt.Errorf("its %s cannot be read: %w", p.name, err)
			}
		case p.key != "":
			r.Context[p.key] = text
		}
		further = p.appendActions(further, text)
	}
	if at.Version == "" {
		return r, further, nil
	}
	if s.versionKey != "" {
		r.Context[s.versionKey] = at.Version
	}
	if versioned, ok := s.versioned[action]; ok && t == Object {
		r.Action = versioned
	}
	return r, further, nil
}

func (p *parameter) appendActions(actions []string, text string) []string {
	if p.adds == "" || p.unless != "" && value.EqualFold(text, p.unless) {
		return actions
	}
	for _, action := range strings.Fields(p.adds) {
		if !slices.Contains(actions, action) {
			actions = append(actions, action)
		}
	}
	return actions
}
