package main

import (
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/source"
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
		FullDescription      sarifText `json:"fullDescription"`
		Help                 sarifText `json:"help"`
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
			Region sarifRegion `json:"region"`
		} `json:"physicalLocation"`
	}
	sarifRegion struct {
		StartLine   int `json:"startLine"`
		StartColumn int `json:"startColumn"`
		EndLine     int `json:"endLine"`
		EndColumn   int `json:"endColumn"` // just past the last character
	}
	sarifText struct {
		Text string `json:"text"`
	}
)

// newSARIFLog describes every rule, and the errors that occur. It reads the text
// of each file to find where its problems end.
func newSARIFLog(problems verdict.Problems, contentsOf func(file string) []byte) sarifLog {
	driver := sarifDriver{Name: "verdict", Version: version(), InformationURI: projectURL}
	for _, rule := range checkRules() {
		driver.Rules = append(driver.Rules, newSARIFRule(rule))
	}
	run := sarifRun{ColumnKind: "unicodeCodePoints", NewlineSequences: []string{"\r\n", "\n", "\r"}, Results: []sarifResult{}}
	var text *extents
	for i, p := range problems {
		index := slices.IndexFunc(driver.Rules, func(r sarifRule) bool { return r.ID == p.Code })
		if index < 0 {
			index = len(driver.Rules)
			rule := lint.Rule{Code: p.Code, Severity: p.Severity, Summary: "The policy cannot be used: " + p.Code + "."}
			driver.Rules = append(driver.Rules, newSARIFRule(rule))
		}
		if i == 0 || p.File != problems[i-1].File {
			text = newExtents(contentsOf(p.File))
		}
		var at sarifLocation
		at.PhysicalLocation.ArtifactLocation.URI = fileURI(p.File)
		at.PhysicalLocation.Region = text.regionAt(p.Line, p.Column)
		run.Results = append(run.Results, sarifResult{p.Code, index, p.Severity, newSARIFText(p.Message), []sarifLocation{at}})
	}
	run.Tool.Driver = driver
	return sarifLog{"https://json.schemastore.org/sarif-2.1.0.json", "2.1.0", []sarifRun{run}}
}

// sarifEscaper keeps a policy's text from being read as a link or a placeholder.
var sarifEscaper = strings.NewReplacer("](", `\](`, "{", "{{", "}", "}}")

func newSARIFText(text string) sarifText { return sarifText{sarifEscaper.Replace(text)} }

var severityMeanings = map[verdict.Severity]string{
	verdict.SeverityError:   "No command accepts the file until this is mended.",
	verdict.SeverityWarning: "It probably does not do what was meant.",
	verdict.SeverityNote:    "It is worth a second look, and never fails a check.",
}

func newSARIFRule(rule lint.Rule) sarifRule {
	heading, silence := rule.Code, " To leave it out, pass --ignore "+rule.Code+"."
	switch {
	case rule.Severity == verdict.SeverityError:
		heading, silence = "errors", ""
	case rule.Code == source.CodePassedOver, rule.Code == source.CodeAttachedNobody, rule.Code == iac.CodeUnknown, rule.Code == iac.CodeUnread:
		heading = "warnings-about-files"
	}
	page := projectURL + "/blob/main/docs/problems.md#" + heading
	r := sarifRule{
		ID:               rule.Code,
		ShortDescription: newSARIFText(rule.Summary),
		FullDescription:  newSARIFText(rule.Summary + " " + severityMeanings[rule.Severity]),
		Help:             newSARIFText(rule.Summary + silence + " See " + page),
		HelpURI:          page,
	}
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
