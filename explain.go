package verdict

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// An Explanation is a decision, and how every statement fared.
//
// It quotes the policies, those attached to other callers too. Show it to those
// who may read them, not to the caller who was refused.
type Explanation struct {
	Decision Decision `json:"decision"`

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
func (s *Set) Explain(r Request) Explanation {
	e := Explanation{Decision: s.Evaluate(r), Statements: []Trace{}}
	if !s.isBroken() && r.check() == nil {
		q := newQuery(&r, new(workspace))
		e.trace(s, &q, Origin{})
		e.sort()
	}
	return e
}

// Explain decides r as [Layers.Evaluate] does, and traces every statement of
// every layer. A statement that applies in one layer may be overruled by another.
func (l Layers) Explain(r Request) Explanation {
	e := Explanation{Decision: l.Evaluate(r), Statements: []Trace{}}
	order, _ := l.order()
	if order == nil || r.check() != nil {
		return e
	}
	q := newQuery(&r, new(workspace))
	l.focus(&q, order, l.call(&r), dialect.ControlLayer)
	for i, set := range l.Control {
		e.trace(set, &q, Origin{Layer: ControlLayer, Level: i + 1})
	}
	for layer, set := range l.sets() {
		if set == nil {
			continue
		}
		l.focus(&q, order, l.call(&r), dialect.Layer(layer))
		// A public entry reaches an anonymous caller, and a signed one gets what that
		// caller would. So it is never the principal that makes such an allow miss.
		q.allowVia |= rule.Public
		if len(r.Principal) == 0 {
			q.denyVia |= rule.Public
		}
		if layerNames[layer] == ResourceLayer && l.decidedAnonymously(&q, e.Decision) {
			anonymous := anonymousQuery(&r, new(workspace))
			e.trace(set, &anonymous, Origin{Layer: ResourceLayer})
		} else {
			e.trace(set, &q, Origin{Layer: layerNames[layer]})
		}
	}
	e.sort()
	return e
}

// decidedAnonymously reports whether the resource layer decided by a statement
// that does not apply to the caller as q has it.
func (l *Layers) decidedAnonymously(q *query, d Decision) bool {
	if d.Layer != ResourceLayer || d.Statement == 0 {
		return false
	}
	d.Layer = ""
	for _, p := range l.Resource.parts {
		for i := range p.statements {
			s, origin := &p.statements[i], Origin{}
			if s.setOrigin(&origin); origin == d.Origin && s.appliesWith(s.match(q)) {
				return false
			}
		}
	}
	return true
}

func (e *Explanation) trace(set *Set, q *query, in Origin) {
	for _, p := range set.parts {
		for i := range p.statements {
			t := p.statements[i].trace(q)
			t.Layer, t.Level = in.Layer, in.Level
			e.Statements = append(e.Statements, t)
		}
	}
}

func (s *statement) trace(q *query) Trace {
	t := Trace{Effect: Allow, Applied: s.appliesWith(s.match(q)), Checks: s.checks(q)}
	s.setOrigin(&t.Origin)
	if s.deny {
		t.Effect = Deny
	}
	return t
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

// String returns the decision, then a line or two for each of the first ten
// statements.
func (e Explanation) String() string {
	lines := []string{e.Decision.String()}
	for _, t := range e.Statements[:min(len(e.Statements), shownStatements)] {
		lines = append(lines, "  "+strings.ReplaceAll(t.String(), "\n", "\n  "))
	}
	if more := len(e.Statements) - shownStatements; more > 0 {
		lines = append(lines, fmt.Sprintf("  and %d more", more))
	}
	return strings.Join(lines, "\n")
}

// String says whether the statement applied and, on a second line, what failed.
func (t Trace) String() string {
	var matched, reasons []string
	for _, c := range t.Checks {
		if c.Result != CheckMatch {
			reasons = append(reasons, c.Reason)
		} else if c.Element == ActionElement || c.Element == ResourceElement {
			matched = append(matched, string(c.Element))
		}
	}
	head := fmt.Sprintf("%s %s", strings.ToLower(string(t.Effect)), t.Origin)
	switch {
	case t.Applied && reasons == nil:
		return head + " applies"
	case t.Applied:
		return head + " applies, since it cannot be ruled out:\n  " + strings.Join(reasons, "; ")
	}
	lead := ""
	if len(matched) == 1 {
		lead = "the " + matched[0] + " matches, but "
	} else if len(matched) > 1 {
		lead = "the " + strings.Join(matched, " and ") + " match, but "
	}
	return head + " does not apply:\n  " + lead + strings.Join(reasons, "; ")
}
