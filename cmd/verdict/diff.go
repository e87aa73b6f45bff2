package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/diffreport"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/diff"
)

type diffCall struct {
	in      *input.Reader
	catalog *catalogFlag

	failOn, layer, format, plan  string
	allowsOnly, wellFormed, json bool
	recursive                    bool
	accept, system               []string
}

func newDiffCommand() *cobra.Command {
	c := diffCall{failOn: "change", layer: "identity", format: "text"}
	cmd := &cobra.Command{
		Use:   "diff (OLD NEW | --plan FILE)",
		Short: "Compare what two versions of some policies permit",
		Long: `Compare two versions by what they decide. Each is a file, a folder with its
attachments, - for standard input, or /dev/null for no policy at all.

Outcomes are ordered explicit_deny < implicit_deny < allow. A request is gained
when its outcome rises and lost when it falls. The first word printed is:

  same        no request's outcome differs
  wider       some are gained and none is lost
  narrower    some are lost and none is gained
  different   some of each
  unknown     it could not be settled

"None" is proved for all requests, and each example has been evaluated by both
versions. The exit status is 0 for same and 1 otherwise. With --fail-on wider it
is 0 for narrower too.

For a bucket, key or trust policy, give --layer resource. How a statement
reaches a caller then counts too, as it does beside the caller's own policies.

With --plan, FILE is the output of 'terraform show -json' for a saved plan. Each
policy that it adds, changes or deletes is compared in its own layer, and so is
each attachment. Any other change that may bear on access is unknown, and fails
the gate. The rest is counted as not judged.

Two folders of Terraform sources or templates are compared by the same rules,
with their resources matched by address.`,
		Example: `  verdict diff examples/policies/office.json examples/diff/office.json
  verdict diff --fail-on wider examples/diff/bound.json examples/policies/office.json
  verdict diff --fail-on wider --plan examples/diff/plan.json`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addSingleFlag(cmd, &c.plan, "plan", "compare the policies before and after the Terraform plan in this JSON `FILE`")
	flags.BoolVarP(&c.recursive, "recursive", "r", false, "compare two source trees by address, whatever the folders hold")
	addChoiceFlag(cmd, &c.failOn, "fail-on", "fail on any change, or only on one that may be wider", "change", "wider")
	flags.StringArrayVar(&c.accept, "accept", nil, "let the reviewed change at `ADDRESS` pass; repeat it")
	flags.StringArrayVar(&c.system, "system-policy", nil, "give the text of one of the cloud's own policies, as `NAME=FILE`; repeat it")
	addChoiceFlag(cmd, &c.layer, "layer", "where the policies are attached", "identity", "resource")
	flags.BoolVar(&c.allowsOnly, "allows-only", false, "count both kinds of denial as one outcome")
	flags.BoolVar(&c.wellFormed, "well-formed", false, "leave out resource names that the cloud cannot have")
	addChoiceFlag(cmd, &c.format, "format", "how to print the result", "text", "json", "markdown")
	flags.BoolVar(&c.json, "json", false, "the same as --format json")
	c.catalog = addCatalogFlag(cmd)
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag)
	return cmd
}

func (c *diffCall) run(cmd *cobra.Command, args []string) error {
	if c.json {
		if cmd.Flags().Changed("format") && c.format != "json" {
			return usageErrorf(cmd, "--json and --format %s ask for different things", c.format)
		}
		c.format = "json"
	}
	compare := c.runVersions
	if c.plan != "" {
		compare = c.runPlan
	}
	relation, err := compare(cmd, args)
	passed := relation == diff.Same || c.failOn == "wider" && relation.Within()
	if err == nil && !passed {
		return errNo
	}
	return err
}

func (c *diffCall) runVersions(cmd *cobra.Command, args []string) (diff.Relation, error) {
	if len(args) != 2 {
		return diff.Unknown, usageErrorf(cmd, "want two arguments, OLD and NEW, but got %d", len(args))
	}
	plan, err := c.sourcePlan(cmd, args)
	switch {
	case err != nil:
		return diff.Unknown, err
	case plan != nil:
		return c.gate(cmd, plan)
	case len(c.accept)+len(c.system) > 0:
		return diff.Unknown, usageErrorf(cmd, "--accept and --system-policy are for a plan or two source trees")
	}
	result, err := c.compare(cmd, args[0], args[1])
	if err != nil {
		return diff.Unknown, err
	}
	if c.format == "json" && result.ReachChanges {
		fmt.Fprintln(cmd.ErrOrStderr(), diffreport.ReachNote)
	}
	return result.Relation, diffreport.Versions(cmd.OutOrStdout(), c.format, args[1], result)
}

// options returns what the flags ask of every comparison.
func (c *diffCall) options() ([]diff.Option, error) {
	compile, err := c.in.CompileOptions()
	if err != nil {
		return nil, err
	}
	names, err := c.catalog.load()
	if err != nil {
		return nil, err
	}
	opts := []diff.Option{diff.WithCompileOptions(compile...), diff.WithCatalog(names)}
	if c.allowsOnly {
		opts = append(opts, diff.AllowsOnly())
	}
	if c.wellFormed {
		opts = append(opts, diff.WellFormed())
	}
	if c.layer == "resource" {
		opts = append(opts, diff.InResourceLayer())
	}
	return opts, nil
}

func (c *diffCall) compare(cmd *cobra.Command, oldArg, newArg string) (diff.Result, error) {
	opts, err := c.options()
	if err != nil {
		return diff.Result{}, err
	}
	before, err := c.version(oldArg)
	if err != nil {
		return diff.Result{}, err
	}
	after, err := c.version(newArg)
	if err != nil {
		return diff.Result{}, err
	}
	if c.layer == "resource" && slices.ContainsFunc(slices.Concat(before, after), allowsNobody) {
		fmt.Fprintln(cmd.ErrOrStderr(), principalNote)
	}
	result, err := diff.Compare(before, after, opts...)
	if problems := verdict.Problems(nil); errors.As(err, &problems) {
		err = c.in.Fail(problems)
	}
	return result, err
}

const principalNote = "note: an allow names no principal, so it grants nothing in the resource layer; if this is an identity policy, leave out --layer"

func allowsNobody(p *verdict.Policy) bool {
	return p.Principal == nil && slices.ContainsFunc(p.Statements, func(s verdict.Statement) bool {
		return s.Effect == verdict.Allow && s.Principal == nil && s.NotPrincipal == nil
	})
}

// version reads one side. Only the null device is empty: an empty file or pipe is
// more often a command that failed, and must not pass a gate.
func (c *diffCall) version(arg string) ([]*verdict.Policy, error) {
	if isNullDevice(arg) {
		return nil, nil
	}
	return c.in.Policies([]string{arg})
}

// isNullDevice knows both names on every system, so that one script serves all.
func isNullDevice(arg string) bool {
	if !strings.EqualFold(arg, "NUL") {
		return arg == "/dev/null"
	}
	_, err := os.Lstat(arg)
	return runtime.GOOS == "windows" || errors.Is(err, fs.ErrNotExist)
}
