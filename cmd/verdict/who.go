package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/eval"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/cmd/verdict/internal/who"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

type whoCall struct {
	in      *input.Reader
	catalog *catalogFlag

	action, resource string
	json             bool
}

func newWhoCommand() *cobra.Command {
	var c whoCall
	cmd := &cobra.Command{
		Use:   "who PATH --action PATTERN --resource PATTERN",
		Short: "List the callers who can do something",
		Long: `List the callers who can do some action that fits one pattern to some resource
that fits the other. Each comes with a request that is allowed. PATH is one of:

  the output of 'aws iam get-account-authorization-details': its users and roles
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
	cmd.Flags().BoolVar(&c.json, "json", false, "print JSON")
	c.catalog = addCatalogFlag(cmd)
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag)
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
	q := who.Question{Action: c.action, Resource: eval.Name(cmd.ErrOrStderr(), c.resource)}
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
	if answer.Everyone && !answer.Resource && !input.IsFolder(args[0]) {
		fmt.Fprintln(cmd.ErrOrStderr(), "note: a statement that names no principal counts for everyone; to attach policies, give a folder with an attachments.json")
	}
	if answer.UnrealAction {
		fmt.Fprintf(cmd.ErrOrStderr(), "note: no action in the catalogue matches %s\n", words.Quote(c.action))
	}
	if c.json {
		err = newJSONEncoder(cmd.OutOrStdout()).Encode(answer)
	} else {
		err = printCallers(cmd.OutOrStdout(), answer)
	}
	if err == nil && len(answer.Callers) == 0 {
		return errNo
	}
	return err
}

func (c *whoCall) ask(arg string, q who.Question) (who.Answer, error) {
	export, policies, err := c.read(arg)
	switch {
	case err != nil:
		return who.Answer{}, err
	case export != nil:
		return who.InAccount(export, c.in.ParseOptions(), q)
	}
	return who.InPolicies(policies, q)
}

// read returns an export, or else policies. It reads a pipe only once.
func (c *whoCall) read(arg string) (*iac.Account, []*verdict.Policy, error) {
	info, err := os.Stat(arg)
	if arg != "-" && (err != nil || info.IsDir()) {
		policies, err := c.in.Policies([]string{arg})
		return nil, policies, err
	}
	name, file, err := c.in.Open(arg)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	r := bufio.NewReaderSize(file, iac.SniffSize)
	head, _ := r.Peek(iac.SniffSize) // an error comes again with the next read
	switch format := iac.Sniff(name, head); {
	case format == iac.AccountFormat:
		f, err := iac.Load(name, r, c.in.Source().Decode)
		if err != nil {
			return nil, nil, err
		}
		export, err := iac.ReadAccount(f)
		return export, nil, err
	case format != iac.OtherFormat && format != iac.YAMLFormat:
		return nil, nil, input.UsageError(name + " does not list an account's callers; to ask about one resource's policy in it, give FILE#ADDRESS as 'verdict list' shows it")
	case arg != "-" && info.Mode().IsRegular():
		policies, err := c.in.Policies([]string{arg})
		return nil, policies, err
	}
	policy, err := c.in.Parse(source.Policy{File: c.in.Source().Read(name, r)})
	return nil, []*verdict.Policy{policy}, err
}

func printCallers(w io.Writer, answer who.Answer) error {
	var out strings.Builder
	out.WriteString(terminal.Paint(w, terminal.Bold, summariseCallers(answer)) + "\n")
	for _, c := range answer.Callers {
		name := words.Printable(c.Name)
		if c.Name == who.Everyone {
			name = "everyone"
		}
		out.WriteString("\n" + terminal.Paint(w, terminal.Yellow, name) + "\n")
		if c.Example != nil {
			writeCallerExample(&out, c)
		}
		if c.Unknown != "" {
			fmt.Fprintf(&out, "  not sure: %s\n", words.Printable(c.Unknown))
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func summariseCallers(answer who.Answer) string {
	sure := 0
	for _, c := range answer.Callers {
		if c.Unknown == "" {
			sure++
		}
	}
	switch unsure := len(answer.Callers) - sure; {
	case answer.Everyone && len(answer.Callers[0].Conditions) > 0:
		return "everyone can, under conditions"
	case answer.Everyone:
		return "everyone can"
	case unsure > 0:
		return fmt.Sprintf("%d of %d callers can, and %d may be able to", sure, answer.Judged, unsure)
	case sure > 0 && answer.Resource:
		return fmt.Sprintf("%d of %d principals can, but not everyone", sure, answer.Judged)
	case sure > 0:
		return fmt.Sprintf("%d of %d callers can", sure, answer.Judged)
	}
	return "nobody can"
}

func writeCallerExample(out *strings.Builder, c who.Caller) {
	r := c.Request
	fmt.Fprintf(out, "  can   %s on %s\n", terminal.QuoteIfOdd(r.Action), terminal.QuoteIfOdd(r.Resource))
	if c.Name != who.Everyone {
		r.Principal = nil // it is the name above
	}
	terminal.WriteCallerAndContext(out, r)
	if c.Decision.Policy != "" {
		origin := c.Decision.Origin
		origin.Layer = ""
		fmt.Fprintf(out, "  by    %v\n", origin)
	}
	if c.Group != "" {
		fmt.Fprintf(out, "  from  group %s\n", terminal.QuoteIfOdd(c.Group))
	}
	if c.NeedsIdentity {
		out.WriteString("  if    its own policies allow it too\n")
	}
	for _, condition := range c.Conditions {
		values := make([]string, len(condition.Values))
		for i, value := range condition.Values {
			values[i] = terminal.QuoteIfOdd(value)
		}
		fmt.Fprintf(out, "  if    %s %s %s\n", terminal.QuoteIfOdd(condition.Key), condition.Operator, strings.Join(values, ", "))
	}
}
