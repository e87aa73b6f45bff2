package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/reformat"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

type fmtCall struct {
	in                *input.Reader
	write, check, fix bool
}

func newFmtCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fmt POLICY... [-w | --check] [--fix]",
		Short: "Write policies in canonical form",
		Long: `Print each policy in canonical form: its dialect's letter case and member
order, an indent of two spaces, and UTF-8. That never changes a decision.

A POLICY is a file, a folder, or - for standard input. A file that is not a valid
policy is reported and left as it is. The response of a cloud's API is printed as
the policy that it holds, and is never overwritten.

It exits with 0 when done, 1 if --check finds a file to change, and 2 if a file
cannot be used.`,
		Example: `  verdict fmt -w policies/
  verdict fmt --check policies/
  verdict fmt --fix pasted.txt > policy.json`,
	}
	c := &fmtCall{in: addInputFlags(cmd)}
	cmd.Flags().BoolVarP(&c.write, "write", "w", false, "replace each file that is not in canonical form")
	cmd.Flags().BoolVar(&c.check, "check", false, "only list the files that are not in canonical form")
	cmd.Flags().BoolVar(&c.fix, "fix", false,
		"also mend pasted text, and apply the suggestions of check that change no decision")
	cmd.RunE = c.run
	return cmd
}

func (c *fmtCall) run(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return usageErrorf(cmd, "name a policy file, a folder, or - for standard input")
	case c.write && c.check:
		return usageErrorf(cmd, "-w and --check do not go together")
	case c.write && slices.Contains(args, "-"):
		return usageErrorf(cmd, "-w cannot replace standard input")
	}
	files, problems := c.in.Files(args)
	unchanged := true
	for _, f := range files {
		wouldChange, err := c.handle(cmd, f)
		unchanged = unchanged && !wouldChange
		problems = append(problems, source.ProblemsOf(err)...)
	}
	return answer(unchanged, c.in.Fail(problems))
}

// handle does with one file what the flags ask. Under --check it reports whether
// the file would change.
func (c *fmtCall) handle(cmd *cobra.Command, f source.Policy) (bool, error) {
	result, err := reformat.File(c.in, f, c.fix)
	switch {
	case err != nil:
		return false, err
	case !c.write && !c.check:
		_, err = cmd.OutOrStdout().Write(result.Text)
	case !result.Differs:
	case c.check:
		fmt.Fprintln(cmd.OutOrStdout(), words.Printable(f.Name))
		return true, nil
	default:
		err = result.Save(f.Name, c.in.MaxSize)
	}
	if err != nil {
		return false, verdict.Problems{{File: f.Name, Severity: verdict.SeverityError, Code: "not-written", Message: err.Error()}}
	}
	for _, change := range result.Fixes {
		fmt.Fprintln(cmd.ErrOrStderr(), words.Printable(fmt.Sprintf("%s:%d:%d: %s", f.Name, change.Line, change.Column, change.Message)))
	}
	return false, nil
}
