// Package check finds the problems of all the policies that a call names, and leaves
// out those that the user has accepted.
package check

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/inspect"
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
	Exclude   Exclusions
	Baseline  string   // the file that the report will be held against, if any
	Rules     []string // the files of --rules

	actionSets []verdict.Option
	gate       *gate // nil without rules
	report     Report
}

// Check checks what args name. The error is about the call itself.
func (c *Checker) Check(args []string) (*Report, error) {
	c.In.KeepWarnings = true
	var err error
	c.actionSets, err = c.In.CompileOptions()
	if err != nil {
		return nil, err
	}
	c.report = Report{examined: map[string]bool{}, excluded: map[string]bool{}}
	c.Exclude.startAt(args)
	c.In.Embedded.Exclude = c.excludes
	c.gate, err = c.newGate()
	if err != nil {
		return nil, err
	}

	var plain []string
	var embedded []Finding
	for _, arg := range args {
		switch {
		case c.excludes(arg):
		case c.In.IsAccountFile(arg):
			embedded = append(embedded, c.checkAccount(arg)...)
		case c.In.IsEmbedded(arg), c.Recursive && input.IsFolder(arg):
			embedded = append(embedded, c.checkEmbedded(arg)...)
		default:
			plain = append(plain, arg)
		}
	}
	files, findings := c.readPlain(plain)
	findings = append(findings, embedded...)
	for _, f := range files {
		findings = append(findings, c.checkFile(f)...)
	}
	if err := c.gate.unusable(); err != nil {
		return nil, err
	}
	c.report.add(slices.Concat(findings, c.gate.unread(findings)), c.In.WithHint)
	return &c.report, nil
}

func (c *Checker) excludes(path string) bool {
	excluded := c.Exclude.match(path)
	if excluded {
		c.report.excluded[path] = true
	}
	return excluded
}

// isBaseline lets the baseline lie among the policies.
func (c *Checker) isBaseline(path string) bool {
	return c.Baseline != "" && wholePath(path) == wholePath(c.Baseline)
}

// readPlain returns the files that are policies by themselves, and what is wrong with
// their folders. It excludes them last, since an attachments file still lists them.
func (c *Checker) readPlain(args []string) ([]source.Policy, []Finding) {
	files, problems := c.In.Files(args)
	for i, p := range problems {
		if p.Code == source.CodeNoPolicy && input.IsFolder(p.File) {
			problems[i].Message += " (--recursive searches it for Terraform and templates)"
		}
	}
	problems = append(problems, c.In.Warnings...)
	problems = slices.DeleteFunc(problems, func(p verdict.Problem) bool { return c.excludes(p.File) })

	found := len(files)
	files = slices.DeleteFunc(files, func(f source.Policy) bool { return c.excludes(f.Name) || c.isBaseline(f.Name) })
	folder := slices.IndexFunc(args, input.IsFolder)
	if found > 0 && len(files) == 0 && folder >= 0 {
		problems = append(problems, source.FileError(args[folder], source.CodeNoPolicy, "every policy in the folder is excluded"))
	}
	for name := range c.In.Names() {
		c.report.examined[wholePath(name)] = !c.Exclude.match(name)
	}
	return files, c.aboutFiles(problems)
}

func (c *Checker) checkFile(f source.Policy) []Finding {
	if f.Err != nil {
		c.report.Counts.Skipped++
		return c.inPolicy("", nil, f.Problems())
	}
	if bytes.Contains(f.Data, []byte(`"dialect"`)) && c.In.IsAccountFile(f.Name) { // in a folder
		return c.checkAccount(f.Name)
	}
	c.report.Counts.Checked++
	findings := c.inPolicy("", f.Data, c.judge(f.Data, append(c.parseOptions(), verdict.WithName(f.Name))...))
	return append(findings, c.gate.holdFile(f, c.parseOptions())...)
}

// checkEmbedded checks the policies inside a file, or inside the files of a tree.
func (c *Checker) checkEmbedded(arg string) []Finding {
	found, problems := c.In.Find(arg)
	allRead := problems == nil
	c.report.Counts.Unread += len(problems)
	findings := c.inPolicy("", nil, problems)
	var policies []*iac.Policy
	for _, f := range found {
		more, ofFile := f.ToCheck()
		policies = append(policies, more...)
		findings = append(findings, c.aboutFiles(ofFile)...)
		c.report.examined[wholePath(f.File)] = true
	}

	isHeld := c.gate.among(policies)
	progress := terminal.NewProgress(c.In.ErrOrStderr(), "policies")
	for i, p := range policies {
		progress.Update(i, len(policies))
		findings = append(findings, c.checkPolicy(p)...)
		if isHeld[p] {
			findings = append(findings, c.gate.holdEmbedded(p, c.parseOptions())...)
		}
	}
	progress.Clear()

	switch {
	case len(policies) > 0 || !allRead:
	case input.IsFolder(arg):
		findings = append(findings, Finding{Problem: source.FileError(arg, source.CodeNoPolicy, "no file in the tree holds a policy")})
	default: // as with a variables.tf among a shell's *.tf
		fmt.Fprintln(c.In.ErrOrStderr(), words.Printable(arg)+": no policy found")
	}
	return findings
}

func (c *Checker) checkPolicy(p *iac.Policy) []Finding {
	var judged []byte // the document that the problems' pointers lead into
	judge := func(data []byte, opts ...verdict.ParseOption) verdict.Problems {
		if judged == nil {
			judged = data
		}
		return c.judge(data, opts...)
	}
	checker := iac.Checker{Options: c.parseOptions(), Judge: judge}
	problems := checker.Check(p)
	switch {
	case judged == nil:
		c.report.Counts.Skipped++
	case p.Unknown() != "":
		c.report.Counts.PartlyKnown++
	default:
		c.report.Counts.Checked++
	}
	return c.inPolicy(p.Address, judged, problems)
}

// aboutFiles returns problems that are in no policy, and counts the parts that went unread.
func (c *Checker) aboutFiles(problems verdict.Problems) []Finding {
	for _, p := range problems {
		switch p.Code {
		case source.CodeUnreadable, source.CodePassedOver, iac.CodeUnread, iac.CodeUnknown:
			c.report.Counts.Unread++
		}
	}
	return c.inPolicy("", nil, problems)
}

// inPolicy returns the problems of a document, which may be nil, as findings.
func (c *Checker) inPolicy(address string, document []byte, problems verdict.Problems) []Finding {
	findings := make([]Finding, len(problems))
	for i, p := range problems {
		findings[i] = Finding{Problem: p, address: address}
	}
	if c.Baseline != "" && len(findings) > 0 {
		addDigests(findings, inspect.Tree(document, c.parseOptions()).Root)
	}
	return findings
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
