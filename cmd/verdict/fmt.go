package main

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/canonical"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/lint"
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
	cmd.Flags().BoolVar(&c.fix, "fix", false, "also mend pasted text, and apply the suggestions of check that change no decision")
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
	var answer error
	for _, f := range files {
		if err := c.handle(cmd, f); errors.Is(err, errNo) {
			answer = errNo
		} else {
			problems = append(problems, source.ProblemsOf(err)...)
		}
	}
	if problems != nil {
		return c.in.Fail(problems)
	}
	return answer
}

// handle does with one file what the flags ask.
func (c *fmtCall) handle(cmd *cobra.Command, f source.Policy) error {
	result, err := c.format(f)
	var changes verdict.Problems
	if c.fix && err == nil {
		result.Text, changes, err = lint.Checker{}.Fix(f.Data, c.in.ParseOptions()...)
	}
	if err != nil {
		return err
	}
	// What --encoding has decoded is not what is on the disk, unless it is ASCII.
	decoded := c.in.Source().Decode != nil && utf8.RuneCount(f.Data) < len(f.Data)
	switch {
	case !c.write && !c.check:
		_, err = cmd.OutOrStdout().Write(result.Text)
	case bytes.Equal(result.Text, f.Data) && !decoded:
	case c.check:
		fmt.Fprintln(cmd.OutOrStdout(), words.Printable(f.Name))
		return errNo
	case result.Enveloped:
		err = errors.New("not overwritten: the policy is inside an envelope, which would be lost; print it without -w")
	case len(result.Text) > int(c.in.MaxSize):
		err = fmt.Errorf("not overwritten: its canonical form has %d bytes, which is over --max-size", len(result.Text))
	default:
		err = replaceFile(f.Name, result.Text)
	}
	if err != nil {
		return verdict.Problems{{File: f.Name, Severity: verdict.SeverityError, Code: "not-written", Message: err.Error()}}
	}
	for _, change := range changes {
		fmt.Fprintln(cmd.ErrOrStderr(), words.Printable(fmt.Sprintf("%s:%d:%d: %s", f.Name, change.Line, change.Column, change.Message)))
	}
	return nil
}

func (c *fmtCall) format(f source.Policy) (canonical.Rewritten, error) {
	return canonical.Rewrite(f.Data, c.fix, func(data []byte) (jsontree.Node, string, error) {
		f.Data = data
		policy, err := c.in.Parse(f)
		if err != nil {
			return jsontree.Node{}, "", err
		}
		return door.Tree(data, c.in.ParseOptions()).Root, policy.Version, nil
	})
}
