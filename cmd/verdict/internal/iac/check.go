package iac

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/option"
)

// CodeUnread is the code of the warning about a part that the files may well hold,
// but that could not be read or evaluated.
const CodeUnread = "unread-part"

// A Judge returns the problems of a document, as lint.Check does.
type Judge func(data []byte, opts ...verdict.ParseOption) verdict.Problems

// A Checker checks policies. It reports a problem once, even if the text that has
// it goes into many policies.
type Checker struct {
	Judge   Judge
	Options []verdict.ParseOption

	seen map[verdict.Problem]bool
}

// Check returns the problems of a policy, placed in the user's files. Of one that
// is not wholly known it says so, and reports what holds whatever the rest may be.
func (c *Checker) Check(p *Policy) (problems verdict.Problems) {
	if c.seen == nil {
		c.seen = map[verdict.Problem]bool{}
	}
	for _, problem := range c.problems(p) {
		key := problem
		key.Pointer, key.Message = "", strings.TrimSuffix(problem.Message, p.suffix())
		if !c.seen[key] {
			c.seen[key], problems = true, append(problems, problem)
		}
	}
	return problems
}

func (c *Checker) problems(p *Policy) verdict.Problems {
	opts, conflict := p.options(c.Options)
	if conflict != nil {
		return conflict
	}
	opts = append(opts, func(o *option.Parse) { o.Use, o.IsCeiling = option.Use(p.Use), p.Use.IsCeiling() })
	if p.document.Known() {
		text := located.Document(p.document)
		return p.relocate(c.Judge([]byte(text.Text), opts...), locator(text))
	}
	problems := p.checkPartial(c.Judge, opts)
	gaps := p.gaps()
	isUnread := func(gap *located.Gap) bool { return gap.Unread }
	for _, gap := range gaps {
		if gap.Unread && len(problems) < maxProblems {
			problems = append(problems, p.gapProblem(gap, "not checked: "+gap.String()))
		}
	}
	if gaps = slices.DeleteFunc(gaps, isUnread); len(gaps) > 0 {
		message := "not checked: " + gaps[0].String()
		if len(gaps) > 1 {
			message += fmt.Sprintf("; %d more of the policy's values are unknown", len(gaps)-1)
		}
		problems = append(problems, p.gapProblem(gaps[0], message))
	}
	slices.SortStableFunc(problems, func(a, b verdict.Problem) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
	return problems
}

const maxProblems = 1000

func (p *Policy) gapProblem(gap *located.Gap, message string) verdict.Problem {
	if gap.Unread {
		return p.problem(gap.At, verdict.SeverityWarning, CodeUnread, message)
	}
	return p.problem(gap.At, verdict.SeverityNote, CodeUnknown, message)
}

// checkPartial judges two versions of the policy, with unlike stand-ins in its
// gaps. A finding holds if it is not about a stand-in, and both versions have it.
// A rule for which that is not enough says what it needs, and is told what is unknown.
func (p *Policy) checkPartial(judge Judge, opts []verdict.ParseOption) (problems verdict.Problems) {
	tree := p.document
	if tree.Kind == located.String {
		var faults []located.Fault
		tree, faults = located.Decode(tree)
		for _, f := range faults {
			problems = append(problems, p.problem(f.At, verdict.SeverityError, f.Code, f.Message))
		}
	}
	if tree.Kind != located.Object || tree.Open() != nil {
		return problems
	}
	narrow := p.judgeVersion(tree, false, judge, opts)
	if slices.ContainsFunc(narrow, func(found verdict.Problem) bool { return found.Severity == verdict.SeverityError }) {
		return narrow
	}
	inWide := map[verdict.Problem]bool{}
	for _, found := range p.judgeVersion(tree, true, judge, opts) {
		inWide[found] = true
	}
	return slices.DeleteFunc(narrow, func(found verdict.Problem) bool { return !inWide[found] })
}

// judgeVersion judges one version, and drops what is found in the stand-ins themselves.
func (p *Policy) judgeVersion(tree located.Value, wide bool, judge Judge, opts []verdict.ParseOption) verdict.Problems {
	s := newStandIns(p, tree, wide, option.ForParse(opts))
	text := located.Document(s.policy(tree))
	opts = append(slices.Clip(opts), func(o *option.Parse) { o.Unknown = s.unknown })
	locate := locator(text)
	problems := slices.DeleteFunc(judge([]byte(text.Text), opts...), func(found verdict.Problem) bool {
		return locate(found.Line, found.Column).Source == madeUp.Source
	})
	return p.relocate(problems, locate)
}
