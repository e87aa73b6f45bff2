package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/check"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/sarif"
)

type checkCall struct {
	in *input.Reader

	strict, recursive   bool
	format, kind        string
	ignore, ignoreFiles []string
	catalog             *catalogFlag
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

Tencent's permid/N needs no action sets here. With --action-sets, a set that is
missing from the file is an error.

The exit status is 0 if there is no error, 1 if there is one (with --strict, also
if there is a warning), and 2 if a file cannot be read. Notes never fail.`,
		Example: `  verdict check examples/policies
  verdict check examples/policies --strict --ignore host-bits
  verdict check examples/policies --format sarif > verdict.sarif`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&c.strict, "strict", false, "fail on warnings too")
	flags.BoolVarP(&c.recursive, "recursive", "r", false, "search each folder for Terraform, templates and exports, and for policies among other files")
	flags.StringSliceVar(&c.ignore, "ignore", nil,
		"leave out a warning or note: `CODE`, CODE@FILE, CODE@FILE:LINE or CODE@FILE#POINTER; repeat it, or use commas")
	completeWith(cmd, "ignore", check.Codes())
	flags.StringArrayVar(&c.ignoreFiles, "ignore-file", nil, "`FILE` with a value of --ignore on each line")
	c.catalog = addCatalogFlag(cmd)
	addChoiceFlag(cmd, &c.format, "format", "form of the report", "text", "json", "sarif")
	addChoiceFlag(cmd, &c.kind, "kind", "refuse policies of any kind but this", string(verdict.IdentityPolicy), string(verdict.ResourcePolicy))
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag)
	return cmd
}

func (c *checkCall) run(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return usageErrorf(cmd, "name at least one POLICY: a file, a folder, or - for standard input")
	}
	ignores, err := check.ReadIgnores(c.in, c.ignore, c.ignoreFiles)
	if err != nil {
		return err
	}
	known, err := c.catalog.load()
	if err != nil {
		return err
	}
	checker := check.Checker{In: c.in, Catalog: known, Kind: verdict.Kind(c.kind), Recursive: c.recursive}
	problems, err := checker.Check(args)
	if err != nil {
		return err
	}
	return c.report(cmd, ignores.Apply(problems, c.in.Names()))
}

// report prints the problems, and returns what they mean for the exit status.
func (c *checkCall) report(cmd *cobra.Command, problems verdict.Problems) (err error) {
	stdout, stderr := cmd.OutOrStdout(), cmd.ErrOrStderr()
	findings, unchecked := check.Split(problems)
	tally := check.Count(findings)
	c.in.PrintProblems(stderr, unchecked)
	switch {
	case c.format == "json":
		err = printIndentedJSON(stdout, append(verdict.Problems{}, problems...))
	case c.format == "sarif":
		err = printIndentedJSON(stdout, sarif.New(version(), problems, c.in.Contents))
	case len(findings) > 0:
		c.in.PrintProblems(stdout, findings)
		fmt.Fprintln(stderr, tally)
	}
	switch {
	case err != nil:
		return err
	case len(unchecked) > 0:
		return errReported
	case tally.Fails(c.strict):
		return errNo
	}
	return nil
}
