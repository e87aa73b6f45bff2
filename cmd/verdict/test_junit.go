package main

import (
	"encoding/xml"
	"fmt"
	"os"
)

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"` // always 0, but some readers need it
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr"`
	Line    int           `xml:"line,attr"`
	Failure *junitFailure `xml:"failure"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Details string `xml:",chardata"`
}

func writeJUnit(path string, results []suiteResult) error {
	var report junitReport
	for _, s := range results {
		suite := junitSuite{Name: s.Name, junitCounts: junitCounts{Tests: len(s.Cases)}}
		for i, c := range s.Cases {
			test := junitCase{Name: c.Name, Class: s.Name, File: s.File, Line: c.Line}
			if failure := s.failures[i]; failure != nil {
				message := fmt.Sprintf("want %s, got %s", c.Expect, c.Evaluator.Evaluate(c.Request))
				test.Failure = &junitFailure{Message: message, Details: failure.Error()}
				suite.Failures++
			}
			suite.Cases = append(suite.Cases, test)
		}
		report.Suites = append(report.Suites, suite)
		report.Tests += suite.Tests
		report.Failures += suite.Failures
	}
	text, err := xml.MarshalIndent(report, "", "  ")
	if err == nil {
		err = os.WriteFile(path, []byte(xml.Header+string(text)+"\n"), 0o666)
	}
	if err != nil {
		return fmt.Errorf("--junit: %w", err)
	}
	return nil
}
