package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/suite"
	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/verdicttest"
)

type testCall struct {
	in *input

	verbose, coverage bool
	filter, junit     string
	minCoverage       float64
}

func newTestCommand() *cobra.Command {
	var c testCall
	cmd := &cobra.Command{
		Use:   "test SUITE...",
		Short: "Check that policies give the decisions that suites expect",
		Long: `Run suites. A SUITE is a *.json or *.jsonl file, a folder, or - for standard
input. In a folder, the policies beside the suites are passed over. A suite is:

  {"name": "reports", "policies": ["office.json"], "cases": [
    {"name": "nobody writes",
     "request": {"action": "oss:PutObject", "resource": "acs:oss:*:1234:reports/a"},
     "expect": "deny"}]}

The exit status is 0 if all cases pass, 1 if one fails or coverage is too low,
and 2 if a suite cannot be used or there is no case to run.`,
		Example: `  verdict test examples/testing
  verdict test examples/testing -v --run payroll
  verdict test examples/testing --min-coverage 100 --junit report.xml`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVarP(&c.verbose, "verbose", "v", false, "list every case")
	addSingleFlag(cmd, &c.filter, "run", "run the cases whose name, or SUITE/CASE, matches `REGEXP`")
	flags.BoolVar(&c.coverage, "coverage", false, "list the statements and conditions that the cases leave untested")
	flags.Float64Var(&c.minCoverage, "min-coverage", 0, "as --coverage, and fail below `N` percent")
	addSingleFlag(cmd, &c.junit, "junit", "write JUnit XML to `FILE`")
	c.in = newInput(cmd).withActionSets()
	return cmd
}

// A suiteResult has the failure of each case of a suite, or nil where it passed.
type suiteResult struct {
	verdicttest.Suite
	failures []error
}

func (c *testCall) run(cmd *cobra.Command, args []string) error {
	filter, err := regexp.Compile(c.filter)
	switch {
	case err != nil:
		return usageErrorf(cmd, "--run: %w", err)
	case len(args) == 0:
		return usageErrorf(cmd, "no suite is given; name a file, a folder, or - for standard input")
	case c.junit == "-":
		return usageErrorf(cmd, "--junit wants a file, since the results go to standard output")
	case !(c.minCoverage >= 0 && c.minCoverage <= 100):
		return usageErrorf(cmd, "--min-coverage is %v; want a percentage from 0 to 100", c.minCoverage)
	}
	suites, err := c.load(args)
	if err != nil {
		return err
	}
	if suites = selectCases(suites, filter); len(suites) == 0 {
		return fmt.Errorf("--run %s matches no case; -v without it lists them", words.Quote(c.filter))
	}

	results := make([]suiteResult, len(suites))
	for i, s := range suites {
		results[i].Suite = s
		for _, test := range s.Cases {
			results[i].failures = append(results[i].failures, test.Check())
		}
	}
	ok, err := c.print(cmd, results)
	if err == nil && c.junit != "" {
		err = writeJUnit(c.junit, results)
	}
	if err == nil && !ok {
		return errNo
	}
	return err
}

func (c *testCall) load(args []string) ([]verdicttest.Suite, error) {
	compileOptions, err := c.in.compileOptions()
	if err != nil {
		return nil, err
	}
	opts := []verdicttest.Option{
		verdicttest.WithParseOptions(c.in.parseOptions()...),
		verdicttest.WithCompileOptions(compileOptions...),
		func(config *suite.Config) {
			config.Decode, config.Open = c.in.reader().Decode, c.in.openKeeping
			config.Warn = func(p source.Problem) { c.in.warn(p) }
		},
	}
	var suites []verdicttest.Suite
	var problems verdict.Problems
	for _, arg := range args {
		found, err := verdicttest.Load(arg, opts...)
		suites, problems = append(suites, found...), append(problems, problemsOf(err)...)
	}
	return suites, c.in.fail(problems)
}

// openKeeping is open for a suite that another package reads. It keeps the
// bytes, since standard input cannot be read again to show a problem's line.
func (in *input) openKeeping(arg string) (string, io.ReadCloser, error) {
	name, r, err := in.open(arg)
	if err != nil || arg != "-" {
		return name, r, err
	}
	data, err := io.ReadAll(io.LimitReader(r, int64(max(suite.MaxSize, in.maxSize))))
	in.contents[name] = data
	return name, io.NopCloser(io.MultiReader(bytes.NewReader(data), r)), err
}

// selectCases keeps the cases that match, and the suites that have any.
func selectCases(suites []verdicttest.Suite, filter *regexp.Regexp) []verdicttest.Suite {
	var selected []verdicttest.Suite
	for _, s := range suites {
		s.Cases = slices.DeleteFunc(s.Cases, func(c verdicttest.Case) bool {
			return !filter.MatchString(c.Name) && !filter.MatchString(s.Name+"/"+c.Name)
		})
		if len(s.Cases) > 0 {
			selected = append(selected, s)
		}
	}
	return selected
}

// print prints the failures, the coverage and the counts, and reports whether
// the run passed.
func (c *testCall) print(cmd *cobra.Command, results []suiteResult) (bool, error) {
	terminal := cmd.OutOrStdout()
	out := bufio.NewWriter(terminal)
	passed, failed := 0, 0
	for _, s := range results {
		for i, test := range s.Cases {
			place, name := fmt.Sprintf("%s:%d:", words.Printable(s.File), test.Line), words.Printable(s.Name+"/"+test.Name)
			if failure := s.failures[i]; failure != nil {
				failed++
				details := strings.ReplaceAll(printableLines(failure.Error()), "\n", "\n    ")
				fmt.Fprintf(out, "%s %s %s\n    %s\n", place, paint(terminal, red, "FAIL"), name, details)
			} else if passed++; c.verbose {
				fmt.Fprintln(out, place, paint(terminal, green, "ok"), name)
			}
		}
	}
	covered := true
	if c.coverage || cmd.Flags().Changed("min-coverage") {
		covered = measureCoverage(results).print(out, c.minCoverage)
	}
	fmt.Fprintf(out, "%d passed, %d failed\n", passed, failed)
	return failed == 0 && covered, out.Flush()
}
