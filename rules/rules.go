// Package rules proves what policies say of all requests, where a test tries only those that
// its author thought of: no delete without MFA, nobody outside our account, on-call is never
// locked out.
//
// A rule holds only if it has been proved. A broken one comes with a request that the
// evaluator has decided, and one that can be neither proved nor broken fails too. Rules speak
// of well-formed requests, and leave out names that no cloud can have.
//
// In a test, use verdicttest.Holds. docs/testing.md has the format of a file of rules.
package rules

import (
	"bytes"
	"errors"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/prove"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// A Rule is a claim about all requests of some kind. Its patterns and conditions are read as
// in a policy, in the dialect of the policies that it is held against. It never changes: each
// method returns a new one.
type Rule struct {
	rule  prove.Rule
	fault error
}

// Never says that no such request is allowed, to any caller, in any context.
func Never(action, resource string) Rule {
	name := "never " + action + " on " + resource
	return Rule{rule: prove.Rule{Name: name, Action: []string{action}, Resource: []string{resource}}}
}

// Always says that every such request is allowed to the caller that has these names. Without
// names that is an anonymous caller, or the account's caller that the rule is held against.
func Always(action, resource string, principal ...string) Rule {
	r := Never(action, resource)
	r.rule.Name, r.rule.Always = "always "+action+" on "+resource, true
	r.rule.Principal = append([]string(nil), principal...)
	return r
}

// Unless leaves out of a [Never] the requests of which a condition is true. If there are
// several, all must be.
func (r Rule) Unless(operator, key string, values ...string) Rule {
	return r.needs(!r.rule.Always, "Unless goes with Never").with(operator, key, values)
}

// Except leaves out of a [Never] the callers with a name that fits one of these patterns.
func (r Rule) Except(patterns ...string) Rule {
	r.rule.Except = slices.Concat(r.rule.Except, patterns)
	return r.needs(!r.rule.Always, "Except goes with Never")
}

// When keeps an [Always] to the requests of which a condition is true.
func (r Rule) When(operator, key string, values ...string) Rule {
	return r.needs(r.rule.Always, "When goes with Always").with(operator, key, values)
}

func (r Rule) with(operator, key string, values []string) Rule {
	condition := verdict.Condition{Operator: operator, Key: key, Values: slices.Clone(values)}
	r.rule.Conditions = append(slices.Clip(r.rule.Conditions), condition)
	return r.needs(len(values) > 0, "a condition has no value")
}

func (r Rule) needs(ok bool, fault string) Rule {
	if !ok && r.fault == nil {
		r.fault = errors.New(fault)
	}
	return r
}

// Parse reads a file of rules, of up to 1 MiB. The error is [verdict.Problems]. A rule's
// "exempt" plays no part in Go, since a tenant could choose the name of its policy.
func Parse(data []byte) ([]Rule, error) {
	read, problems := prove.ReadFile(source.Reader{MaxSize: option.DefaultMaxSize}.Read("", bytes.NewReader(data)))
	if problems != nil {
		return nil, problems
	}
	rules := make([]Rule, len(read))
	for i, r := range read {
		rules[i].rule = *r
	}
	return rules, nil
}

// A Catalog knows which actions are real. The Catalog of package catalog is one; this package
// does not import it, so that only programs that want its tables carry them.
type Catalog interface {
	Actions(d verdict.Dialect, pattern string) []string
	Forms(d verdict.Dialect, action string) []string
	CheckSpelling(d verdict.Dialect, pattern string) error
}

// A Checker holds policies to rules. The zero Checker is ready for use, and any number of
// goroutines may share one.
type Checker struct {
	// Catalog gives examples real actions, and makes it an error if a rule's action is
	// misspelt. It also tells that a service has no action such as "docs:Get:Delete", which
	// fits both "docs:Get*" and "*:Delete*".
	Catalog Catalog

	// Budget bounds the steps of each search, of which a rule takes a few for one policy. A
	// million steps take some 40 ms; 0 is 25 million. No clock is read, so the same policy
	// always gets the same answer. Work outside the searches grows with the policy's size.
	Budget int

	// CompileOptions are those that [Checker.Check] compiles a policy with.
	CompileOptions []verdict.Option
}

// Check holds one policy by itself to rules, as "verdict check --rules" does. It is for a
// tenant's upload: accept the policy only if the result is nil. The first rule that does not
// hold gives a [*Failure]. Any other error says that the policy does not compile, or that a rule
// cannot be used, as an [Always] cannot, or one from a file for another dialect.
//
// A rule with a "kind" passes policies of the other kind, so parse an upload with
// [verdict.WithKind], or its author picks the rules.
func (c Checker) Check(policy *verdict.Policy, rules ...Rule) error {
	p := c.prover()
	lone, err := p.Lone(policy)
	if err != nil {
		return err
	}
	return hold(rules, func(r *prove.Rule) (*prove.Failure, error) {
		switch {
		case r.Always:
			return nil, errors.New("one policy does not tell what is always allowed")
		case r.Dialect != "" && r.Dialect != policy.Dialect():
			return nil, errors.New("it is for policies of another dialect")
		}
		return p.Alone(r, lone)
	})
}

// Prove holds a set, layers, a watcher's evaluator or an account's caller to rules. Its errors
// are like those of [Checker.Check].
//
// A [Never] must hold of layers both in one account and across accounts. Where they have a
// Resource and no Identity, a caller from another account is taken to have policies of its own
// that allow everything.
func (c Checker) Prove(e verdict.Evaluator, rules ...Rule) error {
	p := c.prover()
	return hold(rules, func(r *prove.Rule) (*prove.Failure, error) { return p.Prove(r, e) })
}

func (c Checker) prover() *prove.Prover {
	return &prove.Prover{Catalog: c.Catalog, Work: c.Budget, Compile: c.CompileOptions}
}

func hold(rules []Rule, try func(*prove.Rule) (*prove.Failure, error)) error {
	if len(rules) == 0 {
		return errors.New("there is no rule, so nothing would be checked")
	}
	for _, r := range rules {
		if r.fault != nil {
			return errors.New(r.rule.Refusal(r.fault))
		}
		found, err := try(&r.rule)
		if err != nil {
			return errors.New(r.rule.Refusal(err))
		}
		if found != nil {
			return &Failure{Rule: r.rule.Name, Request: found.Request, Origin: found.Origin(), details: found.Error()}
		}
	}
	return nil
}

// A Failure is a rule that is broken, or that could not be settled.
type Failure struct {
	Rule string // its name

	// Request breaks the rule, and Origin is the statement that decides it, if one does.
	// Request is nil if the rule could be neither proved nor broken.
	Request *verdict.Request
	Origin  verdict.Origin

	details string
}

// Error has several lines, for people. It may quote any of the policies.
func (f *Failure) Error() string { return words.Printable(f.Rule) + ": " + f.details }
