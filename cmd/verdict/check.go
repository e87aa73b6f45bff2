package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/check"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/sarif"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
)

type checkCall struct {
	in      *input.Reader
	catalog *catalogFlag

	strict, recursive, summary   bool
	format, kind                 string
	ignore, ignoreFiles, exclude []string
	rules                        []string
	baseline, writeBaseline      string
}

func newCheckCommand() *cobra.Command {
	c := checkCall{format: "text"}
	cmd := &cobra.Command{
		Use:   "check POLICY...",
		Short: "Find errors and likely mistakes in policies",
		Long: `Report the errors of policies, and warn of what parses but is probably wrong. A
POLICY is a file, a folder, or - for standard input. A folder's attachments.json
is checked too. Each warning ends in its code; docs/problems.md explains them.

A file may also be Terraform's source, plan or state, a ROS or CloudFormation
template, or an AWS account export: see docs/infrastructure.md.

Actions, resources and keys are looked up in the clouds' catalogues. Nothing is
said about the names of another service, unless --catalog describes it.

With --rules, it is an error if a policy allows what a rule forbids, or if that
cannot be ruled out. docs/testing.md has their format; examples/rules has some.

Tencent's permid/N needs no action sets here. With --action-sets, a set that is
missing from the file is an error.

The exit status is 0 if there is no error, 1 if there is one (with --strict, also
if there is a warning), and 2 if a file cannot be read. Notes never fail.`,
		Example: `  verdict check examples/policies
  verdict check examples/policies --strict --ignore host-bits
  verdict check examples/testing --rules examples/rules/alibaba.json
  verdict check -r examples/terraform --exclude tests --write-baseline verdict.baseline
  verdict check examples/policies --format sarif > verdict.sarif`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&c.strict, "strict", false, "fail on warnings too")
	flags.BoolVarP(&c.recursive, "recursive", "r", false,
		"search each folder for Terraform, templates and exports, and for policies among other files")
	flags.StringArrayVar(&c.rules, "rules", nil, "hold each policy to the \"never\" rules in `FILE`; repeat it")
	flags.StringSliceVar(&c.ignore, "ignore", nil,
		"leave out a warning or note: `CODE`, CODE@FILE, CODE@FILE:LINE or CODE@FILE#POINTER; repeat it, or use commas")
	completeWith(cmd, "ignore", check.Codes())
	flags.StringArrayVar(&c.ignoreFiles, "ignore-file", nil, "`FILE` with a value of --ignore on each line")
	flags.StringArrayVar(&c.exclude, "exclude", nil, "leave out the files and folders that match `PATTERN`; repeat it")
	addSingleFlag(cmd, &c.baseline, "baseline", "leave out the warnings and notes that are in `FILE`")
	addSingleFlag(cmd, &c.writeBaseline, "write-baseline", "accept today's warnings and notes, and write them to `FILE`")
	flags.BoolVar(&c.summary, "summary", false, "end with how many policies were checked, as on a terminal")
	c.catalog = addCatalogFlag(cmd)
	addChoiceFlag(cmd, &c.format, "format", "form of the report", "text", "json", "sarif")
	addChoiceFlag(cmd, &c.kind, "kind", "refuse policies of any kind but this", string(verdict.IdentityPolicy), string(verdict.ResourcePolicy))
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag)
	return cmd
}

func (c *checkCall) run(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return usageErrorf(cmd, "name at least one POLICY: a file, a folder, or - for standard input")
	case c.baseline != "" && c.writeBaseline != "":
		return usageErrorf(cmd, "--baseline and --write-baseline do not go together")
	case c.writeBaseline == "-":
		return usageErrorf(cmd, "--write-baseline wants a file, since the results go to standard output")
	}
	ignores, err := check.ReadIgnores(c.in, c.ignore, c.ignoreFiles)
	if err != nil {
		return err
	}
	checker, err := c.checker()
	if err != nil {
		return err
	}
	report, err := checker.Check(args)
	if err != nil {
		return err
	}
	report.Ignore(ignores)
	if err := c.applyBaseline(report); err != nil {
		return err
	}
	return c.print(cmd, report)
}

func (c *checkCall) checker() (*check.Checker, error) {
	baseline := c.baseline + c.writeBaseline
	exclusions, err := check.ParseExclusions(c.exclude)
	if err != nil {
		return nil, err
	}
	known, err := c.catalog.load()
	return &check.Checker{
		In: c.in, Catalog: known, Kind: verdict.Kind(c.kind),
		Recursive: c.recursive, Exclude: exclusions, Baseline: baseline, Rules: c.rules,
	}, err
}

func (c *checkCall) applyBaseline(report *check.Report) error {
	switch {
	case c.baseline != "":
		return report.ApplyBaseline(c.baseline)
	case c.writeBaseline != "" && report.Complete(): // a slip in a path must not empty a good file
		if err := c.in.CheckVars(); err != nil {
			return err
		}
		return report.WriteBaseline(c.writeBaseline)
	}
	return nil
}

// print prints a report, and returns what it means for the exit status.
func (c *checkCall) print(cmd *cobra.Command, report *check.Report) (err error) {
	stdout, stderr := cmd.OutOrStdout(), cmd.ErrOrStderr()
	entries := report.Entries()
	findings, unchecked := check.Split(entries.Problems())
	tally := check.Count(findings)
	c.in.PrintProblems(stderr, unchecked)
	switch {
	case c.format == "json":
		err = printIndentedJSON(stdout, entries)
	case c.format == "sarif":
		err = printIndentedJSON(stdout, sarif.New(version(), entries.Problems(), c.in.Contents))
	case len(findings) > 0:
		c.in.PrintProblems(stdout, findings)
		fmt.Fprintln(stderr, tally)
	}
	if c.summary || c.writeBaseline != "" || terminal.Is(stderr) {
		fmt.Fprintln(stderr, report.Counts)
	}
	if err == nil && !report.Complete() {
		return errReported
	}
	return answer(!tally.Fails(c.strict), err)
}
