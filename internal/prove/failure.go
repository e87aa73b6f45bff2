package prove

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/words"
)

// A Failure is a rule that is broken, or that could not be settled.
type Failure struct {
	Rule *Rule

	// Request breaks the rule, and Decision is the evaluator's. If it is nil, Doubt says
	// why the rule is neither proved nor broken.
	Request  *verdict.Request
	Decision verdict.Decision
	Doubt    string

	world world
}

// Explain gives the reasons for the decision. There must be a request.
func (f *Failure) Explain() verdict.Explanation {
	return snapshot.Explain(f.world.evaluator, *f.Request, f.Decision)
}

// Origin returns the statement behind the decision. Where the caller's own policies are only
// assumed, that is the resource's grant.
func (f *Failure) Origin() verdict.Origin {
	if f.world.assumesIdentity && f.Decision.Allowed() && f.Decision.Layer != verdict.ResourceLayer {
		traces := f.Explain().Statements
		isGrant := func(t verdict.Trace) bool {
			return t.Layer == verdict.ResourceLayer && t.Applied && t.Effect == verdict.Allow
		}
		if i := slices.IndexFunc(traces, isGrant); i >= 0 {
			return traces[i].Origin
		}
	}
	return f.Decision.Origin
}

// Setting says what the request assumes, or returns "".
func (f *Failure) Setting() string {
	switch {
	case f.world.assumesIdentity:
		return "from another account, if the caller's own policies agree"
	case f.world.crossAccount:
		return "across accounts"
	}
	return ""
}

// Hint helps with a request that its reader may not take for a real one, or is "".
func (f *Failure) Hint() string {
	service, call, _ := strings.Cut(f.Request.Action, ":")
	if !strings.Contains(call, ":") {
		return ""
	}
	return "if no action of " + words.Quote(service) + " has a second colon, give a catalogue of that service"
}
