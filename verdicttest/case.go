package verdicttest

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/prove"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/words"
)

// A Case is a request and the outcome that is expected of an evaluator.
//
// A suite's rule is a case too, so that no runner overlooks it. Its Expect is "never" or
// "always", it has no request, and only [Case.Check] can judge it.
type Case struct {
	Name string
	Line int // in its suite's file

	Evaluator verdict.Evaluator // from [Load], a [*verdict.Set], [verdict.Layers] or an account's caller
	Request   verdict.Request
	Expect    string // "allow", "explicit_deny", "implicit_deny", or "deny" for either

	strict       bool
	crossAccount bool // its suite says so
	rule         *suiteRule
}

const eitherDeny = "deny"

// Check decides the request. It returns nil if the outcome is the expected one,
// and otherwise an error of several lines that says why it is not. A case that
// was loaded [WithStrict] also fails on its [Case.Warning].
func (c Case) Check() error {
	switch {
	case c.rule != nil:
		return c.rule.check()
	case c.hasNoEvaluator():
		return errors.New("the evaluator is nil, so the case tests nothing")
	case c.hasUnknownCaller():
		return fmt.Errorf("%w, so the case tests nothing", c.Evaluator.Evaluate(c.Request).Err)
	case c.Request.Action == "" || c.Request.Resource == "":
		return fmt.Errorf("request: %s\nit needs an action and a resource, or the case tests nothing", prove.InLines(c.Request))
	}
	got := c.Evaluator.Evaluate(c.Request)
	if !c.expects(got) {
		return c.failure(got)
	}
	if c.strict {
		if warning := c.Warning(); warning != nil {
			return fmt.Errorf("%w\n%w", warning, c.failure(got))
		}
	}
	return nil
}

// Warning returns an error if the request is denied as expected, but the case may
// not test what it was written for. An address with a typo is denied whatever
// addresses the policy lists, and [verdict.Layers] that lack both SameAccount and
// one side's policies deny whatever the other side says.
func (c Case) Warning() error {
	if c.rule != nil || c.hasNoEvaluator() {
		return nil
	}
	got := c.Evaluator.Evaluate(c.Request)
	switch {
	case got.Allowed() || !c.expects(got):
		return nil
	case c.Expect != verdict.ExplicitDeny.String() && c.forgetsSameAccount():
		return errAcrossAccounts
	case got.Err == nil:
		return nil
	}
	// To leave a key out is an ordinary thing to test.
	if known := (*verdict.DecisionError)(nil); errors.As(got.Err, &known) && known.Cause == verdict.MissingValue {
		return nil
	}
	if slices.ContainsFunc(c.explain(got).Statements, deniesBeyondDoubt) {
		return nil
	}
	return fmt.Errorf("denied only for unreadable input: %w", got.Err)
}

func deniesBeyondDoubt(t verdict.Trace) bool {
	return t.Effect == verdict.Deny && t.Applied &&
		!slices.ContainsFunc(t.Checks, func(c verdict.Check) bool { return c.Result == verdict.CheckUnknown })
}

func (c Case) hasNoEvaluator() bool {
	e := reflect.ValueOf(c.Evaluator)
	return !e.IsValid() || e.Kind() == reflect.Pointer && e.IsNil()
}

func (c Case) hasUnknownCaller() bool {
	var known *verdict.DecisionError
	caller, ok := c.Evaluator.(account.Caller)
	return ok && errors.As(caller.Err(), &known) && known.Cause == account.UnknownCaller
}

func (c Case) expects(d verdict.Decision) bool {
	return c.Expect == d.Outcome.String() || c.Expect == eitherDeny && !d.Allowed()
}

func (c Case) failure(got verdict.Decision) error {
	return fmt.Errorf("request: %s\nwant:    %s\ngot:     %s",
		prove.InLines(c.Request), words.Printable(c.Expect), strings.TrimRight(c.explain(got).String(), "\n"))
}

func (c Case) explain(d verdict.Decision) verdict.Explanation {
	return snapshot.Explain(c.Evaluator, c.Request, d)
}
