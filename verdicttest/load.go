package verdicttest

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
	"github.com/verdict/verdict/rules"
)

// An Option changes how suites are loaded.
type Option func(*config)

type config = suite.Config

// WithParseOptions parses each of the suites' policies with opts.
func WithParseOptions(opts ...verdict.ParseOption) Option {
	return func(c *suite.Config) { c.Parse = append(c.Parse, opts...) }
}

// WithCompileOptions compiles the suites' policies with opts. A suite's own
// action sets take the place of those with the same numbers.
func WithCompileOptions(opts ...verdict.Option) Option {
	return func(c *suite.Config) { c.Compile = append(c.Compile, opts...) }
}

// WithStrict makes a case fail if it has a [Case.Warning]. For cases written in
// Go, there is [Strict].
func WithStrict() Option { return func(c *suite.Config) { c.Strict = true } }

// WithCatalog does for rules what [rules.Checker.Catalog] does. Give it a
// *catalog.Catalog, and they are judged as "verdict test" judges them.
func WithCatalog(c rules.Catalog) Option { return func(config *suite.Config) { config.Catalog = c } }

// A Suite is the cases of a *.json file, or of one line of a *.jsonl file.
type Suite struct {
	Name, File string
	Cases      []Case // at least one; its rules come last
}

// Load reads and compiles suites without running them, for a runner of one's
// own. The path names a file, or a folder that is searched with its sub-folders
// for *.json and *.jsonl files. It passes over policies, accounts, attachments, action
// sets and names that start with a dot.
//
// Any other file is an error, as are a malformed suite, a policy of a suite
// that does not compile, and finding no suite. The error is [verdict.Problems].
func Load(path string, opts ...Option) ([]Suite, error) {
	b := builder{config: configure(opts), reported: map[verdict.Problem]bool{}}
	found, problems := suite.Load(b.config, path)
	b.report(problems)
	suites := make([]Suite, len(found))
	for i, s := range found {
		suites[i] = b.suite(s)
	}
	if b.problems != nil {
		return nil, b.problems
	}
	return suites, nil
}

func configure(opts []Option) (c config) {
	for _, opt := range opts {
		if opt != nil {
			opt(&c)
		}
	}
	return c
}

// A builder compiles suites, and gathers their problems.
type builder struct {
	config   suite.Config
	file     string // of the suite in hand
	problems verdict.Problems
	reported map[verdict.Problem]bool // many suites may name one bad policy
	reports  int                      // with the repeats
}

func (b *builder) suite(s suite.Suite) Suite {
	b.file = s.File
	earlierReports := b.reports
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

	var directory *account.Directory
	if s.Account != nil {
		directory = b.directory(s)
	}

	built := Suite{Name: s.Name, File: s.File, Cases: make([]Case, len(s.Cases))}
	for i, c := range s.Cases {
		built.Cases[i] = Case{
			Name: c.Name, Line: c.Line, Request: c.Request.Request, Expect: c.Expect,
			Evaluator: layers.Identity, strict: b.config.Strict,
		}
		if s.Layered {
			layers.SameAccount = !c.Request.CrossAccount
			built.Cases[i].Evaluator, built.Cases[i].crossAccount = layers, c.Request.CrossAccount
		}
		if s.Account != nil {
			built.Cases[i].Evaluator = b.caller(directory, c, layers.Resource)
		}
	}
	if b.reports > earlierReports {
		return built // rules need their policies
	}
	layers.SameAccount = true
	for _, r := range s.Rules {
		built.Cases = append(built.Cases, b.rule(s, r, layers, directory))
	}
	return built
}

func (b *builder) compile(sources []suite.Policy, actionSets map[string][]string) *verdict.Set {
	opts := append(slices.Clip(b.config.Compile), verdict.WithActionSets(actionSets))
	set, err := verdict.Compile(b.parse(sources), opts...)
	b.report(err)
	return set
}

func (b *builder) parse(sources []suite.Policy) (policies []*verdict.Policy) {
	for _, parse := range sources {
		policy, err := parse(b.config.Parse...)
		if err != nil {
			b.report(err)
			continue
		}
		policies = append(policies, policy)
	}
	return policies
}

// report takes each problem in err once.
func (b *builder) report(err error) {
	for _, p := range source.ProblemsOf(err) {
		_, p.File = suite.SplitName(p.File, b.file)
		if !b.reported[p] {
			b.problems = append(b.problems, p)
		}
		b.reported[p] = true
		b.reports++
	}
}

func (b *builder) reportAt(line, column int, code, message string) {
	problem := source.FileError(b.file, code, message)
	problem.Line, problem.Column = line, column
	b.report(verdict.Problems{problem})
}
