package main

import (
	"encoding"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitCounts struct {
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Time     seconds `xml:"time,attr"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string      `xml:"name,attr"`
	Class   string      `xml:"classname,attr"`
	File    string      `xml:"file,attr,omitempty"`
	Line    int         `xml:"line,attr,omitempty"`
	Time    seconds     `xml:"time,attr"`
	Failure *junitFault `xml:"failure"`
	Error   *junitFault `xml:"error"`
	Warning string      `xml:"system-out,omitempty"`
}

type junitFault struct {
	Message string `xml:"message,attr"`
	Details string `xml:",chardata"`
}

type seconds time.Duration

var _ encoding.TextMarshaler = seconds(0)

// MarshalText writes three decimals, which is the most that Surefire's schema takes.
func (s seconds) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, time.Duration(s).Seconds(), 'f', 3, 64), nil
}

func (n *junitCounts) count(c junitCase) {
	n.Tests++
	n.Time += c.Time
	if c.Failure != nil {
		n.Failures++
	}
	if c.Error != nil {
		n.Errors++
	}
}

func (r *junitReport) add(suiteName string, cases ...junitCase) {
	suite := junitSuite{Name: suiteName, Cases: cases}
	for i, c := range cases {
		cases[i].Class = suiteName
		suite.count(c)
		r.count(c)
	}
	r.Suites = append(r.Suites, suite)
}

func newJUnitReport(results []suiteResult) *junitReport {
	report := new(junitReport)
	for _, s := range results {
		cases := make([]junitCase, len(s.Cases))
		for i, c := range s.Cases {
			result := s.results[i]
			cases[i] = junitCase{Name: c.Name, File: s.File, Line: c.Line, Time: seconds(result.took)}
			if result.failure != nil {
				message := fmt.Sprintf("want %s, got %s", c.Expect, c.Evaluator.Evaluate(c.Request))
				cases[i].Failure = &junitFault{message, result.failure.Error()}
			} else if result.warning != nil {
				cases[i].Warning = "warning: " + result.warning.Error()
			}
		}
		report.add(s.Name, cases...)
	}
	return report
}

func (r *junitReport) addLowCoverage(minimum float64, gaps string) {
	message := fmt.Sprintf("coverage is below the minimum of %v%%", minimum)
	r.add("verdict test", junitCase{Name: "coverage", Failure: &junitFault{message, gaps}})
}

// write does nothing if there is no path.
func (r *junitReport) write(path string) error {
	if path == "" {
		return nil
	}
	text, err := xml.MarshalIndent(r, "", "  ")
	if err == nil {
		err = os.WriteFile(path, []byte(xml.Header+string(text)+"\n"), 0o666)
	}
	if err != nil {
		return fmt.Errorf("--junit: %w", err)
	}
	return nil
}

// reportStopped writes the report of a run that cause has stopped, so that an
// earlier one is not taken for its result. It returns cause.
func reportStopped(path string, cause error) error {
	if checkJUnitPath(path) != nil {
		return cause
	}
	firstLine, _, _ := strings.Cut(cause.Error(), "\n")
	var report junitReport
	report.add("verdict test", junitCase{Name: "the suites can be run", Error: &junitFault{firstLine, cause.Error()}})
	if err := report.write(path); err != nil {
		// Joined to problems, the second error would not be printed.
		return fmt.Errorf("%s\n%w", cause.Error(), err)
	}
	return cause
}

// checkJUnitPath keeps "verdict test --junit suite.json" from overwriting the suite.
func checkJUnitPath(path string) error {
	switch {
	case path == "-":
		return errors.New("wants a file, since the results go to standard output")
	case source.HasExtension(path, ".json") || source.HasExtension(path, ".jsonl"):
		if holdsJSON(path) {
			return fmt.Errorf("would overwrite %s; name the report first, as in --junit report.xml", words.Quote(path))
		}
	}
	return nil
}

// holdsJSON takes any file that has contents, and is not a report, for JSON.
func holdsJSON(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, int64(len(xml.Header)))) // what cannot be read is empty
	return len(head) > 0 && string(head) != xml.Header
}

// junitFlagIn finds --junit after a wrong flag, where the command's parser stops.
func junitFlagIn(args []string) string {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.ParseErrorsAllowlist.UnknownFlags = true
	flags.SetOutput(io.Discard)
	path := flags.String("junit", "", "")
	_ = flags.Parse(args) // the call is known to be wrong
	return *path
}
