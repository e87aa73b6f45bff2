// Package eval decides requests as the command gets them: one from its flags, those of
// an object store's call, or a stream.
package eval

import (
	"fmt"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/source"
)

// Layers names the policies of each layer, as arguments of the command.
type Layers struct {
	Identity, Resource, Boundary, Session []string
	Control                               []string // one for each level, root first
	CrossAccount                          bool

	As string // if it is set, Identity names an account, and this is its caller

	account *input.Account // if that has been read
}

// Compile compiles each layer that has policies.
func (l Layers) Compile(in *input.Reader) (*Judge, error) {
	if l.As != "" {
		return l.compileCaller(in)
	}
	layered := len(l.Resource)+len(l.Boundary)+len(l.Session)+len(l.Control) > 0
	if !layered && len(l.Identity) == 0 {
		return nil, input.UsageError("no policy is given; name a file, a folder, or - for standard input")
	}
	var err error
	compile := func(args ...string) (set *verdict.Set) {
		if len(args) > 0 && err == nil {
			set, _, err = in.Compile(args)
		}
		return set
	}
	layers := verdict.Layers{
		Identity:    compile(l.Identity...),
		Resource:    compile(l.Resource...),
		Boundary:    compile(l.Boundary...),
		Session:     compile(l.Session...),
		SameAccount: !l.CrossAccount,
	}
	for _, level := range l.Control {
		layers.Control = append(layers.Control, compile(level))
	}
	return &Judge{layers: layers, layered: layered || l.CrossAccount}, err
}

// A Judge decides by compiled policies.
type Judge struct {
	// Explain makes each answer an explanation. ExplainCaller does too, without the
	// policies and names of other callers.
	Explain, ExplainCaller bool

	layers  verdict.Layers
	layered bool // if not, the identity layer is judged as a plain set

	caller   *account.Caller // if not nil, it decides, and the layers are its own
	account  *input.Account
	resource account.Resource
}

// An Explainer is a set, layers or an account's caller.
type Explainer interface {
	verdict.Evaluator
	Explain(verdict.Request) verdict.Explanation
	ExplainForCaller(verdict.Request) verdict.Explanation
}

// Policies returns what j decides by.
func (j *Judge) Policies() Explainer {
	if j.caller != nil {
		return j.caller.On(j.resource)
	}
	if j.layered {
		return j.layers
	}
	return j.layers.Identity
}

func (j *Judge) acrossAccounts() *Judge {
	across := *j
	across.layered = true
	across.layers.SameAccount = false
	across.resource.Owner = source.AnotherAccount
	return &across
}

// An Answer prints as text that starts with its outcome, and as JSON.
type Answer fmt.Stringer

// explained puts the outcome where it is in the JSON of a plain decision.
type explained struct {
	Outcome verdict.Outcome `json:"outcome"`
	verdict.Explanation
}

// Decide answers with a decision, or with its explanation.
func (j *Judge) Decide(r verdict.Request) (verdict.Outcome, Answer) {
	var e verdict.Explanation
	switch policies := j.Policies(); {
	case j.ExplainCaller:
		e = policies.ExplainForCaller(r)
	case j.Explain:
		e = policies.Explain(r)
	default:
		decision := policies.Evaluate(r)
		return decision.Outcome, decision
	}
	why := "--cross-account"
	if j.caller != nil {
		why = "the resource is another account's"
	}
	e.Step = strings.Replace(e.Step, "SameAccount is not set", why, 1)
	return e.Decision.Outcome, explained{e.Decision.Outcome, e}
}
