// Package rule is the dialect-free form of a statement. Dialects produce
// rules; the evaluator, the index and the comparison consume them and never
// learn which cloud one came from.
//
// Everything here is plain data. Results are three-valued: AND is false if any
// part is false, else unknown if any part is; OR is true if any part is true,
// else unknown if any part is.
package rule

// A Rule is the AND of its elements. When that is unknown, a deny applies and
// an allow does not.
type Rule struct {
	Deny       bool
	Principal  *Element // nil matches every caller
	Action     Element
	Resource   Element
	Conditions []Condition // one for each condition of the statement, in its order
}

// An Element is the OR of its names, or with Not the opposite. A principal
// element tries each of its names on each of the caller's.
//
// The names of an action element are whole patterns without variables, and
// share one view.
type Element struct {
	Not   bool
	Names []Name

	// Everyone is not zero when a principal element matches every caller, also
	// one without names, and says how.
	Everyone Via
}

// A Name is a test of one text: an action, a resource, a caller's name or the
// value of a key.
//
// The text is first put through View. It is then cut at its first
// len(Fields)-1 colons, and the result is the AND of each pattern over its
// field. A text with too few colons does not match. One field is the whole text.
type Name struct {
	View   View
	Fields []Pattern

	// CutLate is for a name of one field with variables. When it is not zero and
	// the filled-in pattern has that many colons, both sides are cut there.
	CutLate int

	// Via says how a principal entry reaches the caller.
	Via Via
}

// Whole returns the name that matches a whole text with p.
func Whole(p Pattern) Name { return Name{Fields: []Pattern{p}} }

// Via is a set of ways in which a principal element reaches a caller. Only
// layers tell them apart, except for [Delegated].
type Via uint8

// The ways to reach a caller.
const (
	Direct    Via = 1 << iota // by its own name, or as one of everyone
	Role                      // as a role or one of its sessions
	Account                   // as a member of an account
	Service                   // as a cloud service
	Public                    // through an entry that stands for the public
	Delegated                 // through its account; never counts outside layers
	Unnamed                   // the statement has no principal element

	// Plain is every way that counts in a plain set of policies.
	Plain = Direct | Role | Account | Service | Public | Unnamed
)
