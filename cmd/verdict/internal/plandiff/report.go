// Package plandiff says what a Terraform plan, or the change from one source tree to
// another, does to policies and to their attachments.
//
// Each change is judged by itself. An outcome can rise only if some policy or
// attachment gains a request. Whatever else has a sign of bearing on access is
// unknown, and the rest is counted as not judged.
//
// A plan holds secrets. A report has addresses, the names of attributes and of
// attached policies, and what comes from policies. It has no other value.
package plandiff

import (
	"encoding/json"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
)

// A Report is the relation of a whole plan, and its parts in the plan's order.
type Report struct {
	Relation  diff.Relation `json:"relation"`
	Changes   []Change      `json:"changes"`
	Unchanged int           `json:"unchanged"` // the number of policies that stay as they are
	NotJudged int           `json:"notJudged"` // the number of resources that change with no sign of bearing on access
}

// Accept marks the changes of one resource or policy as reviewed, and reports whether there are any.
func (r *Report) Accept(address string) (found bool) {
	for i, c := range r.Changes {
		if address != "" && (address == c.Address || address == c.resource) {
			r.Changes[i].Accepted, found = true, true
		}
	}
	return found
}

// GainsFirst puts the changes that gain a request first, and then the unknown ones.
func (r *Report) GainsFirst() {
	rank := func(c Change) int {
		switch {
		case c.Accepted || c.Result.Relation.Within():
			return 2
		case c.Result.Relation == diff.Unknown && len(c.Result.Gained) == 0:
			return 1
		}
		return 0
	}
	slices.SortStableFunc(r.Changes, func(a, b Change) int { return rank(a) - rank(b) })
}

// Unaccepted returns the relation of the changes that are left for a gate to decide.
func (r *Report) Unaccepted() diff.Relation {
	relation := diff.Same
	for _, c := range r.Changes {
		if !c.Accepted {
			relation = combine(relation, c.Result.Relation)
		}
	}
	return relation
}

// A Change is one thing that a plan does, and what that permits.
type Change struct {
	Address string
	Kind    Kind
	Layer   verdict.Layer // in which it was judged; empty if it was not
	Note    string        // for people; an unknown change has this, or doubts

	// Result has only a relation if no policies were compared.
	Result diff.Result

	Accepted bool
	resource string // its address
}

// A Kind says what happens.
type Kind string

// The kinds.
const (
	Added      Kind = "added"
	Changed    Kind = "changed"
	Deleted    Kind = "deleted"
	Attached   Kind = "attached"
	Detached   Kind = "detached"
	Incomplete Kind = "incomplete" // the plan does not say
)

// MarshalJSON writes the members of the result beside those of the change.
func (c Change) MarshalJSON() ([]byte, error) {
	head, err := json.Marshal(struct {
		Address  string        `json:"address"`
		Kind     Kind          `json:"change"`
		Layer    verdict.Layer `json:"layer,omitempty"`
		Note     string        `json:"note,omitempty"`
		Accepted bool          `json:"accepted,omitempty"`
	}{c.Address, c.Kind, c.Layer, c.Note, c.Accepted})
	if err != nil {
		return nil, err
	}
	result, err := json.Marshal(c.Result)
	if err != nil {
		return nil, err
	}
	return slices.Concat(head[:len(head)-1], []byte(","), result[1:]), nil
}

// combine returns the relation of two changes together. One that is unknown may
// hide anything, so the whole is unknown too.
func combine(a, b diff.Relation) diff.Relation {
	switch {
	case a == diff.Unknown || b == diff.Unknown:
		return diff.Unknown
	case a == b || b == diff.Same:
		return a
	case a == diff.Same:
		return b
	}
	return diff.Different
}
