package main

import (
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/words"
)

// checkEmbedded checks the arguments that hold policies inside other files, and
// returns the rest.
func (c *checkCall) checkEmbedded(args []string, actionSets []verdict.Option) (rest []string, problems verdict.Problems) {
	checker := iac.Checker{
		Options: c.parseOptions(),
		Judge: func(data []byte, opts ...verdict.ParseOption) verdict.Problems {
			return c.judge(data, opts, actionSets)
		},
	}
	for _, arg := range args {
		if !c.in.IsEmbedded(arg) && (!c.recursive || !input.IsFolder(arg)) {
			rest = append(rest, arg)
			continue
		}
		found, wrong := c.in.Find(arg)
		problems = append(problems, wrong...)
		var policies []*iac.Policy
		for _, f := range found {
			policies, problems = append(policies, f.Policies...), append(problems, f.Skipped...)
		}
		shown := terminal.NewProgress(c.in.ErrOrStderr(), "policies")
		for i, p := range policies {
			shown.Update(i, len(policies))
			problems = append(problems, checker.Check(p)...)
		}
		shown.Clear()
		switch {
		case len(policies) > 0 || wrong != nil:
		case input.IsFolder(arg):
			problems = append(problems, verdict.Problem{File: arg, Severity: verdict.SeverityError, Code: "no-policy", Message: "no file in the tree holds a policy"})
		default: // as with a variables.tf among a shell's *.tf
			fmt.Fprintln(c.in.ErrOrStderr(), words.Printable(arg)+": no policy found")
		}
	}
	// A broken file of variables is met by each file of its folder.
	seen := map[verdict.Problem]bool{}
	return rest, slices.DeleteFunc(problems, func(p verdict.Problem) bool {
		defer func() { seen[p] = true }()
		return seen[p]
	})
}
