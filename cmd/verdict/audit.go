package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/audit"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/words"
)

type auditCall struct {
	in *input.Reader

	trusted, failOn []string
	since, format   string
	json            bool
}

func newAuditCommand() *cobra.Command {
	c := auditCall{format: "text"}
	cmd := &cobra.Command{
		Use:   "audit ACCOUNT",
		Short: "Find an account's administrators, who can become one, and who outside is trusted",
		Long: `Find an account's administrators, who can become one, and who outside is
trusted. ACCOUNT is the output of 'aws iam get-account-authorization-details', a
folder of another cloud's responses, or an account's file; see docs/audit.md.

A caller that a missing part of the account could touch is listed as unknown.
The exit status is 0, unless --fail-on is given and something that it names is
found, or is unknown.`,
		Example: `  verdict audit examples/audit/alibaba --fail-on canBecomeAdmin,outsideTrust`,
		RunE:    c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringSliceVar(&c.trusted, "trusted", nil, "the `ID` of an account of your own, which is not outside")
	flags.StringSliceVar(&c.failOn, "fail-on", nil, "exit with 1 if a `LIST` is not empty: "+words.Or(audit.Gates))
	completeWith(cmd, "fail-on", audit.Gates)
	addSingleFlag(cmd, &c.since, "since", "report only what is new since this earlier copy of the `ACCOUNT`")
	addChoiceFlag(cmd, &c.format, "format", "how to print the report", "text", "json", "markdown")
	flags.BoolVar(&c.json, "json", false, "the same as --format json")
	cmd.MarkFlagsMutuallyExclusive("json", "format")
	c.in = addInputFlags(cmd, actionSetsFlag, sharedFlag)
	return cmd
}

func (c *auditCall) run(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return usageErrorf(cmd, "want one account, but got %d arguments; --since takes an earlier copy", len(args))
	}
	if cmd.Flags().Changed("fail-on") && len(c.failOn) == 0 { // an unset variable must not open the gate
		return usageErrorf(cmd, "--fail-on is empty; want %s", words.Or(audit.Gates))
	}
	for i, given := range c.failOn {
		isGiven := func(gate string) bool { return strings.EqualFold(gate, strings.ReplaceAll(given, "-", "")) }
		at := slices.IndexFunc(audit.Gates, isGiven)
		if at < 0 {
			return usageErrorf(cmd, "--fail-on %s is not known; %s", words.Quote(given), words.Advise(given, audit.Gates))
		}
		c.failOn[i] = audit.Gates[at]
	}
	report, err := c.audit(cmd, args[0])
	if err != nil {
		return err
	}
	if c.since != "" {
		earlier, err := c.audit(cmd, c.since)
		if err != nil {
			return err
		}
		if earlier.Account != report.Account {
			return fmt.Errorf("--since names another account, %s", words.Quote(earlier.Account))
		}
		report.Since(earlier)
	}
	switch stdout := cmd.OutOrStdout(); {
	case c.json || c.format == "json":
		err = newJSONEncoder(stdout).Encode(report)
	case c.format == "markdown":
		err = audit.WriteMarkdown(stdout, report)
	default:
		err = audit.WriteText(stdout, report)
	}
	return answer(!report.Fails(c.failOn), err)
}

func (c *auditCall) audit(cmd *cobra.Command, arg string) (*audit.Report, error) {
	a, err := c.in.Account(arg)
	if err != nil {
		return nil, err
	}
	progress := terminal.NewProgress(cmd.ErrOrStderr(), "callers")
	defer progress.Clear()
	return audit.Run(a.Account, audit.Options{Trusted: c.trusted, Progress: progress.Update})
}
