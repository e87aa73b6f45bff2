package check

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/prove"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/wildcard"
	"github.com/verdict/verdict/internal/words"
)

const (
	codeBroken    = "broken-rule"
	codeUnsettled = "unsettled-rule"
)

// A gate holds policies to the rules of --rules. A nil one has no rules.
type gate struct {
	in     *input.Reader
	prover prove.Prover
	rules  []*gateRule
	clouds []*dialect.Dialect // of the policies so far
}

type gateRule struct {
	*prove.Rule
	file   string
	starts []string // the folders that its exempt paths may start at

	// standIn takes its place in a dialect that cannot read it. It has no "unless", so a
	// policy that keeps it keeps the rule.
	standIn *prove.Rule
}

func (c *Checker) newGate() (*gate, error) {
	if len(c.Rules) == 0 {
		return nil, nil
	}
	g := &gate{in: c.In, prover: prove.Prover{Catalog: c.Catalog, Compile: c.actionSets}}
	var problems verdict.Problems
	for _, name := range c.Rules {
		f := c.In.Read(name)
		rules, wrong := prove.ReadFile(f)
		rules = slices.DeleteFunc(rules, func(r *prove.Rule) bool { return r.Always })
		if wrong == nil && len(rules) == 0 {
			wrong = append(wrong, source.FileError(f.Name, prove.CodeBadRule,
				`the file has no "never" rule; an "always" is for 'verdict test'`))
		}
		problems = append(problems, wrong...)
		starts := append([]string{wholePath(filepath.Dir(name))}, c.Exclude.starts...)
		for _, r := range rules {
			standIn := *r
			standIn.Block = ""
			g.rules = append(g.rules, &gateRule{r, f.Name, starts, &standIn})
		}
	}
	return g, c.In.Fail(problems)
}

// unusable returns an error for the rules that no cloud of the run can read. It warns of a file
// that is for another cloud than all of them.
func (g *gate) unusable() error {
	if g == nil {
		return nil
	}
	var problems verdict.Problems
	for i, r := range g.rules {
		clouds := g.clouds
		if pinned := dialect.ByName(string(r.Dialect)); pinned != nil {
			clouds = []*dialect.Dialect{pinned}
			if !slices.Contains(g.clouds, pinned) && (i == 0 || g.rules[i-1].file != r.file) {
				fmt.Fprintf(g.in.ErrOrStderr(), "%s: no policy of %s was held to these rules\n", words.Printable(r.file), pinned.Title)
			}
		}
		if err := g.prover.Readable(r.Rule, clouds); err != nil {
			p := source.FileError(r.file, prove.CodeBadRule, r.Refusal(err))
			p.Line, p.Column = r.Line, r.Column
			problems = append(problems, p)
		}
	}
	return g.in.Fail(problems)
}

// exempts goes by a path, an address, or both as in FILE#ADDRESS.
func (r *gateRule) exempts(file, address string) bool {
	isFile := func(text string) bool {
		p := pattern(strings.Split(path.Clean(filepath.ToSlash(text)), "/"))
		e := Exclusions{patterns: []pattern{p}, starts: r.starts}
		return text != "" && e.match(file)
	}
	isAddress := func(text string) bool {
		marked := strings.ReplaceAll(text, "*", rule.Star)
		// A resource's address also names its instances, and the policies inside it.
		isIt := func(end string) bool { return wildcard.Match(marked+end, address) }
		return address != "" && (isIt("") || isIt("."+rule.Star) || isIt("["+rule.Star))
	}
	return slices.ContainsFunc(r.Exempt, func(text string) bool {
		if inFile, at, hasBoth := strings.Cut(text, "#"); hasBoth {
			return isFile(inFile) && isAddress(at)
		}
		return isFile(text) || isAddress(text)
	})
}

// A held is a policy on its way through the gate.
type held struct {
	policy        *verdict.Policy
	file, address string
	unknown       string // if it is only the widest that the real one may be, why

	// problemAt returns an error at a statement, which counts from 0. With -1 it is at the policy.
	problemAt func(statement int, code, message string) verdict.Problem
}

func (g *gate) holdFile(f source.Policy, opts []verdict.ParseOption) []Finding {
	if g == nil {
		return nil
	}
	policy, err := f.Parse(opts...)
	if err != nil {
		return nil // it has its errors
	}
	at := func(statement int, code, message string) verdict.Problem {
		p := source.FileError(f.Name, code, message)
		if statement >= 0 {
			p.Line, p.Column = policy.Statements[statement].Line, policy.Statements[statement].Column
		}
		return p
	}
	return g.hold(held{policy: policy, file: f.Name, problemAt: at})
}

// among returns those of some embedded policies that are to be held.
func (g *gate) among(policies []*iac.Policy) map[*iac.Policy]bool {
	if g == nil {
		return nil
	}
	return iac.Granting(policies)
}

func (g *gate) holdEmbedded(p *iac.Policy, opts []verdict.ParseOption) []Finding {
	policy, places, err := p.Widest(opts...)
	h := held{policy: policy, address: p.Address, unknown: p.Unknown()}
	h.file, _ = p.Entry()
	h.problemAt = func(statement int, code, message string) verdict.Problem {
		if statement < 0 {
			return p.ErrorAt(located.Place{}, code, message)
		}
		return p.ErrorAt(places[statement], code, message)
	}
	switch {
	case err == nil:
		return g.hold(h)
	case h.unknown == "":
		return nil // it has its errors
	}
	return g.unsettled(h, p.Dialect, "the policy is not wholly known: "+h.unknown)
}

// unsettled fails every rule that a policy, of a cloud that may not be known, is to keep.
func (g *gate) unsettled(h held, cloud verdict.Dialect, why string) (findings []Finding) {
	for _, r := range g.rules {
		if !r.exempts(h.file, h.address) && (r.Dialect == "" || cloud == "" || r.Dialect == cloud) {
			findings = append(findings, h.finding(r, -1, codeUnsettled, "cannot be settled: "+why))
		}
	}
	return findings
}

func (h *held) finding(r *gateRule, statement int, code, what string) Finding {
	message := "the rule " + words.Quote(r.Name) + " " + what
	return Finding{Problem: h.problemAt(statement, code, message), address: h.address, rule: r.Rule}
}

// unread fails the parts that may hold a policy, and were not read. A rule can exempt their file.
func (g *gate) unread(findings []Finding) (more []Finding) {
	for _, f := range findings {
		isOfAFile := f.address == "" && (f.Code == iac.CodeUnread || f.Code == iac.CodeUnknown)
		isHeld := func(r *gateRule) bool { return !r.exempts(f.File, "") }
		if g != nil && isOfAFile && slices.ContainsFunc(g.rules, isHeld) {
			f.Severity, f.Code = verdict.SeverityError, codeUnsettled
			f.Message = "the rules cannot be settled: " + strings.TrimPrefix(f.Message, "not checked: ")
			more = append(more, f)
		}
	}
	return more
}

func (g *gate) hold(h held) (findings []Finding) {
	if d := inspect.Dialect(h.policy); !slices.Contains(g.clouds, d) {
		g.clouds = append(g.clouds, d)
	}
	lone, err := g.prover.Lone(h.policy)
	if err != nil {
		return g.unsettled(h, h.policy.Dialect(), source.ProblemsOf(err)[0].Message)
	}
	for _, r := range g.rules {
		if !r.exempts(h.file, h.address) {
			findings = append(findings, g.holdTo(r, h, lone)...)
		}
	}
	slices.SortStableFunc(findings, func(a, b Finding) int { return a.Line - b.Line })
	return findings
}

// maxBreaches is how many statements of one policy are shown to break one rule.
const maxBreaches = 5

// holdTo takes out each statement that breaks the rule, and asks again.
func (g *gate) holdTo(r *gateRule, h held, lone *prove.Lone) (findings []Finding) {
	rest := *h.policy
	rest.Statements = slices.Clone(rest.Statements)
	numbers := make([]int, len(rest.Statements)) // in the whole policy
	for i := range numbers {
		numbers[i] = i
	}
	for lone != nil && len(findings) < maxBreaches {
		failure, unreadable := g.prover.Alone(r.Rule, lone)
		if unreadable != nil {
			var err error
			if failure, err = g.prover.Alone(r.standIn, lone); err != nil {
				return append(findings, h.finding(r, -1, codeUnsettled, "cannot be settled: "+unreadable.Error()))
			}
		}
		if failure == nil {
			break
		}
		if failure.Request == nil {
			return append(findings, h.finding(r, -1, codeUnsettled, "cannot be settled: "+failure.Doubt))
		}
		i := failure.Origin().Statement - 1
		code, what := verdictOn(failure, h.unknown, unreadable)
		findings = append(findings, h.finding(r, numbers[i], code, what))
		rest.Statements, numbers = slices.Delete(rest.Statements, i, i+1), slices.Delete(numbers, i, i+1)
		lone, _ = g.prover.Lone(&rest) // nil once no statement is left
	}
	return findings
}

func verdictOn(f *prove.Failure, unknown string, unreadable error) (code, what string) {
	request := prove.InOneLine(*f.Request)
	if setting := f.Setting(); setting != "" {
		request += ", " + setting
	}
	if hint := f.Hint(); hint != "" {
		request += "; " + hint
	}
	switch {
	case unreadable != nil:
		return codeUnsettled, fmt.Sprintf("cannot be settled: this statement allows %s, and %v", request, unreadable)
	case unknown != "":
		return codeUnsettled, "cannot be settled: this may allow " + request + ", since " + unknown
	}
	return codeBroken, "is broken: this statement allows " + request
}
