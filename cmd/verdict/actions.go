package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/cmd/verdict/internal/eval"
	"github.com/verdict/verdict/cmd/verdict/internal/grants"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
)

type actionsCall struct {
	in      *input.Reader
	catalog *catalogFlag

	principal []string
	as        string
	json      bool
}

func newActionsCommand() *cobra.Command {
	var c actionsCall
	cmd := &cobra.Command{
		Use:   "actions POLICY...",
		Short: "List the real actions that policies can allow",
		Long: `List the actions of the catalogue that the policies can allow, by service. A
POLICY is a file, a folder, or - for standard input.

Each action has its access level, where that is known, and what it depends on:
the caller, the resource or a condition. One without such a mark is allowed in
every request. Only the catalogue of AWS is complete; standard error says when
the policies may allow more than is listed.`,
		Example: `  verdict actions examples/policies/office.json
  verdict actions examples/policies/uploads.json --json`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&c.principal, "principal", nil,
		"answer for the caller with this `NAME`, not for anyone; repeat it for each of its names")
	addAsFlag(cmd, &c.as)
	flags.BoolVar(&c.json, "json", false, "print JSON")
	c.catalog = addCatalogFlag(cmd)
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag, sharedFlag)
	return cmd
}

func (c *actionsCall) run(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return usageErrorf(cmd, "no policy is given; name a file, a folder, or - for standard input")
	case slices.Contains(c.principal, ""):
		return usageErrorf(cmd, "--principal is empty; to answer for anyone, leave it out")
	}
	known, err := c.catalog.load()
	if err != nil {
		return err
	}
	list, policies, err := c.grants(cmd, known, args)
	if err != nil {
		return err
	}
	if c.json {
		err = printIndentedJSON(cmd.OutOrStdout(), append([]catalog.Grant{}, list...))
	} else {
		err = grants.Print(cmd.OutOrStdout(), list)
	}
	grants.PrintOmissions(cmd.ErrOrStderr(), list, known, policies)
	return err
}

// grants returns the list, and the policies that it comes from.
func (c *actionsCall) grants(
	cmd *cobra.Command, known *catalog.Catalog, args []string,
) ([]catalog.Grant, []*verdict.Policy, error) {
	if c.as != "" {
		judge, err := eval.Layers{Identity: args, As: c.as}.Compile(c.in)
		if err != nil {
			return nil, nil, err
		}
		return grants.OfCaller(known, judge.Policies())
	}
	set, policies, err := c.in.Compile(args)
	if err != nil {
		return nil, nil, err
	}
	return known.Grants(set, eval.Names(cmd.ErrOrStderr(), c.principal)...), policies, nil
}
