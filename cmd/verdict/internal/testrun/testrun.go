// Package testrun runs the cases of suites, and reports each as text and for JUnit.
package testrun

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/verdict/verdict/cmd/verdict/internal/coverage"
	"github.com/verdict/verdict/cmd/verdict/internal/eval"
	"github.com/verdict/verdict/cmd/verdict/internal/junit"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/suite"
	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/verdicttest"
)

// Select keeps the cases that match, and the suites that have any.
func Select(suites []verdicttest.Suite, filter *regexp.Regexp) []verdicttest.Suite {
	var selected []verdicttest.Suite
	for _, s := range suites {
		s.Cases = slices.DeleteFunc(s.Cases, func(c verdicttest.Case) bool {
			return !filter.MatchString(c.Name) && !filter.MatchString(s.Name+"/"+c.Name)
		})
		if len(s.Cases) > 0 {
			selected = append(selected, s)
		}
	}
	return selected
}

// A Run gathers the results of suites.
type Run struct {
	Stdout, Stderr io.Writer
	Verbose        bool // list the cases that pass too

	text           bytes.Buffer
	report         junit.Report
	passed, failed int
}

// Suite runs the cases of a suite.
func (r *Run) Suite(s verdicttest.Suite) {
	results := make([]junit.Case, len(s.Cases))
	for i, c := range s.Cases {
		results[i] = r.runCase(s, c)
	}
	r.report.Add(s.Name, results...)
}

func (r *Run) runCase(s verdicttest.Suite, c verdicttest.Case) junit.Case {
	place := fmt.Sprintf("%s:%d:", words.Printable(s.File), c.Line)
	name := words.Printable(s.Name + "/" + c.Name)
	// It is not rewritten, since a suite must give the same result in go test.
	if strings.HasPrefix(c.Request.Resource, eval.RAMWithStar) {
		fmt.Fprintf(r.Stderr, "%s warning: RAM has no regions, and a deny on acs:ram::… misses %s…; leave the region empty\n",
			place, eval.RAMWithStar)
	}

	start := time.Now()
	failure := c.Check()
	result := junit.Case{Name: c.Name, File: s.File, Line: c.Line, Time: junit.Seconds(time.Since(start))}
	if failure != nil {
		r.failed++
		details := strings.ReplaceAll(terminal.PrintableLines(failure.Error()), "\n", "\n    ")
		fmt.Fprintf(&r.text, "%s %s %s\n    %s\n", place, terminal.Paint(r.Stdout, terminal.Red, "FAIL"), name, details)
		result.Failure = &junit.Fault{Message: summary(c, failure), Details: failure.Error()}
		return result
	}

	r.passed++
	if r.Verbose {
		fmt.Fprintln(&r.text, place, terminal.Paint(r.Stdout, terminal.Green, "ok"), name)
	}
	if warning := c.Warning(); warning != nil {
		fmt.Fprintln(r.Stderr, place, terminal.Paint(r.Stderr, terminal.Yellow, "warning:"), name)
		fmt.Fprintf(r.Stderr, "    %s (--strict fails on this)\n", words.Printable(warning.Error()))
		result.Warning = "warning: " + warning.Error()
	}
	return result
}

func summary(c verdicttest.Case, failure error) string {
	if slices.Contains(suite.Expectations, c.Expect) {
		return fmt.Sprintf("want %s, got %s", c.Expect, c.Evaluator.Evaluate(c.Request))
	}
	firstLine, _, _ := strings.Cut(failure.Error(), "\n") // of a rule
	return firstLine
}

// Cover lists what the cases leave untested, and fails the run below a percentage.
func (r *Run) Cover(suites []verdicttest.Suite, minimum float64) {
	var gaps strings.Builder
	enough := coverage.Measure(suites).Print(&gaps, minimum)
	r.text.WriteString(gaps.String())
	if !enough {
		message := fmt.Sprintf("coverage is below the minimum of %v%%", minimum)
		r.report.Add("verdict test", junit.Case{Name: "coverage", Failure: &junit.Fault{Message: message, Details: gaps.String()}})
	}
}

// Finish prints the results, writes them to a JUnit file if one is named, and
// reports whether all passed.
func (r *Run) Finish(junitFile string) (bool, error) {
	fmt.Fprintf(&r.text, "%d passed, %d failed\n", r.passed, r.failed)
	if _, err := r.text.WriteTo(r.Stdout); err != nil {
		return false, junit.Stopped(junitFile, err)
	}
	return r.report.Failures == 0, r.report.Write(junitFile)
}
