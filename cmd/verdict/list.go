package main

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/inventory"
	"github.com/verdict/verdict/internal/words"
)

type listCall struct {
	in *input.Reader

	json, before bool
}

func newListCommand() *cobra.Command {
	var c listCall
	cmd := &cobra.Command{
		Use:   "list PATH...",
		Short: "Show the policies inside Terraform, templates and account exports",
		Long: `Show the policies inside other files: Terraform's sources, plans and states, ROS
and CloudFormation templates, and AWS account exports. A PATH is such a file, a
folder to search, or - for standard input. Nothing is run or fetched.

Other commands take one of these policies as FILE#ADDRESS. A policy that depends
on the deployment is listed as unknown, with the way to supply what is missing.
docs/infrastructure.md has the rules.

The exit status is 0, even if there is no policy, and 2 if a file cannot be read.`,
		Example: `  verdict list examples/terraform
  verdict list examples/terraform/main.tf --var account=1234 --json`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&c.json, "json", false, "print JSON, with each document")
	flags.BoolVar(&c.before, "before", false, "show the policies of a plan as they are before it is applied")
	c.in = addInputFlags(cmd, embeddedFlags)
	return cmd
}

func (c *listCall) run(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return usageErrorf(cmd, "name at least one PATH: a file, a folder, or - for standard input")
	}
	entries, problems := inventory.List(c.in, args, c.before)
	if c.json {
		return cmp.Or(printIndentedJSON(cmd.OutOrStdout(), entries), c.in.Fail(problems))
	}
	if len(entries) == 0 && problems == nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "no policy found")
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, e := range entries {
		about := cmp.Or(strings.TrimSpace(fmt.Sprintf("%s %s", e.Dialect, e.Use)), "policy")
		if e.Unknown != "" {
			about += ", unknown: " + words.Printable(e.Unknown)
		}
		fmt.Fprintf(table, "%s\tline %d\t%s\n", words.Printable(e.Name), e.Line, about)
	}
	return cmp.Or(table.Flush(), c.in.Fail(problems))
}
