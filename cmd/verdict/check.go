package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/lint"
)

type checkCall struct {
	in *input.Reader

	strict, recursive bool
	format, kind      string
	ignored           ignoreFlags
	catalog           *catalogFlag
	checker           lint.Checker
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
	c.ignored.addTo(cmd)
	c.catalog = addCatalogFlag(cmd)
	addChoiceFlag(cmd, &c.format, "format", "form of the report", "text", "json", "sarif")
	addChoiceFlag(cmd, &c.kind, "kind", "refuse policies of any kind but this", string(verdict.IdentityPolicy), string(verdict.ResourcePolicy))
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag)
	c.in.KeepWarnings = true
	return cmd
}

// checkRules returns the rules about a policy, and then those about a folder or a call.
func checkRules() []lint.Rule {
	return append(lint.Rules(),
		lint.Rule{Code: source.CodeAttachedNobody, Severity: verdict.SeverityWarning, Summary: "A name in attachments.json is unlikely to be that of any caller."},
		lint.Rule{Code: source.CodePassedOver, Severity: verdict.SeverityWarning, Summary: "A file looks like a policy, but is not read because of its name."},
		lint.Rule{Code: iac.CodeUnread, Severity: verdict.SeverityWarning, Summary: "A part of a policy, or a module, could not be read and is not checked."},
		lint.Rule{Code: iac.CodeUnknown, Severity: verdict.SeverityNote, Summary: "A part of a policy is known only to the deployment, and is not checked."},
		lint.Rule{Code: codeUnusedIgnore, Severity: verdict.SeverityNote, Summary: "A place that is ignored has nothing to silence."})
}

func lintCodes() (codes []string) {
	for _, rule := range checkRules() {
		codes = append(codes, rule.Code)
	}
	return codes
}

func (c *checkCall) run(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return usageErrorf(cmd, "name at least one POLICY: a file, a folder, or - for standard input")
	}
	if err := c.ignored.load(c.in); err != nil {
		return err
	}
	var err error
	if c.checker.Catalog, err = c.catalog.load(); err != nil {
		return err
	}
	actionSets, err := c.in.CompileOptions()
	if err != nil {
		return err
	}
	args, embedded := c.checkEmbedded(args, actionSets)
	files, ofFolders := c.in.Files(args)
	for i, p := range ofFolders {
		if p.Code == source.CodeNoPolicy && input.IsFolder(p.File) {
			ofFolders[i].Message += " (--recursive searches it for Terraform and templates)"
		}
	}
	problems := slices.Concat(ofFolders, c.in.Warnings, embedded)
	for _, f := range files {
		problems = append(problems, c.check(f, actionSets)...)
	}
	problems = c.ignored.apply(c.in.WithHints(problems), c.in)

	if err := c.print(cmd.OutOrStdout(), cmd.ErrOrStderr(), problems); err != nil {
		return err
	}
	switch {
	case slices.ContainsFunc(problems, isUnchecked):
		return errReported
	case countOf(problems, verdict.SeverityError) > 0, c.strict && countOf(problems, verdict.SeverityWarning) > 0:
		return errNo
	}
	return nil
}

func (c *checkCall) check(f source.Policy, actionSets []verdict.Option) verdict.Problems {
	if f.Err != nil {
		return f.Problems()
	}
	return c.judge(f.Data, append(c.parseOptions(), verdict.WithName(f.Name)), actionSets)
}

func (c *checkCall) parseOptions() []verdict.ParseOption {
	opts := c.in.ParseOptions()
	if c.kind != "" {
		opts = append(opts, verdict.WithKind(verdict.Kind(c.kind)))
	}
	return opts
}

func (c *checkCall) judge(data []byte, opts []verdict.ParseOption, actionSets []verdict.Option) verdict.Problems {
	problems := c.checker.Check(data, opts...)
	if actionSets == nil {
		return problems
	}
	policy, err := verdict.Parse(data, opts...)
	if err != nil {
		return problems // they are these errors
	}
	_, err = verdict.Compile([]*verdict.Policy{policy}, actionSets...)
	return slices.Concat(source.ProblemsOf(err), problems)
}

// isUnchecked reports whether p says that there was nothing to check.
func isUnchecked(p verdict.Problem) bool {
	return p.Code == "unreadable" || p.Code == "no-policy" || p.Code == iac.CodeAmbiguous
}

func countOf(problems verdict.Problems, severity verdict.Severity) (n int) {
	for _, p := range problems {
		if p.Severity == severity {
			n++
		}
	}
	return n
}

func (c *checkCall) print(stdout, stderr io.Writer, problems verdict.Problems) error {
	results := slices.DeleteFunc(slices.Clone(problems), isUnchecked)
	c.in.PrintProblems(stderr, slices.DeleteFunc(slices.Clone(problems), func(p verdict.Problem) bool { return !isUnchecked(p) }))

	encoder := newJSONEncoder(stdout)
	encoder.SetIndent("", "  ")
	switch c.format {
	case "json":
		return encoder.Encode(append(verdict.Problems{}, problems...))
	case "sarif":
		return encoder.Encode(newSARIFLog(problems, c.in.Contents))
	}
	c.in.PrintProblems(stdout, results)
	if len(results) > 0 {
		fmt.Fprintln(stderr, tallyOf(results))
	}
	return nil
}

// tallyOf says "1 error, 2 warnings".
func tallyOf(problems verdict.Problems) string {
	var parts []string
	for _, severity := range []verdict.Severity{verdict.SeverityError, verdict.SeverityWarning, verdict.SeverityNote} {
		if n := countOf(problems, severity); n == 1 {
			parts = append(parts, fmt.Sprintf("1 %s", severity))
		} else if n > 1 {
			parts = append(parts, fmt.Sprintf("%d %ss", n, severity))
		}
	}
	return strings.Join(parts, ", ")
}
