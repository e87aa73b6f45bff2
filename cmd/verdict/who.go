package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/eval"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/cmd/verdict/internal/who"
)

type whoCall struct {
	in      *input.Reader
	catalog *catalogFlag

	action, resource string
	chains, json     bool
}

func newWhoCommand() *cobra.Command {
	var c whoCall
	cmd := &cobra.Command{
		Use:   "who PATH --action PATTERN --resource PATTERN",
		Short: "List the callers who can do something",
		Long: `List the callers who can do some action that fits one pattern to some resource
that fits the other. Each comes with a request that is allowed. PATH is one of:

  an account, as 'verdict audit' takes it: its users and roles, and the outsiders
    whom those roles trust
  a folder with an attachments.json: the names in that file
  a resource's policy: everyone, and the principals that it names

A caller is left out only if it is proved that it cannot. The exit status is 0 if
somebody can or may be able to, and 1 if nobody can.`,
		Example: `  verdict who examples/who/account.json --action 's3:Delete*' --resource 'arn:aws:s3:::logs/*'`,
		RunE:    c.run,
	}
	cmd.Flags().SortFlags = false
	addSingleFlag(cmd, &c.action, "action", "a `PATTERN` for the action, as in a policy")
	addSingleFlag(cmd, &c.resource, "resource", "a `PATTERN` for the resource; '*' for any")
	cmd.Flags().BoolVar(&c.chains, "chains", false, "also list the callers of an account who can gain the right")
	cmd.Flags().BoolVar(&c.json, "json", false, "print JSON")
	c.catalog = addCatalogFlag(cmd)
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag, sharedFlag)
	return cmd
}

func (c *whoCall) run(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) != 1:
		return usageErrorf(cmd, "want one argument, an account export, a folder or a policy, but got %d", len(args))
	case c.action == "":
		return usageErrorf(cmd, "--action is missing; for any action, give --action '*'")
	case c.resource == "":
		return usageErrorf(cmd, "--resource is missing; for any resource, give --resource '*'")
	}
	eval.HintAtURL(cmd.ErrOrStderr(), c.resource)
	q := who.Question{Action: c.action, Resource: eval.Name(cmd.ErrOrStderr(), c.resource), Chains: c.chains}
	var err error
	if q.Compile, err = c.in.CompileOptions(); err != nil {
		return err
	}
	if q.Catalog, err = c.catalog.load(); err != nil {
		return err
	}
	progress := terminal.NewProgress(cmd.ErrOrStderr(), "callers")
	q.Progress = progress.Update
	answer, err := c.ask(args[0], q)
	progress.Clear()
	if err != nil {
		return err
	}
	if answer.Unattached && !input.IsFolder(args[0]) {
		fmt.Fprintln(cmd.ErrOrStderr(), "note: a statement that names no principal counts for everyone;",
			"to attach policies, give a folder with an attachments.json")
	}
	for _, note := range answer.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", note)
	}
	if c.json {
		err = newJSONEncoder(cmd.OutOrStdout()).Encode(answer)
	} else {
		err = who.Print(cmd.OutOrStdout(), answer)
	}
	if err == nil && len(answer.Callers) == 0 {
		return errNo
	}
	return err
}

// ask reads an account, or else policies.
func (c *whoCall) ask(arg string, q who.Question) (who.Answer, error) {
	if c.in.IsAccount(arg) {
		a, err := c.in.Account(arg)
		if err != nil {
			return who.Answer{}, err
		}
		return who.InAccount(a.Account, q)
	}
	if q.Chains {
		return who.Answer{}, input.UsageError("--chains needs an account, and " + arg + " is none")
	}
	if name, format := c.in.Sniff(arg); format != iac.OtherFormat && format != iac.YAMLFormat {
		return who.Answer{}, input.UsageError(name + " does not list an account's callers; " +
			"to ask about one resource's policy in it, give FILE#ADDRESS as 'verdict list' shows it")
	}
	policies, err := c.in.Policies([]string{arg})
	if err != nil {
		return who.Answer{}, err
	}
	return who.InPolicies(policies, q)
}
