// Package junit writes the results of tests as JUnit XML.
package junit

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// A Report is a whole file.
type Report struct {
	XMLName xml.Name `xml:"testsuites"`
	counts
	Suites []testSuite `xml:"testsuite"`
}

type counts struct {
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Time     Seconds `xml:"time,attr"`
}

type testSuite struct {
	Name string `xml:"name,attr"`
	counts
	Cases []Case `xml:"testcase"`
}

// A Case is one test. It has passed if it has neither a Failure nor an Error.
type Case struct {
	Name    string  `xml:"name,attr"`
	Class   string  `xml:"classname,attr"`
	File    string  `xml:"file,attr,omitempty"`
	Line    int     `xml:"line,attr,omitempty"`
	Time    Seconds `xml:"time,attr"`
	Failure *Fault  `xml:"failure"`
	Error   *Fault  `xml:"error"`
	Warning string  `xml:"system-out,omitempty"`
}

// A Fault says why a case did not pass.
type Fault struct {
	Message string `xml:"message,attr"`
	Details string `xml:",chardata"`
}

// Seconds is how long something took.
type Seconds time.Duration

// MarshalText writes three decimals, which is the most that Surefire's schema takes.
func (s Seconds) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, time.Duration(s).Seconds(), 'f', 3, 64), nil
}

func (n *counts) count(c Case) {
	n.Tests++
	n.Time += c.Time
	if c.Failure != nil {
		n.Failures++
	}
	if c.Error != nil {
		n.Errors++
	}
}

// Add adds a suite.
func (r *Report) Add(suiteName string, cases ...Case) {
	suite := testSuite{Name: suiteName, Cases: cases}
	for i, c := range cases {
		cases[i].Class = suiteName
		suite.count(c)
		r.count(c)
	}
	r.Suites = append(r.Suites, suite)
}

// Write writes the report to a file. It does nothing if there is no path.
func (r *Report) Write(path string) error {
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

// Stopped writes the report of a run that cause has stopped, so that an
// earlier one is not taken for its result. It returns cause.
func Stopped(path string, cause error) error {
	if CheckPath(path) != nil {
		return cause
	}
	firstLine, _, _ := strings.Cut(cause.Error(), "\n")
	var report Report
	report.Add("verdict test", Case{Name: "the suites can be run", Error: &Fault{firstLine, cause.Error()}})
	if err := report.Write(path); err != nil {
		// Joined to problems, the second error would not be printed.
		return fmt.Errorf("%s\n%w", cause.Error(), err)
	}
	return cause
}

// CheckPath keeps "verdict test --junit suite.json" from overwriting the suite.
func CheckPath(path string) error {
	namedLikeSuite := source.HasExtension(path, ".json") || source.HasExtension(path, ".jsonl")
	switch {
	case path == "-":
		return errors.New("wants a file, since the results go to standard output")
	case namedLikeSuite && holdsJSON(path):
		return fmt.Errorf("would overwrite %s; name the report first, as in --junit report.xml", words.Quote(path))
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
