package verdict

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/program"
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

// check refuses a request that a pattern such as * would match by accident.
func (r *Request) check() error {
	switch {
	case r.Action == "":
		return &DecisionError{Cause: NoAction, Message: "the request has no action"}
	case r.Resource == "":
		return &DecisionError{Cause: NoResource, Message: `the request has no resource; a call without one asks about "*"`}
	}
	return nil
}

// A Context holds the values of condition keys, the time among them.
//
// A value is a string, a Boolean, an integer, a float, a [encoding/json.Number],
// a [time.Time] or an address; a named type over one of those; or a slice of
// them, []any included. An address is a [net/netip.Addr], a [net.IP], or without
// its port a [net/netip.AddrPort], a [*net.TCPAddr] or a [*net.UDPAddr]. A named
// type's methods play no part, so [time.Saturday] is 6.
//
// An empty slice is a missing key. Anything else is unreadable, and so are NaN,
// an infinity, a zero time and an invalid address. A time or an address is
// unreadable as text.
//
// A context is flat. If "doc" holds a map or a struct, then "doc.status" is
// unreadable too, so that no deny on it is passed over.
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

func (o *Origin) pointAt(s *program.Statement) {
	o.Policy, o.Statement, o.Sid, o.Line = s.PolicyName, int(s.Number), s.Sid, int(s.Line)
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
	// is nil on every allow. [errors.As] finds a [*DecisionError] in it.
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

// flatDecision is a decision as JSON has it.
type flatDecision struct {
	Outcome Outcome `json:"outcome"`
	Origin
	Error string `json:"error,omitempty"`
	Cause Cause  `json:"cause,omitempty"`
	Key   string `json:"key,omitempty"`
}

func (d Decision) flat() flatDecision {
	flat := flatDecision{Outcome: d.Outcome, Origin: d.Origin}
	if d.Err != nil {
		flat.Error = d.Err.Error()
	}
	if known := (*DecisionError)(nil); errors.As(d.Err, &known) {
		flat.Cause, flat.Key = known.Cause, known.Key
	}
	return flat
}

// MarshalJSON writes an object with "outcome" and the members of the origin that
// are set. An error adds "error", and its "cause" and "key" if it has them.
func (d Decision) MarshalJSON() ([]byte, error) { return json.Marshal(d.flat()) }

// UnmarshalJSON reads what MarshalJSON writes. Any error becomes a [*DecisionError].
func (d *Decision) UnmarshalJSON(data []byte) error {
	var flat flatDecision
	if err := json.Unmarshal(data, &flat); err != nil {
		return err
	}
	*d = Decision{Outcome: flat.Outcome, Origin: flat.Origin}
	if flat.Error != "" {
		d.Err = &DecisionError{Key: flat.Key, Cause: flat.Cause, Message: flat.Error}
	}
	return nil
}

// LogValue gives [log/slog] a group with the members that MarshalJSON writes.
func (d Decision) LogValue() slog.Value {
	flat := d.flat()
	return slog.GroupValue(slices.DeleteFunc([]slog.Attr{
		slog.String("outcome", d.Outcome.String()), slog.String("layer", string(d.Layer)), slog.Int("level", d.Level),
		slog.String("policy", d.Policy), slog.Int("statement", d.Statement), slog.String("sid", d.Sid), slog.Int("line", d.Line),
		slog.String("error", flat.Error), slog.String("cause", string(flat.Cause)), slog.String("key", flat.Key),
	}, func(a slog.Attr) bool { return a.Value.Equal(slog.StringValue("")) || a.Value.Equal(slog.IntValue(0)) })...)
}

// A DecisionError says which input could not be judged, and why.
type DecisionError struct {
	Key     string // the context key, as the policy spells it; empty if the cause is about none
	Cause   Cause
	Message string // for people
}

// Error returns the message.
func (e *DecisionError) Error() string { return e.Message }

// A Cause is the kind of a [DecisionError]. Its text is stable, for programs.
type Cause string

// The causes. The first three are about a key.
const (
	UnreadableValue Cause = "unreadable_value" // it is not of the operator's type
	SeveralValues   Cause = "several_values"   // the operator or variable takes one
	MissingValue    Cause = "missing_value"    // a variable needs one
	NoAction        Cause = "no_action"
	NoResource      Cause = "no_resource"
	NilSet          Cause = "nil_set"
	MixedDialects   Cause = "mixed_dialects" // among the sets of [Layers]
)
