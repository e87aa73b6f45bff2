package rule

import (
	"net/netip"
	"time"

	"github.com/verdict/verdict/internal/value"
)

// A Condition tests the request's values for one key.
//
// A request value hits when it satisfies any of the policy's values. It passes
// when it hits, or with Negated when it does not. A value that cannot be read
// as Type is unknown either way. Over joins the values that pass.
type Condition struct {
	Key       Key
	Type      Type
	Negated   bool
	Over      Quantifier
	IfMissing bool // the result when the key is absent or an empty list

	// True and False say which request values hit, for Bool. For Presence,
	// False is the result when the key has a readable value.
	True, False bool

	// BlankIsMissing makes Presence pass over values that are "".
	BlankIsMissing bool

	Order    Order           // Number and Date: how the request may compare with the policy
	DateForm value.DateForm  // Date: how the request's text is read
	Blocks   []netip.Prefix  // Address: masked, and never IPv4-mapped
	Dates    []time.Time     // Date
	Numbers  []value.Decimal // Number
	Names    []Name          // Text, ARN and Binary
}

// A Key names where a request's values come from.
type Key struct {
	Name   string // in lower case if Fold is set
	Fold   bool   // context keys that differ in ASCII case pool their values
	Source Source

	// Flat promises that the name has no dot, and so is below no other key. Only
	// a packed program sets it.
	Flat bool
}

// A Source is a part of a request.
type Source uint8

// The parts of a request.
const (
	FromContext Source = iota
	FromAction
	FromResource
	FromPrincipal // never a condition's source
)

// A Type is how a condition reads values.
type Type uint8

// The types.
const (
	Text     Type = iota
	ARN           // text for which [value.IsARN] holds
	Binary        // base64, compared as [value.AppendBase64] rewrites it
	Number        // see [value.ParseDecimal]
	Date          // see [value.DateForm]
	Bool          // see [value.ParseBool]
	Address       // see [value.ParseAddr]
	Presence      // asks only whether the key has a value; ignores Negated and Over
)

// IsOrdered reports whether the values of t have a [value.Point].
func (t Type) IsOrdered() bool { return t == Number || t == Date || t == Address }

// A Quantifier joins the results of a key's values.
type Quantifier uint8

// The quantifiers.
const (
	Some   Quantifier = iota // OR
	Every                    // AND
	Single                   // several values are unknown
)

// An Order is a set of results of a comparison.
type Order uint8

// The results of comparing a request's value with a policy's.
const (
	Less Order = 1 << iota
	Equal
	Greater
)

// Accepts reports whether o holds the result -1, 0 or +1.
func (o Order) Accepts(comparison int) bool { return o&(1<<(comparison+1)) != 0 }
