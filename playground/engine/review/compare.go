package review

import (
	"fmt"
	"maps"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
	"github.com/verdict/verdict/playground/engine/decide"
)

// Versions are two texts of one policy.
type Versions struct {
	Old        string        `json:"old"`
	New        string        `json:"new"`
	Layer      verdict.Layer `json:"layer"`
	ActionSets string        `json:"actionSets"`
}

// A Comparison has a relation only if both versions can be used.
type Comparison struct {
	OldErrors    verdict.Problems `json:"oldErrors"`
	Relation     string           `json:"relation,omitempty"`
	Gained       Changes          `json:"gained"`
	Lost         Changes          `json:"lost"`
	Undecided    []string         `json:"undecided,omitempty"` // actions
	Doubts       []string         `json:"doubts,omitempty"`
	ReachChanges bool             `json:"reachChanges"`
}

// Changes are what is gained, or what is lost.
type Changes struct {
	Actions  []string  `json:"actions,omitempty"`
	Examples []Example `json:"examples,omitempty"`
}

// An Example is a request whose outcome changes, in the shape of the request form.
type Example struct {
	Request decide.Request  `json:"request"`
	Old     verdict.Outcome `json:"old"`
	New     verdict.Outcome `json:"new"`
	Given   *diff.Setting   `json:"given,omitempty"`
}

// Compare does what "verdict diff" does, with --layer resource for a resource policy.
func Compare(v Versions) (Comparison, error) {
	sets, setsErr := decide.ReadActionSets(v.ActionSets)
	before, _, oldErr := decide.Load(v.Old, "", sets)
	after, _, newErr := decide.Load(v.New, "", sets)
	c := Comparison{OldErrors: decide.ProblemsOf(oldErr)}
	if setsErr != nil || oldErr != nil || newErr != nil {
		return c, nil // Decide reports the rest
	}
	opts := []diff.Option{diff.WithCompileOptions(verdict.WithActionSets(sets)), diff.WithCatalog(clouds)}
	if v.Layer == verdict.ResourceLayer {
		opts = append(opts, diff.InResourceLayer())
	}
	result, err := diff.Compare([]*verdict.Policy{before}, []*verdict.Policy{after}, opts...)
	if err != nil {
		return c, err
	}
	c.Relation, c.ReachChanges, c.Undecided = result.Relation.String(), result.ReachChanges, result.Actions.Undecided
	c.Gained = Changes{result.Actions.Gained, examples(result.Gained)}
	c.Lost = Changes{result.Actions.Lost, examples(result.Lost)}
	for _, doubt := range result.Doubts {
		c.Doubts = append(c.Doubts, doubt.String())
	}
	return c, nil
}

func examples(found []diff.Example) (examples []Example) {
	for _, e := range found {
		form := decide.Request{
			Principal: append([]string{}, e.Request.Principal...), Action: e.Request.Action, Resource: e.Request.Resource,
			Context: rows(e.Request.Context), CrossAccount: e.Given != nil && !e.Given.SameAccount,
		}
		examples = append(examples, Example{form, e.Old.Outcome, e.New.Outcome, e.Given})
	}
	return examples
}

func rows(context verdict.Context) [][2]string {
	rows := [][2]string{}
	for _, key := range slices.Sorted(maps.Keys(context)) {
		values, several := context[key].([]string)
		if !several {
			values = []string{fmt.Sprint(context[key])}
		}
		for _, value := range values {
			rows = append(rows, [2]string{key, value})
		}
	}
	return rows
}
