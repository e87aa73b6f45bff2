package verdicttest

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/prove"
	"github.com/verdict/verdict/internal/suite"
	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/rules"
)

// Holds fails the test unless it can prove a rule of a set, layers or an account's caller;
// see [rules.Checker.Prove]. Like [Allowed], it lets the test go on.
func Holds(t testing.TB, e verdict.Evaluator, r rules.Rule, opts ...Option) bool {
	t.Helper()
	c := configure(opts)
	err := rules.Checker{Catalog: c.Catalog, CompileOptions: c.Compile}.Prove(e, r)
	if err != nil {
		t.Errorf("\n%v", err)
	}
	return err == nil
}

// A suiteRule is a rule, and all that it must hold of.
type suiteRule struct {
	prove.Rule
	settings   prove.Prover // it is copied for each use, so that cases can run in parallel
	evaluators []verdict.Evaluator
	callers    []string // in an account, the name of each evaluator
}

// rule makes a case of a suite's rule, and reports if it cannot be used.
func (b *builder) rule(s suite.Suite, written *prove.Rule, layers verdict.Layers, d *account.Directory) Case {
	r := &suiteRule{Rule: *written, evaluators: []verdict.Evaluator{layers.Identity}}
	r.settings.Catalog = b.config.Catalog
	r.settings.Compile = append(slices.Clip(b.config.Compile), verdict.WithActionSets(s.ActionSets))
	if s.Layered {
		r.evaluators[0] = layers
	}
	var err error
	if s.Account != nil {
		err = r.takeCallers(d, layers.Resource)
	}
	prover := r.settings
	for i := 0; err == nil && i < len(r.evaluators); i++ {
		err = prover.Usable(&r.Rule, r.evaluators[i])
	}
	if err != nil {
		b.reportAt(r.Line, r.Column, prove.CodeBadRule, r.Refusal(err))
	}
	return Case{Name: r.Name, Line: r.Line, Expect: r.Word(), Evaluator: r.evaluators[0], rule: r}
}

// takeCallers makes an always speak of the caller that it names, and a never of all.
func (r *suiteRule) takeCallers(d *account.Directory, resourcePolicy *verdict.Set) error {
	r.callers = d.Callers()
	if r.Always {
		r.callers, r.Principal = r.Principal, nil
	}
	switch {
	case r.Always && len(r.callers) != 1:
		return errors.New(`with an account, the "principal" must be one caller: user/NAME or role/NAME`)
	case len(r.callers) == 0:
		return errors.New("the account has no caller, so it cannot fail")
	}
	r.evaluators = nil
	for _, name := range r.callers {
		r.evaluators = append(r.evaluators, d.Caller(name).On(account.Resource{Policy: resourcePolicy}))
	}
	return nil
}

// check prefers a request that breaks the rule to a doubt.
func (r *suiteRule) check() (doubt error) {
	prover := r.settings
	for i, e := range r.evaluators {
		var alias []string
		if r.callers != nil {
			alias = r.callers[i : i+1]
		}
		failure, err := prover.Prove(&r.Rule, e, alias...)
		switch {
		case err != nil:
			return errors.New(r.Refusal(err))
		case failure == nil:
			continue
		}
		doubt = failure
		if alias != nil {
			doubt = fmt.Errorf("%w\ncaller:  %s", failure, words.Printable(alias[0]))
		}
		if failure.Request != nil {
			break
		}
	}
	return doubt
}
