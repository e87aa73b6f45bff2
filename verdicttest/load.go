package verdicttest

import (
	"errors"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
)

// An Option changes how suites are loaded.
type Option func(*config)

type config = suite.Config

// WithParseOptions parses each of the suites' policies with opts.
func WithParseOptions(opts ...verdict.ParseOption) Option {
	return func(c *suite.Config) {
		for _, opt := range opts {
			c.Parse = append(c.Parse, opt)
		}
	}
}

// WithCompileOptions compiles the suites' policies with opts. A suite's own
// action sets take the place of those with the same numbers.
func WithCompileOptions(opts ...verdict.Option) Option {
	return func(c *suite.Config) {
		for _, opt := range opts {
			c.Compile = append(c.Compile, opt)
		}
	}
}

// WithStrict makes a case fail if it has a [Case.Warning].
func WithStrict() Option { return func(c *suite.Config) { c.Strict = true } }

// A Suite is the cases of a *.json file, or of one line of a *.jsonl file.
type Suite struct {
	Name, File string
	Cases      []Case // at least one
}

// Load reads and compiles suites without running them, for a runner of one's
// own. The path names a file, or a folder that is searched with its sub-folders
// for *.json and *.jsonl files. It passes over policies, attachments, action
// sets and names that start with a dot.
//
// Any other file is an error, as are a malformed suite, a policy of a suite
// that does not compile, and finding no suite. The error is [verdict.Problems].
func Load(path string, opts ...Option) ([]Suite, error) {
	var b builder
	for _, opt := range opts {
		if opt != nil {
			opt(&b.config)
		}
	}
	found, problems := suite.Load(b.config, path)
	for _, p := range problems {
		b.report(verdict.Problem(source.As(verdict.SeverityError, p)))
	}
	suites := make([]Suite, len(found))
	for i, s := range found {
		suites[i] = b.suite(s)
	}
	if b.problems != nil {
		return nil, b.problems
	}
	return suites, nil
}

// A builder compiles suites, and gathers their problems.
type builder struct {
	config   suite.Config
	file     string // of the suite in hand
	problems verdict.Problems
	reported map[verdict.Problem]bool // many suites may name one bad policy
}

func (b *builder) suite(s suite.Suite) Suite {
	b.file = s.File
	attached := func(policies []suite.Policy) *verdict.Set {
		if len(policies) == 0 && s.Layered {
			return nil
		}
		return b.compile(policies, s.ActionSets)
	}
	layers := verdict.Layers{Identity: attached(s.Identity)}
	if s.Layered {
		layers.Resource, layers.Boundary, layers.Session = attached(s.Resource), attached(s.Boundary), attached(s.Session)
		for _, level := range s.Control {
			layers.Control = append(layers.Control, b.compile(level, s.ActionSets))
		}
	}

	built := Suite{Name: s.Name, File: s.File, Cases: make([]Case, len(s.Cases))}
	for i, c := range s.Cases {
		r := c.Request
		built.Cases[i] = Case{
			Name: c.Name, Line: c.Line, Expect: c.Expect, Evaluator: layers.Identity, strict: b.config.Strict,
			Request: verdict.Request{Principal: r.Principal, Action: r.Action, Resource: r.Resource, Context: r.Context},
		}
		if s.Layered {
			layers.SameAccount = !r.CrossAccount
			built.Cases[i].Evaluator = layers
		}
	}
	return built
}

func (b *builder) compile(sources []suite.Policy, actionSets map[string][]string) *verdict.Set {
	var policies []*verdict.Policy
	for _, p := range sources {
		if policy := b.parse(p); policy != nil {
			policies = append(policies, policy)
		}
	}
	var opts []verdict.Option
	for _, opt := range b.config.Compile {
		opts = append(opts, opt)
	}
	set, err := verdict.Compile(policies, append(opts, verdict.WithActionSets(actionSets))...)
	b.reportAll(err, suite.Policy{})
	return set
}

func (b *builder) parse(p suite.Policy) *verdict.Policy {
	if p.Err != nil {
		b.report(verdict.Problem(source.As(verdict.SeverityError, *p.Err)))
		return nil
	}
	var opts []verdict.ParseOption
	for _, opt := range b.config.Parse {
		opts = append(opts, opt)
	}
	parse, ok := p.Parser.(func(...verdict.ParseOption) (*verdict.Policy, error))
	if !ok {
		parse = func(opts ...verdict.ParseOption) (*verdict.Policy, error) { return verdict.Parse(p.Data, opts...) }
	}
	policy, err := parse(append(opts, verdict.WithName(p.Name), verdict.WithEnvelopes())...)
	if err != nil {
		b.reportAll(err, p)
		return nil
	}
	policy.AttachedTo = p.AttachedTo
	for i := range policy.Statements {
		s := &policy.Statements[i]
		s.Line, s.Column = p.Place(s.Line, s.Column)
	}
	return policy
}

// reportAll reports the problems in err at their places in the file that holds in.
func (b *builder) reportAll(err error, in suite.Policy) {
	var problems verdict.Problems
	if err != nil && !errors.As(err, &problems) {
		problems = verdict.Problems{{Severity: verdict.SeverityError, Message: err.Error()}}
	}
	for _, p := range problems {
		p.Line, p.Column = in.Place(p.Line, p.Column)
		_, p.File = suite.SplitName(p.File, b.file)
		b.report(p)
	}
}

func (b *builder) report(p verdict.Problem) {
	if b.reported == nil {
		b.reported = map[verdict.Problem]bool{}
	}
	if !b.reported[p] {
		b.problems, b.reported[p] = append(b.problems, p), true
	}
}
