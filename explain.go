package verdict

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/program"
	"github.com/verdict/verdict/internal/query"
	"github.com/verdict/verdict/internal/rule"
)

// An Explanation is a decision, and how every statement fared.
//
// It quotes the policies, those attached to other callers too. Show it to those
// who may read them all; for anyone else there is [Set.ExplainForCaller].
type Explanation struct {
	Decision Decision `json:"decision"`

	// Step says, for people, which rule of the cloud's order of layers decided. Only
	// [Layers] sets it.
	Step string `json:"step,omitempty"`

	// Statements has the deciding statement first, then the others that applied,
	// then the allows from the nearest miss down, then the denies likewise.
	Statements []Trace `json:"statements"`
}

// A Trace says how one statement fared.
type Trace struct {
	Origin
	Effect  Effect `json:"effect"`
	Applied bool   `json:"applied"`

	// Checks has each element of the statement and each condition, in that order,
	// whether or not an earlier one failed.
	Checks []Check `json:"checks"`
}

// Explain decides r as [Set.Evaluate] does, and traces every statement. Its cost
// grows with the size of the set, so it is for people and not for every call.
func (s *Set) Explain(r Request) Explanation { return s.explain(r, everything) }

// ExplainForCaller is [Set.Explain] without what is about other callers: policies
// that are not attached to this one, statements whose principal is someone else,
// and the other names in an attachment or a principal.
func (s *Set) ExplainForCaller(r Request) Explanation { return s.explain(r, callersOwn) }

// Explain decides r as [Layers.Evaluate] does, says which step of the cloud's
// order decided, and traces every statement of every layer. A statement that
// applies in one layer may be overruled by another.
func (l Layers) Explain(r Request) Explanation { return l.explain(r, everything) }

// ExplainForCaller is [Layers.Explain] without what is about other callers, as in
// [Set.ExplainForCaller].
func (l Layers) ExplainForCaller(r Request) Explanation { return l.explain(r, callersOwn) }

// A scope is the statements that an explanation traces.
type scope uint8

const (
	everything scope = iota
	callersOwn
)

func (s *Set) explain(r Request, scope scope) Explanation {
	e := Explanation{Decision: s.Evaluate(r), Statements: []Trace{}}
	if !s.isBroken() && r.check() == nil {
		t := newTrial(&r, new(query.Space))
		e.trace(s, t, Origin{}, scope)
		e.sort()
	}
	return e
}

func (l *Layers) explain(r Request, scope scope) Explanation {
	decision, step := l.decide(&r, new(linked))
	e := Explanation{Decision: decision, Step: string(step), Statements: []Trace{}}
	order, _ := l.order()
	if order == nil || r.check() != nil {
		return e
	}
	t := newTrial(&r, new(query.Space))
	l.focus(&t, order, l.call(order, &r), dialect.ControlLayer)
	for i, set := range l.Control {
		e.trace(set, t, Origin{Layer: ControlLayer, Level: i + 1}, scope)
	}
	for layer, set := range l.sets() {
		if set == nil {
			continue
		}
		l.focus(&t, order, l.call(order, &r), dialect.Layer(layer))
		// A public entry reaches an anonymous caller, and a signed one gets what that
		// caller would. So it is never the principal that makes such an allow miss.
		t.allowVia |= rule.Public
		if len(r.Principal) == 0 {
			t.denyVia |= rule.Public
		}
		if layerNames[layer] == ResourceLayer && l.decidedAnonymously(&t, e.Decision) {
			anonymous := anonymousTrial(&r, new(query.Space))
			e.trace(set, anonymous, Origin{Layer: ResourceLayer}, scope)
		} else {
			e.trace(set, t, Origin{Layer: layerNames[layer]}, scope)
		}
	}
	e.sort()
	return e
}

// decidedAnonymously reports whether the resource layer decided by a statement
// that does not apply to the caller as t has it.
func (l *Layers) decidedAnonymously(t *trial, d Decision) bool {
	if d.Layer != ResourceLayer || d.Statement == 0 {
		return false
	}
	d.Layer = ""
	for s := range l.Resource.statements {
		var origin Origin
		if origin.pointAt(s); origin == d.Origin && applies(s, t.match(s)) {
			return false
		}
	}
	return true
}

// statements yields every statement, in input order.
func (s *Set) statements(yield func(*program.Statement) bool) {
	for _, p := range s.programs {
		for statement := range p.All {
			if !yield(statement) {
				return
			}
		}
	}
}

func (e *Explanation) trace(set *Set, held trial, in Origin, scope scope) {
	t := newTracer(held)
	for s := range set.statements {
		if scope == callersOwn && (s.Attached && !t.isAttached(s.Policy) || s.Principal != nil && !t.reaches(s)) {
			continue
		}
		trace := Trace{Origin: in, Effect: Allow, Applied: applies(s, t.match(s)), Checks: t.checks(s)}
		if trace.pointAt(s); s.Deny {
			trace.Effect = Deny
		}
		if scope == callersOwn {
			trace.hideOtherCallers()
		}
		e.Statements = append(e.Statements, trace)
	}
}

func (t *Trace) hideOtherCallers() {
	for i := range t.Checks {
		if c := &t.Checks[i]; c.Element == AttachmentElement || c.Element == PrincipalElement {
			c.Want = slices.DeleteFunc(c.Want, func(name string) bool { return name != "*" && !slices.Contains(c.Got, name) })
		}
	}
}

func (e *Explanation) sort() {
	d := e.Decision
	rank := func(t *Trace) int {
		switch {
		case t.Applied && t.Origin == d.Origin && (t.Effect == Allow) == d.Allowed():
			return 0
		case t.Applied && d.Outcome != ImplicitDeny:
			return 1
		case !t.Applied && t.Effect == Allow && t.Layer == d.Layer && t.Level == d.Level:
			return 2
		case t.Effect == Allow:
			return 3
		}
		return 4
	}
	slices.SortStableFunc(e.Statements, func(a, b Trace) int {
		return cmp.Or(cmp.Compare(rank(&a), rank(&b)), cmp.Compare(a.distance(), b.distance()))
	})
}

// missWeights make another caller's statement the furthest miss, and one that
// fails only on a condition the nearest.
var missWeights = map[Element]int{AttachmentElement: 400, PrincipalElement: 120, ActionElement: 100, ResourceElement: 80, ConditionElement: 1}

func (t *Trace) distance() (distance int) {
	for i := 0; i < len(t.Checks) && !t.Applied; i++ {
		if t.Checks[i].Result != CheckMatch {
			distance += missWeights[t.Checks[i].Element]
		}
	}
	return distance
}

// shownStatements keeps the text of a large set readable.
const shownStatements = 10

// String returns the decision, the step, and a line or two for each of the first
// ten statements.
func (e Explanation) String() string {
	d := e.Decision
	if d.Outcome == ImplicitDeny && slices.ContainsFunc(e.Statements, func(t Trace) bool {
		return t.Applied && t.Effect == Allow && t.Layer == d.Layer && t.Level == d.Level
	}) {
		d.Origin = Origin{} // that layer does allow something, and the step says why it is not enough
	}
	lines := []string{d.String()}
	if e.Step != "" {
		lines = append(lines, "  "+e.Step)
	}
	for _, t := range e.Statements[:min(len(e.Statements), shownStatements)] {
		lines = append(lines, "  "+strings.ReplaceAll(t.String(), "\n", "\n  "))
	}
	if more := len(e.Statements) - shownStatements; more > 0 {
		lines = append(lines, fmt.Sprintf("  and %d more", more))
	}
	return strings.Join(lines, "\n")
}

// String says whether the statement applied and, on a second line, what failed or
// which key was missing.
func (t Trace) String() string {
	var matched, missing, reasons []string
	for _, c := range t.Checks {
		if c.Result != CheckMatch {
			reasons = append(reasons, c.Reason)
			continue
		}
		if c.Element == ActionElement || c.Element == ResourceElement {
			matched = append(matched, string(c.Element))
		}
		if c.Reason != "" {
			missing = append(missing, c.Reason)
		}
	}
	head := fmt.Sprintf("%s %s", strings.ToLower(string(t.Effect)), t.Origin)
	switch {
	case t.Applied && reasons != nil:
		return head + " applies, since it cannot be ruled out:\n  " + strings.Join(append(reasons, missing...), "; ")
	case t.Applied && missing != nil:
		return head + " applies:\n  " + strings.Join(missing, "; ")
	case t.Applied:
		return head + " applies"
	}
	lead := ""
	if len(matched) == 1 {
		lead = "the " + matched[0] + " matches, but "
	} else if len(matched) > 1 {
		lead = "the " + strings.Join(matched, " and ") + " match, but "
	}
	return head + " does not apply:\n  " + lead + strings.Join(reasons, "; ")
}
