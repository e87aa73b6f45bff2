package review

import (
	"fmt"
	"maps"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
	"github.com/verdict/verdict/playground/engine/decide"
)

// Versions are the page's policies, and an old text of one of them.
type Versions struct {
	Policies   []decide.Policy `json:"policies"`
	Selected   int             `json:"selected"`
	Old        string          `json:"old"`
	ActionSets string          `json:"actionSets"`
	Principal  []string        `json:"principal"` // of the request form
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
	Request decide.Request `json:"request"`
	Alone   Shift          `json:"alone"` // by the compared policy
	Given   *diff.Setting  `json:"given,omitempty"`
	OnPage  *Shift         `json:"onPage,omitempty"` // by all the policies, unless one has an error
}

// A Shift is a request's outcome under each version.
type Shift struct {
	Old verdict.Outcome `json:"old"`
	New verdict.Outcome `json:"new"`
}

// Compare does what "verdict diff" does, with --layer resource for a resource policy.
func Compare(v Versions) (Comparison, error) {
	selected := v.Policies[v.Selected]
	sets, setsErr := decide.ReadActionSets(v.ActionSets)
	before, oldSet, oldErr := decide.Load(v.Old, "", sets)
	after, newSet, newErr := decide.Load(selected.Text, "", sets)
	c := Comparison{OldErrors: decide.ProblemsOf(oldErr)}
	if setsErr != nil || oldErr != nil || newErr != nil {
		return c, nil // Decide reports the rest
	}
	opts := []diff.Option{diff.WithCompileOptions(verdict.WithActionSets(sets)), diff.WithCatalog(clouds)}
	if selected.Layer == verdict.ResourceLayer {
		opts = append(opts, diff.InResourceLayer())
	}
	result, err := diff.Compare([]*verdict.Policy{before}, []*verdict.Policy{after}, opts...)
	if err != nil {
		return c, err
	}
	c.Relation, c.ReachChanges, c.Undecided = result.Relation.String(), result.ReachChanges, result.Actions.Undecided
	c.Gained = Changes{result.Actions.Gained, examples(result.Gained)}
	c.Lost = Changes{result.Actions.Lost, examples(result.Lost)}
	for _, side := range []Changes{c.Gained, c.Lost} {
		for i := range side.Examples {
			side.Examples[i].nameCaller(v.Principal, oldSet, newSet)
		}
		v.decideOnPage(side.Examples)
	}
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
		examples = append(examples, Example{Request: form, Alone: Shift{e.Old.Outcome, e.New.Outcome}, Given: e.Given})
	}
	return examples
}

// nameCaller gives the form's caller to an example that holds for that caller too, since
// among layers an anonymous one may get nothing from an identity policy.
func (e *Example) nameCaller(principal []string, before, after *verdict.Set) {
	if e.Given != nil || len(e.Request.Principal) > 0 {
		return
	}
	named := e.Request
	named.Principal = append([]string{}, principal...)
	r := named.Plain()
	if (Shift{before.Evaluate(r).Outcome, after.Evaluate(r).Outcome}) == e.Alone {
		e.Request = named
	}
}

// decideOnPage finds what each example will give when it is tried.
func (v Versions) decideOnPage(examples []Example) {
	q := decide.Question{Policies: slices.Clone(v.Policies), ActionSets: v.ActionSets}
	for _, e := range examples {
		q.Cases = append(q.Cases, e.Request)
	}
	after, _ := decide.Decide(q)
	q.Policies[v.Selected].Text = v.Old
	before, _ := decide.Decide(q)
	for i := range after.Outcomes {
		examples[i].OnPage = &Shift{before.Outcomes[i], after.Outcomes[i]}
	}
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
