package decide

import (
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/canonical"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/suite"
)

type suiteFile struct {
	Name       string              `json:"name"`
	ActionSets map[string][]string `json:"actionSets,omitempty"`
	Policies   []json.RawMessage   `json:"policies,omitempty"`
	Layers     *suiteLayers        `json:"layers,omitempty"`
	Cases      []suiteCase         `json:"cases"`
}

type suiteLayers struct {
	Identity []json.RawMessage   `json:"identity,omitempty"`
	Resource []json.RawMessage   `json:"resource,omitempty"`
	Boundary []json.RawMessage   `json:"boundary,omitempty"`
	Session  []json.RawMessage   `json:"session,omitempty"`
	Control  [][]json.RawMessage `json:"control,omitempty"`
}

type suiteCase struct {
	Name    string          `json:"name"`
	Request suite.Request   `json:"request"`
	Expect  verdict.Outcome `json:"expect"`
}

// Suite returns a file for "verdict test" that holds the policies, and expects of
// the cases and the request what the policies decide now.
func Suite(q Question) (string, error) {
	sets, err := ReadActionSets(q.ActionSets)
	if err != nil {
		return "", err
	}
	j, _ := compile(q.Policies, sets)
	if !j.sound {
		return "", errors.New("a policy has errors")
	}
	file := suiteFile{Name: "playground", ActionSets: sets, Cases: j.cases(append(q.Cases, q.Request))}
	if len(file.Cases) == 0 {
		return "", errors.New("no request has both an action and a resource")
	}
	layers, err := inline(q.Policies)
	if err != nil {
		return "", err
	}
	if j.layered {
		file.Layers = &layers
	} else {
		file.Policies = layers.Identity
	}
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err = encoder.Encode(file)
	return out.String(), err
}

// cases leaves out repeats, and the unfinished requests that a suite would refuse.
func (j *judge) cases(requests []Request) (cases []suiteCase) {
	for _, r := range requests {
		plain := r.Plain()
		if len(plain.Principal) == 0 {
			plain.Principal = nil
		}
		c := suiteCase{
			Name:    r.Action + " on " + r.Resource,
			Request: suite.Request{Request: plain, CrossAccount: r.CrossAccount && j.layered},
			Expect:  j.of(r).Evaluate(plain).Outcome,
		}
		repeated := slices.ContainsFunc(cases, func(other suiteCase) bool { return reflect.DeepEqual(other, c) })
		if r.Action != "" && r.Resource != "" && !repeated {
			cases = append(cases, c)
		}
	}
	return cases
}

// inline takes each policy out of any envelope, and keeps its numbers as written.
func inline(policies []Policy) (l suiteLayers, err error) {
	lists := map[verdict.Layer]*[]json.RawMessage{
		verdict.IdentityLayer: &l.Identity, verdict.ResourceLayer: &l.Resource,
		verdict.BoundaryLayer: &l.Boundary, verdict.SessionLayer: &l.Session,
	}
	for _, p := range policies {
		policy, tree, err := inspect.Parse([]byte(p.Text), ParseOptions())
		if err != nil {
			return l, err
		}
		text := canonical.Format(tree.Root, inspect.Dialect(policy))
		if p.Layer == verdict.ControlLayer {
			l.Control = append(l.Control, []json.RawMessage{text})
		} else {
			*lists[p.Layer] = append(*lists[p.Layer], text)
		}
	}
	return l, nil
}
