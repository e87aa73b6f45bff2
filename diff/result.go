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

	// Doubts is what was left open. It is empty unless Relation is [Unknown].
	Doubts []Doubt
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
// decision for each of those; and "doubts". No list is null.
func (r Result) MarshalJSON() ([]byte, error) {
	type pair struct {
		Old verdict.Decision `json:"old"`
		New verdict.Decision `json:"new"`
	}
	split := func(examples []Example) ([]verdict.Request, []pair) {
		requests, pairs := make([]verdict.Request, len(examples)), make([]pair, len(examples))
		for i, e := range examples {
			requests[i], pairs[i] = e.Request, pair{e.Old, e.New}
		}
		return requests, pairs
	}
	var out struct {
		Relation  Relation          `json:"relation"`
		Gained    []verdict.Request `json:"gained"`
		Lost      []verdict.Request `json:"lost"`
		Decisions struct {
			Gained []pair `json:"gained"`
			Lost   []pair `json:"lost"`
		} `json:"decisions"`
		Doubts []Doubt `json:"doubts"`
	}
	out.Relation, out.Doubts = r.Relation, append([]Doubt{}, r.Doubts...)
	out.Gained, out.Decisions.Gained = split(r.Gained)
	out.Lost, out.Decisions.Lost = split(r.Lost)
	return json.Marshal(out)
}
