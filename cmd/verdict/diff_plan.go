package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/diffreport"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/plandiff"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/diff"
)

func (c *diffCall) runPlan(cmd *cobra.Command, args []string) (diff.Relation, error) {
	if len(args) > 0 || c.recursive {
		return diff.Unknown, usageErrorf(cmd, "--plan holds both versions; leave out OLD and NEW")
	}
	if err := c.checkGateFlags(cmd); err != nil {
		return diff.Unknown, err
	}
	f, err := c.in.Load(c.plan)
	if err != nil {
		return diff.Unknown, err
	}
	plan, err := iac.ReadPlan(f)
	if err != nil {
		return diff.Unknown, err // not by c.in, which would show a line of the plan
	}
	return c.gate(cmd, plan)
}

func (c *diffCall) checkGateFlags(cmd *cobra.Command) error {
	switch {
	case cmd.Flags().Changed("layer"):
		return usageErrorf(cmd, "a plan or a source gives the layer of each policy; leave out --layer")
	case c.allowsOnly:
		return usageErrorf(cmd, "--allows-only would pass a plan that removes a deny on which other policies rely; leave it out")
	}
	return nil
}

// sourcePlan returns the change between two source trees, or nil if the arguments are
// to be compared as two sets of policies.
func (c *diffCall) sourcePlan(cmd *cobra.Command, args []string) (*iac.Plan, error) {
	areTrees := !slices.ContainsFunc(args, func(arg string) bool { return !input.IsFolder(arg) && !isNullDevice(arg) })
	flagsErr := c.checkGateFlags(cmd)
	switch {
	case c.recursive && !areTrees:
		return nil, usageErrorf(cmd, "--recursive compares two folders")
	case c.recursive && flagsErr != nil:
		return nil, flagsErr
	case !c.recursive && (!areTrees || flagsErr != nil || !slices.ContainsFunc(args, iac.HasSources)):
		return nil, nil
	}
	trees := [2]*iac.Sources{{}, {}}
	for i, arg := range args {
		if isNullDevice(arg) {
			continue
		}
		var err error
		if trees[i], err = c.in.Sources(arg); err != nil {
			return nil, err
		}
	}
	plan := iac.Between(trees[0], trees[1])
	// A folder of policies may have sources beside them. While those stay, it is a set.
	isSet := func(arg string) bool { return isNullDevice(arg) || c.in.IsPolicyFolder(arg) }
	if !c.recursive && len(c.accept)+len(c.system) == 0 && !plan.ChangesSources() && isSet(args[0]) && isSet(args[1]) {
		return nil, nil
	}
	return plan, nil
}

// gate judges a plan and prints the report. It returns the relation of what is not accepted.
func (c *diffCall) gate(cmd *cobra.Command, plan *iac.Plan) (diff.Relation, error) {
	opts, err := c.options()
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
	if c.failOn == "wider" && c.format != "json" {
		report.GainsFirst()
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
