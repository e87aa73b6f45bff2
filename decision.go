package verdict

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/verdict/verdict/internal/words"
)

// A Request asks whether a caller may do an action to a resource. None of its
// text is ever read as a pattern.
type Request struct {
	// Principal is every name that the caller goes by: its user, its groups, its
	// role. A caller without names is anonymous.
	Principal []string `json:"principal,omitempty"`

	// Action and Resource must not be empty. A call that has no resource asks
	// about "*".
	Action   string `json:"action"`
	Resource string `json:"resource"`

	Context Context `json:"context,omitempty"`
}

// A Context holds the values of condition keys, the time among them.
//
// A value is a string, a Boolean, an integer, a float, a [encoding/json.Number],
// a [time.Time], a [net/netip.Addr] or a [net.IP]; a named type over one of
// those; or a slice of them, []any included. An empty slice is a missing key.
// Anything else is unreadable, and so are NaN, an infinity, a zero time and an
// invalid address. A time or an address is unreadable as text.
type Context map[string]any

// An Evaluator decides requests. [*Set] and [Layers] are Evaluators.
type Evaluator interface {
	Evaluate(Request) Decision
}

// An Outcome is the answer to a request. The zero Outcome denies.
type Outcome uint8

// The outcomes.
const (
	ImplicitDeny Outcome = iota // nothing allows the request
	ExplicitDeny                // a statement denies it
	Allowed                     // a statement allows it, and none denies it
)

var outcomeNames = [...]string{ImplicitDeny: "implicit_deny", ExplicitDeny: "explicit_deny", Allowed: "allow"}

// String returns "implicit_deny", "explicit_deny" or "allow".
func (o Outcome) String() string {
	if int(o) >= len(outcomeNames) {
		return fmt.Sprintf("Outcome(%d)", uint8(o))
	}
	return outcomeNames[o]
}

// MarshalText writes o as String does.
func (o Outcome) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (o *Outcome) UnmarshalText(text []byte) error {
	for outcome, name := range outcomeNames {
		if name == string(text) {
			*o = Outcome(outcome)
			return nil
		}
	}
	return fmt.Errorf("unknown outcome %s; %s", words.Quote(string(text)), words.Advise(string(text), outcomeNames[:]))
}

// A Layer names a field of [Layers].
type Layer string

// The layers.
const (
	IdentityLayer Layer = "identity"
	ResourceLayer Layer = "resource"
	BoundaryLayer Layer = "boundary"
	SessionLayer  Layer = "session"
	ControlLayer  Layer = "control"
)

// An Origin says where a statement stands. Its numbers count from 1, and are 0
// where there is nothing to count.
type Origin struct {
	Layer     Layer  `json:"layer,omitempty"`     // empty outside [Layers]
	Level     int    `json:"level,omitempty"`     // in the control layer; the root is 1
	Policy    string `json:"policy,omitempty"`    // the policy's Name
	Statement int    `json:"statement,omitempty"` // in its policy
	Sid       string `json:"sid,omitempty"`
	Line      int    `json:"line,omitempty"`
}

// String describes o as in `statement 2 "NoDeletes" (ops.json:9)`.
func (o Origin) String() string {
	var parts []string
	if o.Statement > 0 {
		parts = append(parts, fmt.Sprint("statement ", o.Statement))
	}
	if o.Sid != "" {
		parts = append(parts, words.Quote(o.Sid))
	}
	switch policy := words.Printable(o.Policy); {
	case policy != "" && o.Line > 0:
		parts = append(parts, fmt.Sprintf("(%s:%d)", policy, o.Line))
	case policy != "":
		parts = append(parts, "("+policy+")")
	case o.Line > 0:
		parts = append(parts, fmt.Sprintf("(line %d)", o.Line))
	}
	if o.Layer != "" && parts != nil {
		parts = append(parts, "in")
	}
	if o.Level > 0 {
		parts = append(parts, fmt.Sprintf("level %d of", o.Level))
	}
	if o.Layer != "" {
		parts = append(parts, "the "+string(o.Layer)+" layer")
	}
	return strings.Join(parts, " ")
}

// A Decision is an outcome and its cause. The zero Decision denies.
type Decision struct {
	Outcome Outcome

	// Err is set when input that could not be judged led to a denial: a value
	// that its operator cannot read (the message names the key), a request
	// without an action or a resource, a nil set, layers of mixed dialects. It
	// is nil on every allow.
	Err error

	// Origin is the deciding statement: the first, in input order, of the
	// winning effect. An implicit deny has none, but from [Layers] it names the
	// layer that allowed nothing.
	Origin
}

// Allowed reports whether the request may go ahead.
func (d Decision) Allowed() bool { return d.Outcome == Allowed }

// String describes d on one line, whose first word is the outcome.
func (d Decision) String() string {
	text := d.Outcome.String()
	switch {
	case d.Statement > 0:
		text += " by " + d.Origin.String()
	case d.Layer != "":
		text += " because " + d.Origin.String() + " allows nothing here"
	}
	if d.Err != nil {
		text += " (" + d.Err.Error() + ")"
	}
	return text
}

// MarshalJSON writes an object with "outcome", the members of the origin that
// are set, and "error" if there is one.
func (d Decision) MarshalJSON() ([]byte, error) {
	flat := struct {
		Outcome Outcome `json:"outcome"`
		Origin
		Error string `json:"error,omitempty"`
	}{Outcome: d.Outcome, Origin: d.Origin}
	if d.Err != nil {
		flat.Error = d.Err.Error()
	}
	return json.Marshal(flat)
}
