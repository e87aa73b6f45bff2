package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/verdicttest"
)

type testCall struct {
	in *input.Reader

	verbose, strict, coverage bool
	filter, junit             string
	minCoverage               float64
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
and 2 if a suite cannot be used or there is no case to run.

A case that is denied only because a value cannot be read, such as an address
with a typo, passes with a warning. With --strict it fails.`,
		Example: `  verdict test examples/testing
  verdict test examples/testing -v --run payroll
  verdict test examples/testing --min-coverage 100 --junit report.xml`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVarP(&c.verbose, "verbose", "v", false, "list every case")
	addSingleFlag(cmd, &c.filter, "run", "run the cases whose name, or SUITE/CASE, matches `REGEXP`")
	flags.BoolVar(&c.strict, "strict", false, "fail the cases that are denied only for an unreadable value")
	flags.BoolVar(&c.coverage, "coverage", false, "list the statements and conditions that the cases leave untested")
	flags.Float64Var(&c.minCoverage, "min-coverage", 0, "as --coverage, and fail below `N` percent")
	addSingleFlag(cmd, &c.junit, "junit", "write JUnit XML to `FILE`")
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag)
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return reportStopped(cmp.Or(c.junit, junitFlagIn(os.Args[1:])), flagError(cmd, err))
	})
	return cmd
}

// A suiteResult has the result of each case of a suite.
type suiteResult struct {
	verdicttest.Suite
	results []caseResult
}

type caseResult struct {
	failure, warning error // at most one is set
	took             time.Duration
}

func runSuite(s verdicttest.Suite) suiteResult {
	results := make([]caseResult, len(s.Cases))
	for i, test := range s.Cases {
		start := time.Now()
		if results[i].failure = test.Check(); results[i].failure == nil {
			results[i].warning = test.Warning()
		}
		results[i].took = time.Since(start)
	}
	return suiteResult{s, results}
}

func (c *testCall) run(cmd *cobra.Command, args []string) error {
	if err := checkJUnitPath(c.junit); err != nil {
		return usageErrorf(cmd, "--junit %w", err)
	}
	suites, err := c.suites(cmd, args)
	if err != nil {
		return reportStopped(c.junit, err)
	}
	results := make([]suiteResult, len(suites))
	for i, s := range suites {
		for _, test := range s.Cases {
			// It is not rewritten, since a suite must give the same result in go test.
			if strings.HasPrefix(test.Request.Resource, ramWithStar) {
				fmt.Fprintf(cmd.ErrOrStderr(), "%s:%d: warning: RAM has no regions, and a deny on acs:ram::… misses %s…; leave the region empty\n",
					words.Printable(s.File), test.Line, ramWithStar)
			}
		}
		results[i] = runSuite(s)
	}

	out := bufio.NewWriter(cmd.OutOrStdout())
	tally := c.printCases(cmd, out, results)
	report := newJUnitReport(results)
	if c.coverage || cmd.Flags().Changed("min-coverage") {
		var gaps strings.Builder
		if !measureCoverage(results).print(io.MultiWriter(out, &gaps), c.minCoverage) {
			report.addLowCoverage(c.minCoverage, gaps.String())
		}
	}
	fmt.Fprintln(out, tally)
	if err := out.Flush(); err != nil {
		return reportStopped(c.junit, err)
	}
	if err := report.write(c.junit); err != nil {
		return err
	}
	if report.Failures > 0 {
		return errNo
	}
	return nil
}

// suites checks the flags, and returns the cases that they select.
func (c *testCall) suites(cmd *cobra.Command, args []string) ([]verdicttest.Suite, error) {
	filter, err := regexp.Compile(c.filter)
	switch {
	case err != nil:
		return nil, usageErrorf(cmd, "--run: %w", err)
	case len(args) == 0:
		return nil, usageErrorf(cmd, "no suite is given; name a file, a folder, or - for standard input")
	case !(c.minCoverage >= 0 && c.minCoverage <= 100):
		return nil, usageErrorf(cmd, "--min-coverage is %v; want a percentage from 0 to 100", c.minCoverage)
	}
	suites, err := c.in.Suites(args, c.strict)
	if err != nil {
		return nil, err
	}
	if suites = selectCases(suites, filter); len(suites) == 0 {
		return nil, fmt.Errorf("--run %s matches no case; -v without it lists them", words.Quote(c.filter))
	}
	return suites, nil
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

// printCases prints the failures to out and the warnings to standard error. It
// returns the line of counts.
func (c *testCall) printCases(cmd *cobra.Command, out io.Writer, suites []suiteResult) string {
	screen, stderr := cmd.OutOrStdout(), cmd.ErrOrStderr()
	passed, failed := 0, 0
	for _, s := range suites {
		for i, test := range s.Cases {
			place, name := fmt.Sprintf("%s:%d:", words.Printable(s.File), test.Line), words.Printable(s.Name+"/"+test.Name)
			result := s.results[i]
			if result.failure != nil {
				failed++
				details := strings.ReplaceAll(terminal.PrintableLines(result.failure.Error()), "\n", "\n    ")
				fmt.Fprintf(out, "%s %s %s\n    %s\n", place, terminal.Paint(screen, terminal.Red, "FAIL"), name, details)
			} else if passed++; c.verbose {
				fmt.Fprintln(out, place, terminal.Paint(screen, terminal.Green, "ok"), name)
			}
			if result.warning != nil {
				fmt.Fprintf(stderr, "%s %s %s\n    %s (--strict fails on this)\n", place, terminal.Paint(stderr, terminal.Yellow, "warning:"), name, words.Printable(result.warning.Error()))
			}
		}
	}
	return fmt.Sprintf("%d passed, %d failed", passed, failed)
}
