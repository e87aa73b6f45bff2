// Package who lists the callers who can do something.
//
// It asks the comparison engine, one caller at a time, for a request that fits
// the question and is allowed. The evaluator then replays that request. A caller
// is left out only when it is proved that there is no such request.
package who

import (
	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/cmd/verdict/internal/audit"
)

// A Question has patterns for the action and the resource, which are read as they
// are in a policy.
type Question struct {
	Action, Resource string

	Catalog *catalog.Catalog // for the actions in examples
	Compile []verdict.Option

	// Chains adds the callers of an account who can get there by the ways that package audit knows.
	Chains bool

	// Progress, if it is set, is called before each caller is judged.
	Progress func(done, total int)
}

// Everyone is the Name of the [Caller] that stands for anybody at all.
const Everyone = "*"

// An Answer lists those who can, and those who may be able to.
type Answer struct {
	// Everyone says that a caller whom no policy names can, under the conditions
	// that the first of Callers then has.
	Everyone bool     `json:"everyone"`
	Callers  []Caller `json:"callers"`
	Judged   int      `json:"judged"` // the number of named callers that were looked at

	// Public says whether a bucket's policy is public, as its cloud defines that for the
	// whole policy. It is nil for any other policy.
	Public *bool `json:"public,omitempty"`

	Resource bool `json:"-"` // the policies were judged as a resource's

	// Unattached says that everyone can through a policy that is not a resource's.
	Unattached bool `json:"-"`

	// Notes say why the answer may be to another question than the one that was meant.
	Notes []string `json:"-"`
}

// A Caller can do what was asked, unless Unknown says why that is not sure.
type Caller struct {
	Name    string `json:"caller"`
	Unknown string `json:"unknown,omitempty"`
	*Example

	// Chain, in place of an example, is how the caller comes to be able to.
	Chain []audit.Step `json:"chain,omitempty"`
}

// An Example is a request that is allowed.
type Example struct {
	Request  verdict.Request  `json:"request"`
	Decision verdict.Decision `json:"decision"`
	Group    string           `json:"group,omitempty"` // that gives the caller the deciding policy

	// NeedsIdentity says that the caller's own policies must allow it too, as the
	// decision assumes they do.
	NeedsIdentity bool `json:"needsIdentity,omitempty"`

	// Conditions are those of the statements that allow the request.
	Conditions []Condition `json:"conditions"`
}

// A Condition is a [verdict.Condition] with names for JSON.
type Condition = audit.Condition

func (q *Question) progress(done, total int) {
	if q.Progress != nil {
		q.Progress(done, total)
	}
}
