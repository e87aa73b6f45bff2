package decide

import (
	"fmt"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
)

// A Policy is the text of one editor.
type Policy struct {
	Layer verdict.Layer `json:"layer"`
	Text  string        `json:"text"`
}

// ParseOptions reads a document as the command does.
func ParseOptions() []verdict.ParseOption { return []verdict.ParseOption{verdict.WithEnvelopes()} }

// Load parses and compiles one policy.
func Load(text, name string, actionSets map[string][]string) (*verdict.Policy, *verdict.Set, error) {
	policy, err := verdict.Parse([]byte(text), append(ParseOptions(), verdict.WithName(name))...)
	if err != nil {
		return nil, nil, err
	}
	set, err := verdict.Compile([]*verdict.Policy{policy}, verdict.WithActionSets(actionSets))
	return policy, set, err
}

// ProblemsOf returns the problems in an error of Parse or Compile.
func ProblemsOf(err error) verdict.Problems {
	return append(verdict.Problems{}, source.ProblemsOf(err)...)
}

// ReadActionSets reads what --action-sets takes. No text is no sets.
func ReadActionSets(text string) (map[string][]string, error) {
	if text == "" {
		return nil, nil
	}
	sets, err := suite.ParseActionSets(source.File{Name: "actionSets", Data: []byte(text)})
	if err != nil {
		p := source.ProblemsOf(err)[0]
		return nil, fmt.Errorf("%d:%d: %s", p.Line, p.Column, p.Message)
	}
	return sets, nil
}

// A judge is the page's policies, compiled.
type judge struct {
	layers  verdict.Layers
	layered bool // some policy is not in the identity layer
	keys    []string
	starts  [][]Place
}

// A Place is a line and a column.
type Place struct {
	Line   int `json:"line"`
	Column int `json:"column"`
}

// compile returns the errors of each policy, and a judge only if there are none. A
// policy's name is its index, and each control policy is a level of its own.
func compile(policies []Policy, actionSets map[string][]string) (*judge, []verdict.Problems) {
	j, problems, sound := &judge{}, make([]verdict.Problems, len(policies)), true
	for i, p := range policies {
		err := j.add(p, fmt.Sprint(i), actionSets)
		problems[i], sound = ProblemsOf(err), sound && err == nil
	}
	if !sound {
		return nil, problems
	}
	return j, problems
}

func (j *judge) add(p Policy, name string, actionSets map[string][]string) error {
	policy, set, err := Load(p.Text, name, actionSets)
	if err != nil {
		return err
	}
	starts := make([]Place, len(policy.Statements))
	for i, s := range policy.Statements {
		starts[i] = Place{s.Line, s.Column}
	}
	j.starts = append(j.starts, starts)
	j.keys = append(j.keys, set.Keys()...)
	j.layered = j.layered || p.Layer != verdict.IdentityLayer
	switch p.Layer {
	case verdict.IdentityLayer:
		join(&j.layers.Identity, set)
	case verdict.ResourceLayer:
		join(&j.layers.Resource, set)
	case verdict.BoundaryLayer:
		join(&j.layers.Boundary, set)
	case verdict.SessionLayer:
		join(&j.layers.Session, set)
	case verdict.ControlLayer:
		j.layers.Control = append(j.layers.Control, set)
	default:
		return fmt.Errorf("there is no layer %q", p.Layer)
	}
	return nil
}

func join(layer **verdict.Set, set *verdict.Set) {
	if *layer != nil {
		set = verdict.Union(*layer, set)
	}
	*layer = set
}

type explainer interface {
	verdict.Evaluator
	Explain(verdict.Request) verdict.Explanation
}

// of returns what decides r. Accounts count only among layers, as in a suite.
func (j *judge) of(r Request) explainer {
	if !j.layered {
		return j.layers.Identity
	}
	layers := j.layers
	layers.SameAccount = !r.CrossAccount
	return layers
}
