package decide

import (
	"cmp"
	"fmt"
	"strings"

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

// inPageWords replaces what the library says of its own options and the command's flags.
var inPageWords = strings.NewReplacer(
	"with WithActionSets or --action-sets", `under "Action sets"`,
	" (SameAccount is not set)", "",
)

// ProblemsOf returns the problems in an error of Parse or Compile.
func ProblemsOf(err error) verdict.Problems {
	problems := append(verdict.Problems{}, source.ProblemsOf(err)...)
	for i := range problems {
		problems[i].Message = inPageWords.Replace(problems[i].Message)
	}
	return problems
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
	sound   bool            // no policy has an error
	layered bool            // some policy is not in the identity layer
	dialect verdict.Dialect // of the first policy without an error
	keys    []string
	starts  [][]Place
}

// A Place is a line and a column.
type Place struct {
	Line   int `json:"line"`
	Column int `json:"column"`
}

// compile returns the errors of each policy. The judge decides only if it is sound. A
// policy's name is its index, and each control policy is a level of its own.
func compile(policies []Policy, actionSets map[string][]string) (*judge, []verdict.Problems) {
	j, problems := &judge{sound: true}, make([]verdict.Problems, len(policies))
	for i, p := range policies {
		err := j.add(p, fmt.Sprint(i), actionSets)
		problems[i], j.sound = ProblemsOf(err), j.sound && err == nil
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
	j.dialect = cmp.Or(j.dialect, policy.Dialect())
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
