package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/diffreport"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/plandiff"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/diff"
)

func (c *diffCall) runPlan(cmd *cobra.Command, args []string) (diff.Relation, error) {
	switch {
	case len(args) > 0:
		return diff.Unknown, usageErrorf(cmd, "--plan holds both versions; leave out OLD and NEW")
	case cmd.Flags().Changed("layer"):
		return diff.Unknown, usageErrorf(cmd, "a plan gives the layer of each policy; leave out --layer")
	case c.allowsOnly:
		return diff.Unknown, usageErrorf(cmd, "--allows-only would pass a plan that removes a deny on which other policies rely; leave it out")
	}
	opts, err := c.options()
	if err != nil {
		return diff.Unknown, err
	}
	plan, err := c.readPlan()
	if err != nil {
		return diff.Unknown, err
	}
	system, err := c.systemPolicies(cmd)
	if err != nil {
		return diff.Unknown, err
	}
	progress := terminal.NewProgress(cmd.ErrOrStderr(), "resources")
	report := plandiff.Compare(plan, plandiff.Options{Parse: c.in.ParseOptions(), Diff: opts, System: system, Progress: progress.Update})
	progress.Clear()
	for _, address := range c.accept {
		if !report.Accept(address) {
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: --accept %q names no change in the report\n", address)
		}
	}
	return report.Unaccepted(), diffreport.Changes(cmd.OutOrStdout(), c.format, report)
}

func (c *diffCall) systemPolicies(cmd *cobra.Command) (map[string]*iac.Policy, error) {
	policies := map[string]*iac.Policy{}
	for _, arg := range c.system {
		name, file, ok := strings.Cut(arg, "=")
		if !ok || name == "" || policies[name] != nil {
			return nil, usageErrorf(cmd, "--system-policy %q: want NAME=FILE, and each name once", arg)
		}
		found, problems := c.in.Find(file)
		if problems != nil {
			return nil, c.in.Fail(problems)
		}
		if len(found) != 1 || len(found[0].Policies) != 1 {
			return nil, usageErrorf(cmd, "--system-policy %q: want a file with one policy", arg)
		}
		policies[name] = found[0].Policies[0]
		if _, err := policies[name].Parse(c.in.ParseOptions()...); err != nil {
			return nil, c.in.Wrap(err)
		}
	}
	return policies, nil
}

// readPlan keeps the text from the input, so that no problem shows a line of it.
func (c *diffCall) readPlan() (*iac.Plan, error) {
	f, err := c.in.Load(c.plan)
	if err != nil {
		return nil, err
	}
	return iac.ReadPlan(f)
}
