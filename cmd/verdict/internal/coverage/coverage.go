// Package coverage measures which statements and conditions the cases of suites have tested.
package coverage

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/suite"
	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/verdicttest"
)

// A Report is what the cases have shown of each statement. A policy file that
// several suites use is counted once.
type Report struct {
	statements []*statementCoverage
	byOrigin   map[verdict.Origin]*statementCoverage
}

type explainer interface {
	Explain(verdict.Request) verdict.Explanation
}

type statementCoverage struct {
	file, name string
	line       int
	applied    bool
	conditions []conditionCoverage
}

type conditionCoverage struct {
	operator, key     string
	wasTrue, wasFalse bool
}

// Measure explains every case.
func Measure(suites []verdicttest.Suite) *Report {
	c := &Report{byOrigin: map[verdict.Origin]*statementCoverage{}}
	for _, s := range suites {
		for _, test := range s.Cases {
			c.add(s.File, test)
		}
	}
	return c
}

func (c *Report) add(suiteFile string, test verdicttest.Case) {
	// A rule has no request. It covers nothing, but its policies count.
	isRule := !slices.Contains(suite.Expectations, test.Expect)
	if isRule {
		test.Request = verdict.Request{Action: "-", Resource: "-"}
	}
	for _, trace := range test.Evaluator.(explainer).Explain(test.Request).Statements {
		key := verdict.Origin{Policy: trace.Policy, Line: trace.Line, Statement: trace.Statement, Sid: trace.Sid}
		statement := c.byOrigin[key]
		if statement == nil {
			statement = newStatement(trace, suiteFile)
			c.statements = append(c.statements, statement)
			c.byOrigin[key] = statement
		}
		statement.add(trace, !isRule)
	}
}

func newStatement(trace verdict.Trace, suiteFile string) *statementCoverage {
	name := verdict.Origin{Statement: trace.Statement, Sid: trace.Sid}.String()
	inline, file := suite.SplitName(trace.Policy, suiteFile)
	if inline != "" {
		name += " of " + inline
	}
	return &statementCoverage{file: file, line: trace.Line, name: name}
}

// add counts a condition's result only if the rest of its statement matched. A
// request for some other action shows nothing about the condition.
func (s *statementCoverage) add(trace verdict.Trace, counts bool) {
	s.applied = s.applied || counts && trace.Applied
	reached := counts && !slices.ContainsFunc(trace.Checks, func(c verdict.Check) bool {
		return c.Element != verdict.ConditionElement && c.Result == verdict.CheckNoMatch
	})
	i := 0
	for _, check := range trace.Checks {
		if check.Operator == "" {
			continue
		}
		if i == len(s.conditions) {
			s.conditions = append(s.conditions, conditionCoverage{operator: check.Operator, key: check.Key})
		}
		condition := &s.conditions[i]
		condition.wasTrue = condition.wasTrue || reached && check.Result == verdict.CheckMatch
		condition.wasFalse = condition.wasFalse || reached && check.Result == verdict.CheckNoMatch
		i++
	}
}

// gap says what was never seen of a condition, or "" if it is covered.
func (c conditionCoverage) gap() string {
	switch {
	case c.wasTrue && c.wasFalse:
		return ""
	case c.wasTrue:
		return "never false"
	case c.wasFalse:
		return "never true"
	}
	return "never true and never false"
}

// Print lists the gaps and the total, and reports whether that is enough.
func (c *Report) Print(w io.Writer, minimum float64) bool {
	slices.SortStableFunc(c.statements, func(a, b *statementCoverage) int {
		return cmp.Or(cmp.Compare(a.file, b.file), cmp.Compare(a.line, b.line), cmp.Compare(a.name, b.name))
	})
	var applied, conditions, bothWays int
	for _, s := range c.statements {
		place := fmt.Sprintf("%s:%d:", words.Printable(s.file), s.line)
		if s.applied {
			applied++
		} else {
			fmt.Fprintf(w, "%s %s never applied\n", place, s.name)
		}
		for _, condition := range s.conditions {
			conditions++
			if gap := condition.gap(); gap == "" {
				bothWays++
			} else {
				fmt.Fprintf(w, "%s %s %s of %s was %s\n", place, condition.operator, words.Quote(condition.key), s.name, gap)
			}
		}
	}

	// Suites without a statement have covered nothing.
	percent := float64(100*(applied+bothWays)) / float64(max(1, len(c.statements)+conditions))
	fmt.Fprintf(w, "coverage: %.1f%% (%d of %d statements, %d of %d conditions)",
		math.Floor(percent*10)/10, applied, len(c.statements), bothWays, conditions)
	if percent < minimum {
		fmt.Fprintf(w, ", below the minimum of %v%%", minimum)
	}
	fmt.Fprintln(w)
	return percent >= minimum
}
