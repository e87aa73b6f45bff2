package diff

import (
	"encoding/json"
	"fmt"

	"github.com/verdict/verdict"
)

// A Relation says how the new version of some policies relates to the old.
type Relation uint8

// The relations. The zero Relation claims nothing.
const (
	Unknown   Relation = iota // it could not be settled
	Same                      // no request's outcome differs
	Wider                     // some requests are gained and none is lost
	Narrower                  // some are lost and none is gained
	Different                 // some of each
)

var relationNames = [...]string{
	Unknown: "unknown", Same: "same", Wider: "wider", Narrower: "narrower", Different: "different",
}

// String returns the relation's name in lower case.
func (r Relation) String() string {
	if int(r) >= len(relationNames) {
		return fmt.Sprintf("Relation(%d)", uint8(r))
	}
	return relationNames[r]
}

// MarshalText writes r as String does.
func (r Relation) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// Within reports whether r proves that no request is gained: it is [Same] or
// [Narrower]. A gate should ask this, as it also fails [Unknown].
func (r Relation) Within() bool { return r == Same || r == Narrower }

// A Result is a relation and its evidence.
type Result struct {
	Relation Relation

	// Gained and Lost hold a few examples each, not every request that changes.
	Gained, Lost []Example

	// Actions is nil unless the comparison is [WithCatalog].
	Actions *Actions

	// Doubts is what was left open. It is empty unless Relation is [Unknown].
	Doubts []Doubt

	// ReachChanges warns that the versions differ in how they reach a caller, as
	// when a grant to an account becomes one to a user. If they are a resource's
	// policies, compare them [InResourceLayer], which never sets this.
	ReachChanges bool
}

func (r Result) relation() Relation {
	switch gained, lost := len(r.Gained) > 0, len(r.Lost) > 0; {
	case len(r.Doubts) > 0:
		return Unknown
	case gained && lost:
		return Different
	case gained:
		return Wider
	case lost:
		return Narrower
	}
	return Same
}

// An Example is a request whose outcome changes, with what each version decided.
// A value in its context is a string or a []string, and all its text is UTF-8,
// so the request means the same after a trip through JSON.
type Example struct {
	Request  verdict.Request
	Old, New verdict.Decision

	// Given is what the decisions assume of the other layers. It is nil unless
	// the comparison is [InResourceLayer].
	Given *Setting
}

// A Doubt is a statement whose change may gain or lose requests, although none
// was found.
type Doubt struct {
	Gain   bool           `json:"gain"`  // it is a gain that is in doubt, not a loss
	InNew  bool           `json:"inNew"` // the statement is in the new version, not the old
	Origin verdict.Origin `json:"origin"`
	Reason string         `json:"reason"` // for people; its wording may change
}

// String describes d on one line.
func (d Doubt) String() string {
	change, version := "lost", "old"
	if d.Gain {
		change = "gained"
	}
	if d.InNew {
		version = "new"
	}
	return fmt.Sprintf("requests may be %s through %s %v: %s", change, version, d.Origin, d.Reason)
}

// MarshalJSON writes an object with "relation"; "gained" and "lost", which list
// requests; "decisions", whose "gained" and "lost" list the "old" and "new"
// decision for each of those, and its "given"; "doubts"; and "actions" and
// "reachChanges" if they are set. No list is null.
func (r Result) MarshalJSON() ([]byte, error) {
	type request struct {
		verdict.Request
		CrossAccount bool `json:"crossAccount,omitempty"`
	}
	type decisions struct {
		Old   verdict.Decision `json:"old"`
		New   verdict.Decision `json:"new"`
		Given *Setting         `json:"given,omitempty"`
	}
	split := func(examples []Example) ([]request, []decisions) {
		requests, decided := make([]request, len(examples)), make([]decisions, len(examples))
		for i, e := range examples {
			requests[i] = request{e.Request, e.Given != nil && !e.Given.SameAccount}
			decided[i] = decisions{e.Old, e.New, e.Given}
		}
		return requests, decided
	}
	var out struct {
		Relation  Relation  `json:"relation"`
		Gained    []request `json:"gained"`
		Lost      []request `json:"lost"`
		Decisions struct {
			Gained []decisions `json:"gained"`
			Lost   []decisions `json:"lost"`
		} `json:"decisions"`
		Doubts       []Doubt  `json:"doubts"`
		Actions      *Actions `json:"actions,omitempty"`
		ReachChanges bool     `json:"reachChanges,omitempty"`
	}
	out.Relation, out.Doubts = r.Relation, append([]Doubt{}, r.Doubts...)
	out.Actions, out.ReachChanges = r.Actions, r.ReachChanges
	out.Gained, out.Decisions.Gained = split(r.Gained)
	out.Lost, out.Decisions.Lost = split(r.Lost)
	return json.Marshal(out)
}
