package verdict

import (
	"fmt"
	"slices"
	"strings"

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

func (s *statement) checks(q *query) []Check {
	var checks []Check
	if names := s.policy.names; names != nil {
		check := newCheck(AttachmentElement, truthOf(s.policy.counts(q)), names, q.principal)
		checks = append(checks, check.because(q, "the policy is attached to", show(names, "nobody"), "and not to", showCaller(q)))
	}
	if s.principal != &everyone {
		checks = append(checks, s.principal.check(q, PrincipalElement, truthOf(s.reaches(q)), q.principal))
	} else if !s.reaches(q) {
		check := newCheck(PrincipalElement, no, nil, q.principal)
		checks = append(checks, check.because(q, "it names no principal, so in the resource layer it grants nothing"))
	}
	checks = append(checks, s.action.check(q, ActionElement, s.action.match(q, q.actionIn(s.action.view)), []string{q.action}))
	checks = append(checks, s.resource.check(q, ResourceElement, s.resource.matchResource(q), []string{q.resource}))
	for _, c := range s.conditions {
		checks = append(checks, c.check(q))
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

// because gives the reason for no match. That for an unknown is the query's latest.
func (c Check) because(q *query, reason ...string) Check {
	switch c.Result {
	case CheckUnknown:
		c.Reason = q.doubtText()
	case CheckNoMatch:
		c.Reason = strings.Join(reason, " ")
	}
	return c
}

func (e *element) check(q *query, part Element, result truth, got []string) Check {
	check := newCheck(part, result, e.extra.written, got)
	subject := string(part) + " " + show(got, "")
	if len(got) == 0 {
		subject = showCaller(q)
	}
	if e.not {
		if check.Not = true; result == yes {
			check.Reason = e.unresolved(q)
		}
		return check.because(q, subject, "is excepted by", show(e.extra.written, ""))
	}
	return check.because(q, subject, "does not match", show(e.extra.written, "everyone")+aside(e.unresolved(q)))
}

func aside(remark string) string {
	if remark == "" {
		return ""
	}
	return " (" + remark + ")"
}

// unresolved points out a variable whose absence makes a name of e match nothing.
func (e *element) unresolved(q *query) string {
	for i := range e.names {
		if tail := &e.names[i].tail; tail.shape == templateShape {
			for _, v := range tail.slow.template.vars {
				if v.IfMissing == rule.MatchNothing && q.values(&v.Key).Len() == 0 {
					return words.Printable(v.Written) + " is not in the request"
				}
			}
		}
	}
	return ""
}

func (c *condition) check(q *query) Check {
	got := c.requestValues(q)
	check := newCheck(ConditionElement, c.holds(q), c.written.Values, got)
	check.Operator, check.Key = c.written.Operator, c.written.Key
	key, want := words.Printable(check.Key), show(check.Want, "an empty list")+aside(c.texts.unresolved(q))
	switch {
	case check.Result == CheckMatch && len(got) == 0:
		check.Reason = fmt.Sprintf("%s is not in the request%s, and %s holds without it", key, q.otherSpelling(&c.key), check.Operator)
		return check
	case check.Result == CheckMatch && c.negated:
		check.Reason = c.texts.unresolved(q)
		return check
	case check.Result == CheckUnknown && q.doubtKey == check.Key && len(got) > 0:
		check.Reason = fmt.Sprintf("%s %s %s", key, show(got, ""), q.doubtReason)
		return check
	case len(got) == 0:
		return check.because(q, key, "is not in the request"+q.otherSpelling(&c.key))
	case c.typ == rule.Presence:
		return check.because(q, key, show(got, ""), "fails", check.Operator, want)
	case len(got) > 1 && c.over == rule.Every && !c.negated:
		return check.because(q, "one of", key, show(got, ""), c.failure(), want)
	}
	return check.because(q, key, show(got, ""), c.failure(), want)
}

func (c *condition) requestValues(q *query) []string {
	if c.key.Source != rule.FromContext {
		return []string{q.text(c.key.Source)}
	}
	values := q.values(&c.key)
	texts := make([]string, values.Len())
	for i := range texts {
		v := values.At(i)
		texts[i] = v.String()
	}
	if c.key.Fold {
		slices.Sort(texts) // pooled spellings come in map order
	}
	return texts
}

// otherSpelling points out a context key that would have done but for its case.
func (q *query) otherSpelling(key *rule.Key) string {
	if key.Fold {
		return ""
	}
	var spellings []string
	for name := range q.context {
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

func (c *condition) failure() string {
	phrases, ordered := orderFailures[c.order]
	switch {
	case ordered && c.typ == rule.Number:
		return phrases[0]
	case ordered:
		return phrases[1]
	case c.typ == rule.Address && c.negated:
		return "is in"
	case c.typ == rule.Address:
		return "is not in"
	case c.negated:
		return "is ruled out by"
	}
	return "does not match"
}

func showCaller(q *query) string { return show(q.principal, "an anonymous caller") }

// show lists texts for a sentence, quoting only those that need it.
func show(texts []string, ifNone string) string {
	if len(texts) == 0 {
		return ifNone
	}
	return words.SomePlain(texts)
}
