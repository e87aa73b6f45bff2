package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/junit"
	"github.com/verdict/verdict/cmd/verdict/internal/testrun"
	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/verdicttest"
)

type testCall struct {
	in      *input.Reader
	catalog *catalogFlag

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
     "expect": "deny"}],
   "rules": [{"name": "deletes need MFA",
     "never": {"action": "*:Delete*", "resource": "*"},
     "unless": {"Bool": {"acs:MFAPresent": "true"}}}]}

A case tries one request. A rule is proved of all that fit it, and counts as a
case; one that cannot be settled fails. docs/testing.md has the format.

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
	c.catalog = addCatalogFlag(cmd)
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag)
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return junit.Stopped(cmp.Or(c.junit, junitFlagIn(os.Args[1:])), flagError(cmd, err))
	})
	return cmd
}

func (c *testCall) run(cmd *cobra.Command, args []string) error {
	if err := junit.CheckPath(c.junit); err != nil {
		return usageErrorf(cmd, "--junit %w", err)
	}
	suites, err := c.suites(cmd, args)
	if err != nil {
		return junit.Stopped(c.junit, err)
	}
	run := testrun.Run{Stdout: cmd.OutOrStdout(), Stderr: cmd.ErrOrStderr(), Verbose: c.verbose}
	for _, s := range suites {
		run.Suite(s)
	}
	if c.coverage || cmd.Flags().Changed("min-coverage") {
		run.Cover(suites, c.minCoverage)
	}
	return answer(run.Finish(c.junit))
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
	known, err := c.catalog.load()
	if err != nil {
		return nil, err
	}
	suites, err := c.in.Suites(args, c.strict, known)
	if err != nil {
		return nil, err
	}
	suites = testrun.Select(suites, filter)
	if len(suites) == 0 {
		return nil, fmt.Errorf("--run %s matches no case; -v without it lists them", words.Quote(c.filter))
	}
	return suites, nil
}

// junitFlagIn finds --junit after a wrong flag, where the command's parser stops.
func junitFlagIn(args []string) string {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.ParseErrorsAllowlist.UnknownFlags = true
	flags.SetOutput(io.Discard)
	path := flags.String("junit", "", "")
	_ = flags.Parse(args) // the call is known to be wrong
	return *path
}
