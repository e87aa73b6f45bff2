package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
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

// A listed is one policy in the JSON form. It has either Policy or Unknown.
type listed struct {
	Address string          `json:"address"`
	File    string          `json:"file"`
	Line    int             `json:"line"`
	Dialect verdict.Dialect `json:"dialect,omitempty"`
	Use     iac.Use         `json:"use,omitempty"`
	Policy  json.RawMessage `json:"policy,omitempty"`
	Unknown string          `json:"unknown,omitempty"`

	name string
}

func (c *listCall) run(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return usageErrorf(cmd, "name at least one PATH: a file, a folder, or - for standard input")
	}
	var found []*iac.Found
	var problems verdict.Problems
	for _, arg := range args {
		more, wrong := c.in.Find(arg)
		found = append(found, more...)
		problems = append(problems, wrong...)
	}
	entries, seen := []listed{}, map[string]bool{}
	for _, f := range found {
		c.in.PrintProblems(cmd.ErrOrStderr(), c.in.WithHints(f.Skipped))
		policies := f.Policies
		if c.before {
			policies = f.Before
		}
		for _, p := range policies {
			entry := newListed(p)
			// An override file and the file that it changes both have the policy.
			if key := fmt.Sprint(p.Position()) + p.Address; !seen[key] {
				seen[key], entries = true, append(entries, entry)
			}
		}
	}
	if len(entries) == 0 && problems == nil && !c.json {
		fmt.Fprintln(cmd.ErrOrStderr(), "no policy found")
	}
	if err := c.print(cmd.OutOrStdout(), entries); err != nil {
		return err
	}
	return c.in.Fail(problems)
}

func newListed(p *iac.Policy) listed {
	entry := listed{Address: p.Address, Dialect: p.Dialect, Use: p.Use, Unknown: p.Unknown(), name: p.Name()}
	entry.File, entry.Line = p.Entry()
	if document := bytes.TrimPrefix(p.JSON(), []byte("\ufeff")); json.Valid(document) {
		entry.Policy = document
	} else if entry.Unknown == "" {
		entry.Unknown = "the document is not valid JSON; 'verdict check' shows where"
	}
	return entry
}

func (c *listCall) print(out io.Writer, entries []listed) error {
	if c.json {
		return printIndentedJSON(out, entries)
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, e := range entries {
		about := cmp.Or(strings.TrimSpace(fmt.Sprintf("%s %s", e.Dialect, e.Use)), "policy")
		if e.Unknown != "" {
			about += ", unknown: " + words.Printable(e.Unknown)
		}
		fmt.Fprintf(table, "%s\tline %d\t%s\n", words.Printable(e.name), e.Line, about)
	}
	return table.Flush()
}
