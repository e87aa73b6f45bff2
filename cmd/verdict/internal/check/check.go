// Package check finds the problems of all the policies that a call names, and leaves
// out those that the user has accepted.
package check

import (
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/lint"
)

// A Checker checks the files of one call.
type Checker struct {
	In        *input.Reader
	Catalog   *catalog.Catalog
	Kind      verdict.Kind // the only one that is accepted, if any
	Recursive bool         // search folders for files of every format

	actionSets []verdict.Option
}

// Check returns the problems of what args name. The error is about the call itself.
func (c *Checker) Check(args []string) (problems verdict.Problems, err error) {
	c.In.KeepWarnings = true
	c.actionSets, err = c.In.CompileOptions()
	if err != nil {
		return nil, err
	}

	var plain []string
	var embedded verdict.Problems
	checker := &iac.Checker{Options: c.parseOptions(), Judge: c.judge}
	for _, arg := range args {
		if c.In.IsEmbedded(arg) || c.Recursive && input.IsFolder(arg) {
			embedded = append(embedded, c.checkEmbedded(arg, checker)...)
		} else {
			plain = append(plain, arg)
		}
	}

	files, ofFolders := c.In.Files(plain)
	for i, p := range ofFolders {
		if p.Code == source.CodeNoPolicy && input.IsFolder(p.File) {
			ofFolders[i].Message += " (--recursive searches it for Terraform and templates)"
		}
	}
	// A broken file of variables is met by each file of its folder.
	problems = slices.Concat(ofFolders, c.In.Warnings, withoutRepeats(embedded))
	for _, f := range files {
		problems = append(problems, c.checkFile(f)...)
	}
	return c.In.WithHints(problems), nil
}

func (c *Checker) checkFile(f source.Policy) verdict.Problems {
	if f.Err != nil {
		return f.Problems()
	}
	return c.judge(f.Data, append(c.parseOptions(), verdict.WithName(f.Name))...)
}

// checkEmbedded checks the policies inside a file, or inside the files of a tree.
func (c *Checker) checkEmbedded(arg string, checker *iac.Checker) verdict.Problems {
	found, problems := c.In.Find(arg)
	allRead := problems == nil
	var policies []*iac.Policy
	for _, f := range found {
		more, unread := f.ToCheck()
		policies = append(policies, more...)
		problems = append(problems, unread...)
	}

	progress := terminal.NewProgress(c.In.ErrOrStderr(), "policies")
	for i, p := range policies {
		progress.Update(i, len(policies))
		problems = append(problems, checker.Check(p)...)
	}
	progress.Clear()

	switch {
	case len(policies) > 0 || !allRead:
	case input.IsFolder(arg):
		problems = append(problems, source.FileError(arg, source.CodeNoPolicy, "no file in the tree holds a policy"))
	default: // as with a variables.tf among a shell's *.tf
		fmt.Fprintln(c.In.ErrOrStderr(), words.Printable(arg)+": no policy found")
	}
	return problems
}

func (c *Checker) parseOptions() []verdict.ParseOption {
	opts := c.In.ParseOptions()
	if c.Kind != "" {
		opts = append(opts, verdict.WithKind(c.Kind))
	}
	return opts
}

// judge lints a document. Given action sets, it compiles it too.
func (c *Checker) judge(data []byte, opts ...verdict.ParseOption) verdict.Problems {
	problems := lint.Checker{Catalog: c.Catalog}.Check(data, opts...)
	if c.actionSets == nil {
		return problems
	}
	policy, err := verdict.Parse(data, opts...)
	if err != nil {
		return problems // they are these errors
	}
	_, err = verdict.Compile([]*verdict.Policy{policy}, c.actionSets...)
	return slices.Concat(source.ProblemsOf(err), problems)
}

func withoutRepeats(problems verdict.Problems) (once verdict.Problems) {
	seen := map[verdict.Problem]bool{}
	for _, p := range problems {
		if !seen[p] {
			once = append(once, p)
		}
		seen[p] = true
	}
	return once
}
