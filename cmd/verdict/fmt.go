package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/canonical"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

type fmtCall struct {
	in                *input
	write, check, fix bool
}

func newFmtCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fmt POLICY... [-w | --check] [--fix]",
		Short: "Write policies in canonical form",
		Long: `Fmt prints each policy in canonical form: its dialect's letter case and member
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
	c := &fmtCall{in: newInput(cmd)}
	cmd.Flags().BoolVarP(&c.write, "write", "w", false, "replace each file that is not in canonical form")
	cmd.Flags().BoolVar(&c.check, "check", false, "only list the files that are not in canonical form")
	cmd.Flags().BoolVar(&c.fix, "fix", false, "also mend comments, trailing commas, code fences, odd spaces and full-width punctuation")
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
	files, err := c.in.files(args)
	problems := problemsOf(err)
	var answer error
	for _, f := range files {
		if err := c.handle(cmd, f); errors.Is(err, errNo) {
			answer = errNo
		} else {
			problems = append(problems, problemsOf(err)...)
		}
	}
	if problems != nil {
		return c.in.fail(problems)
	}
	return answer
}

// handle does with one file what the flags ask.
func (c *fmtCall) handle(cmd *cobra.Command, f source.Policy) error {
	result, err := c.format(f)
	if err != nil {
		return err
	}
	// What --encoding has decoded is not what is on the disk, unless it is ASCII.
	decoded := c.in.reader().Decode != nil && utf8.RuneCount(f.Data) < len(f.Data)
	switch {
	case !c.write && !c.check:
		_, err = cmd.OutOrStdout().Write(result.text)
	case bytes.Equal(result.text, f.Data) && !decoded:
	case c.check:
		fmt.Fprintln(cmd.OutOrStdout(), words.Printable(f.Name))
		return errNo
	case result.enveloped:
		err = errors.New("not overwritten: the policy is inside an envelope, which would be lost; print it without -w")
	case len(result.text) > int(c.in.maxSize):
		err = fmt.Errorf("not overwritten: its canonical form has %d bytes, which is over --max-size", len(result.text))
	default:
		err = replaceFile(f.Name, result.text)
	}
	if err != nil {
		return verdict.Problems{{File: f.Name, Severity: verdict.SeverityError, Code: "not-written", Message: err.Error()}}
	}
	result.printMends(cmd.ErrOrStderr(), f.Name)
	return nil
}

// A formatted is a file in canonical form, and how the file was.
type formatted struct {
	text      []byte
	original  *jsontree.Document
	mends     []jsontree.Mend
	enveloped bool
}

func (c *fmtCall) format(f source.Policy) (formatted, error) {
	original, mends, faults := jsontree.ReadMending(f.Data, jsontree.PolicyDepth)
	if c.fix && len(mends) > 0 && len(faults) > 0 && f.Err == nil {
		return formatted{}, faultProblems(f.Name, original, faults)
	}
	if c.fix && len(mends) > 0 {
		f.Data = jsontree.Mended(original.Text, mends)
	}
	policy, err := c.in.parse(f)
	if err != nil {
		return formatted{}, err
	}
	root := door.Tree(f.Data, c.in.parseOptions()).Root
	outer, _ := jsontree.Read(f.Data, jsontree.PolicyDepth)
	return formatted{
		text:      canonical.Format(root, dialect.ByVersion(policy.Version)),
		original:  original,
		mends:     mends,
		enveloped: outer.Root.Kind != jsontree.Object || outer.Root.Offset != root.Offset,
	}, nil
}

// faultProblems returns what --fix could not mend.
func faultProblems(name string, doc *jsontree.Document, faults []jsontree.Fault) verdict.Problems {
	problems := make(verdict.Problems, len(faults))
	for i, f := range faults {
		problems[i] = verdict.Problem{File: name, Pointer: f.Pointer, Severity: verdict.SeverityError, Code: f.Code, Message: f.Message}
		problems[i].Line, problems[i].Column = doc.Locate(f.Offset)
	}
	return problems
}

func (r formatted) printMends(w io.Writer, name string) {
	for _, m := range r.mends {
		line, column := r.original.Locate(m.Offset)
		fmt.Fprintln(w, words.Printable(fmt.Sprintf("%s:%d:%d: %s", name, line, column, describeMend(m))))
	}
}

func describeMend(m jsontree.Mend) string {
	char, _ := utf8.DecodeRuneInString(m.Old)
	switch m.Code {
	case jsontree.CodeComment:
		return "dropped a comment: " + m.Old
	case jsontree.CodeFence:
		return "dropped a Markdown code fence: " + m.Old
	case jsontree.CodeTrailingComma:
		return "dropped a trailing comma"
	case jsontree.CodeFullWidth:
		return fmt.Sprintf("replaced full-width punctuation %q with %q", m.Old, m.New)
	case jsontree.CodeNoBreakSpace:
		return fmt.Sprintf("dropped a no-break space (%U)", char)
	}
	return fmt.Sprintf("dropped an invisible character (%U)", char)
}
