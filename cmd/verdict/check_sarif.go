package main

import (
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/lint"
)

const projectURL = "https://github.com/verdict/verdict"

// These types are the part of SARIF 2.1.0 that check writes. Its levels have the
// names of the severities.
type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver sarifDriver `json:"driver"`
		} `json:"tool"`
		ColumnKind       string        `json:"columnKind"`
		NewlineSequences []string      `json:"newlineSequences"`
		Results          []sarifResult `json:"results"`
	}
	sarifDriver struct {
		Name           string      `json:"name"`
		Version        string      `json:"version"`
		InformationURI string      `json:"informationUri"`
		Rules          []sarifRule `json:"rules"`
	}
	sarifRule struct {
		ID                   string    `json:"id"`
		ShortDescription     sarifText `json:"shortDescription"`
		HelpURI              string    `json:"helpUri"`
		DefaultConfiguration struct {
			Level verdict.Severity `json:"level"`
		} `json:"defaultConfiguration"`
	}
	sarifResult struct {
		RuleID    string           `json:"ruleId"`
		RuleIndex int              `json:"ruleIndex"`
		Level     verdict.Severity `json:"level"`
		Message   sarifText        `json:"message"`
		Locations []sarifLocation  `json:"locations"`
	}
	sarifLocation struct {
		PhysicalLocation struct {
			ArtifactLocation struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region sarifRegion `json:"region,omitzero"`
		} `json:"physicalLocation"`
	}
	sarifRegion struct {
		StartLine   int `json:"startLine"`
		StartColumn int `json:"startColumn"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
)

// newSARIFLog describes every lint rule, and the errors that occur.
func newSARIFLog(problems verdict.Problems) sarifLog {
	driver := sarifDriver{Name: "verdict", Version: version(), InformationURI: projectURL}
	for _, rule := range lint.Rules() {
		driver.Rules = append(driver.Rules, newSARIFRule(rule, rule.Code))
	}
	run := sarifRun{ColumnKind: "unicodeCodePoints", NewlineSequences: []string{"\r\n", "\n", "\r"}, Results: []sarifResult{}}
	for _, p := range problems {
		index := slices.IndexFunc(driver.Rules, func(r sarifRule) bool { return r.ID == p.Code })
		if index < 0 {
			index = len(driver.Rules)
			rule := lint.Rule{Code: p.Code, Severity: p.Severity, Summary: "The policy cannot be used: " + p.Code + "."}
			driver.Rules = append(driver.Rules, newSARIFRule(rule, "errors"))
		}
		var at sarifLocation
		at.PhysicalLocation.ArtifactLocation.URI = fileURI(p.File)
		at.PhysicalLocation.Region = sarifRegion{p.Line, p.Column}
		run.Results = append(run.Results, sarifResult{p.Code, index, p.Severity, sarifText{sarifEscaper.Replace(p.Message)}, []sarifLocation{at}})
	}
	run.Tool.Driver = driver
	return sarifLog{"https://json.schemastore.org/sarif-2.1.0.json", "2.1.0", []sarifRun{run}}
}

// sarifEscaper keeps a policy's text in a message from being read as a link.
var sarifEscaper = strings.NewReplacer("](", `\](`)

func newSARIFRule(rule lint.Rule, heading string) sarifRule {
	r := sarifRule{ID: rule.Code, ShortDescription: sarifText{rule.Summary}, HelpURI: projectURL + "/blob/main/docs/problems.md#" + heading}
	r.DefaultConfiguration.Level = rule.Severity
	return r
}

// fileURI keeps a relative path relative, which is what code scanning wants.
func fileURI(path string) string {
	u := url.URL{Path: filepath.ToSlash(filepath.Clean(path))}
	if filepath.IsAbs(path) {
		u.Scheme, u.Path = "file", "/"+strings.TrimPrefix(u.Path, "/")
	}
	return u.String()
}
