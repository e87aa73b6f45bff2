package verdict

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/program"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// A Check is one element or one condition of a statement, held against a request.
//
// Lists that every statement may repeat are cut to their first 100 entries: Got,
// and the Want of an attachment or a principal.
type Check struct {
	Element  Element `json:"element"`
	Not      bool    `json:"not,omitempty"`      // it is NotPrincipal, NotAction or NotResource
	Operator string  `json:"operator,omitempty"` // of a condition
	Key      string  `json:"key,omitempty"`      // of a condition

	Result CheckResult `json:"result"`
	Want   []string    `json:"want"` // the policy's values
	Got    []string    `json:"got"`  // the request's values

	// Reason is for people. A match has one only if it is owed to a missing key.
	Reason string `json:"reason,omitempty"`
}

// An Element is the part of a statement that a [Check] is about.
type Element string

// The elements, in the order of a statement's checks.
const (
	AttachmentElement Element = "attachment" // the policy's AttachedTo
	PrincipalElement  Element = "principal"
	ActionElement     Element = "action"
	ResourceElement   Element = "resource"
	ConditionElement  Element = "condition"
)

// A CheckResult is what came of a [Check].
type CheckResult string

// The results.
const (
	CheckMatch   CheckResult = "match"
	CheckNoMatch CheckResult = "no_match"
	CheckUnknown CheckResult = "unknown" // a value could not be read
)

var results = [...]CheckResult{no: CheckNoMatch, unknown: CheckUnknown, yes: CheckMatch}

const maxRepeated = 100

// A tracer is a trial that says how each part fared.
type tracer struct {
	trial
	written map[*program.Element][]string
}

func newTracer(t trial) *tracer { return &tracer{t, map[*program.Element][]string{}} }

func (t *tracer) checks(s *program.Statement) []Check {
	var checks []Check
	if names := s.Policy.AttachedTo; s.Attached {
		check := newCheck(AttachmentElement, rule.TruthOf(t.isAttached(s.Policy)), names, t.Principal)
		checks = append(checks, check.because(t, "the policy is attached to", show(names, "nobody"), "and not to", showCaller(t)))
	}
	if s.Principal != nil {
		checks = append(checks, t.checkElement(s.Principal, PrincipalElement, rule.TruthOf(t.reaches(s)), t.Principal))
	} else if !t.reaches(s) {
		check := newCheck(PrincipalElement, no, nil, t.Principal)
		checks = append(checks, check.because(t, "it names no principal, so in the resource layer it grants nothing"))
	}
	checks = append(checks, t.checkElement(s.Action, ActionElement, rule.TruthOf(t.matchAction(s.Action)), []string{t.Action}))
	checks = append(checks, t.checkElement(s.Resource, ResourceElement, t.matchResource(s.Resource), []string{t.Resource}))
	for _, c := range s.Conditions {
		checks = append(checks, t.checkCondition(c))
	}
	return checks
}

// newCheck copies the lists, which belong to the set and to the caller.
func newCheck(element Element, result truth, want, got []string) Check {
	if element == AttachmentElement || element == PrincipalElement {
		want = want[:min(len(want), maxRepeated)]
	}
	got = got[:min(len(got), maxRepeated)]
	return Check{Element: element, Result: results[result], Want: append([]string{}, want...), Got: append([]string{}, got...)}
}

// because gives the reason for no match. That for an unknown is the latest one.
func (c Check) because(t *tracer, reason ...string) Check {
	switch c.Result {
	case CheckUnknown:
		c.Reason = t.Doubt.String()
	case CheckNoMatch:
		c.Reason = strings.Join(reason, " ")
	}
	return c
}

func (t *tracer) checkElement(e *program.Element, part Element, result truth, got []string) Check {
	written := t.textsOf(e)
	check := newCheck(part, result, written, got)
	subject := string(part) + " " + show(got, "")
	if len(got) == 0 {
		subject = showCaller(t)
	}
	if e.Not {
		if check.Not = true; result == yes {
			check.Reason = t.unresolved(e)
		}
		return check.because(t, subject, "is excepted by", show(written, ""))
	}
	return check.because(t, subject, "does not match", show(written, "everyone")+aside(t.unresolved(e)))
}

// textsOf splits a list only once where the statements of a policy share it.
func (t *tracer) textsOf(e *program.Element) []string {
	if t.written[e] == nil {
		t.written[e] = e.Written.Texts()
	}
	return t.written[e]
}

func aside(remark string) string {
	if remark == "" {
		return ""
	}
	return " (" + remark + ")"
}

// unresolved points out a variable whose absence makes a name of e match nothing.
func (t *tracer) unresolved(e *program.Element) string {
	for i := 0; e != nil && i < len(e.Names); i++ {
		for _, v := range e.Names[i].Tail.Vars() {
			if v.IfMissing == rule.MatchNothing && t.Values(&v.Key).Len() == 0 {
				return words.Printable(v.Written) + " is not in the request"
			}
		}
	}
	return ""
}

func (t *tracer) checkCondition(c *program.Condition) Check {
	got := t.requestValues(c)
	operator, spelt, values := c.Spelling()
	check := newCheck(ConditionElement, t.holds(c), values.Texts(), got)
	check.Operator, check.Key = operator, spelt
	key, want := words.Printable(check.Key), show(check.Want, "an empty list")+aside(t.unresolved(c.Texts))
	switch {
	case check.Result == CheckMatch && len(got) == 0:
		check.Reason = fmt.Sprintf("%s is not in the request%s, and %s holds without it", key, t.otherSpelling(&c.Key), check.Operator)
		return check
	case check.Result == CheckMatch && c.Negated:
		check.Reason = t.unresolved(c.Texts)
		return check
	case check.Result == CheckUnknown && t.Doubt.Key == check.Key && len(got) > 0:
		check.Reason = fmt.Sprintf("%s %s %s", key, show(got, ""), t.Doubt.Reason)
		return check
	case len(got) == 0:
		return check.because(t, key, "is not in the request"+t.otherSpelling(&c.Key))
	case c.Type == rule.Presence:
		return check.because(t, key, show(got, ""), "fails", check.Operator, want)
	case len(got) > 1 && c.Over == rule.Every && !c.Negated:
		return check.because(t, "one of", key, show(got, ""), failure(c), want)
	}
	return check.because(t, key, show(got, ""), failure(c), want)
}

func (t *tracer) requestValues(c *program.Condition) []string {
	if c.Key.Source != rule.FromContext {
		return []string{t.Text(c.Key.Source)}
	}
	values := t.Values(&c.Key)
	texts := make([]string, values.Len())
	for i := range texts {
		v := values.At(i)
		texts[i] = v.String()
	}
	if c.Key.Fold {
		slices.Sort(texts) // pooled spellings come in map order
	}
	return texts
}

// otherSpelling points out a context key that would have done but for its case.
func (t *tracer) otherSpelling(key *rule.Key) string {
	if key.Fold {
		return ""
	}
	var spellings []string
	for name := range t.Context {
		if name != key.Name && value.EqualFold(name, key.Name) {
			spellings = append(spellings, name)
		}
	}
	if spellings == nil {
		return ""
	}
	return " (letter case matters: it has " + words.Printable(slices.Min(spellings)) + ")"
}

// orderFailures complete "the request's value … the policy's", for numbers and dates.
var orderFailures = map[rule.Order][2]string{
	rule.Less:                 {"is not less than", "is not before"},
	rule.Less | rule.Equal:    {"is more than", "is after"},
	rule.Greater:              {"is not more than", "is not after"},
	rule.Greater | rule.Equal: {"is less than", "is before"},
}

func failure(c *program.Condition) string {
	phrases, ordered := orderFailures[c.Order]
	switch {
	case ordered && c.Type == rule.Number:
		return phrases[0]
	case ordered:
		return phrases[1]
	case c.Type == rule.Address && c.Negated:
		return "is in"
	case c.Type == rule.Address:
		return "is not in"
	case c.Negated:
		return "is ruled out by"
	}
	return "does not match"
}

func showCaller(t *tracer) string { return show(t.Principal, "an anonymous caller") }

// show lists texts for a sentence, quoting only those that need it.
func show(texts []string, ifNone string) string {
	if len(texts) == 0 {
		return ifNone
	}
	return words.SomePlain(texts)
}
