// Package decide answers the page's requests, and writes them down as a suite.
package decide

import (
	"slices"

	"github.com/verdict/verdict"
)

// maxTraces is as many statements as the page explains.
const maxTraces = 50

// A Question is the page's policies, and the requests to decide by them.
type Question struct {
	Policies   []Policy  `json:"policies"`
	ActionSets string    `json:"actionSets"`
	Request    Request   `json:"request"`
	Cases      []Request `json:"cases"`
}

// A Request is the request form.
type Request struct {
	Principal    []string    `json:"principal"`
	Action       string      `json:"action"`
	Resource     string      `json:"resource"`
	Context      [][2]string `json:"context"` // keys and values; a key may be repeated
	CrossAccount bool        `json:"crossAccount"`
}

// Plain leaves out the form's blank lines and rows.
func (r Request) Plain() verdict.Request {
	context := verdict.Context{}
	for _, row := range r.Context {
		key, value := row[0], row[1]
		switch earlier := context[key].(type) {
		case string:
			context[key] = []string{earlier, value}
		case []string:
			context[key] = append(earlier, value)
		default:
			context[key] = value
		}
	}
	delete(context, "")
	names := slices.DeleteFunc(slices.Clone(r.Principal), func(name string) bool { return name == "" })
	return verdict.Request{Principal: names, Action: r.Action, Resource: r.Resource, Context: context}
}

// An Answer has an explanation only if every policy and the action sets can be used.
type Answer struct {
	Errors          []verdict.Problems   `json:"errors"` // of each policy
	Dialect         verdict.Dialect      `json:"dialect,omitempty"`
	ActionSetsError string               `json:"actionSetsError,omitempty"`
	Explanation     *verdict.Explanation `json:"explanation,omitempty"`
	Starts          [][]Place            `json:"starts,omitempty"`   // of each statement of each policy
	Unexplained     int                  `json:"unexplained"`        // statements that are left out
	Outcomes        []verdict.Outcome    `json:"outcomes,omitempty"` // of each case
	Keys            []string             `json:"keys,omitempty"`     // of the context, that the policies read
}

// Decide explains the request, and decides each case.
func Decide(q Question) (Answer, error) {
	sets, err := ReadActionSets(q.ActionSets)
	j, problems := compile(q.Policies, sets)
	a := Answer{Errors: problems, Dialect: j.dialect}
	if err != nil {
		a.ActionSetsError = err.Error()
	}
	if !j.sound || a.ActionSetsError != "" {
		return a, nil
	}
	e := j.of(q.Request).Explain(q.Request.Plain())
	e.Step = inPageWords.Replace(e.Step)
	a.Unexplained = max(0, len(e.Statements)-maxTraces)
	e.Statements = append([]verdict.Trace{}, e.Statements[:len(e.Statements)-a.Unexplained]...)
	a.Explanation, a.Starts = &e, j.starts
	for _, r := range q.Cases {
		a.Outcomes = append(a.Outcomes, j.of(r).Evaluate(r.Plain()).Outcome)
	}
	a.Keys = slices.Compact(slices.Sorted(slices.Values(j.keys)))
	return a, nil
}
