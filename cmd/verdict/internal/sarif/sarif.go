// Package sarif writes the problems of a check as SARIF 2.1.0, for code scanning.
package sarif

import (
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/check"
	"github.com/verdict/verdict/lint"
)

const projectURL = "https://github.com/verdict/verdict"

// These types are the part of SARIF 2.1.0 that check writes. Its levels have the
// names of the severities.
type (
	// A Log is a whole report.
	Log struct {
		Schema  string `json:"$schema"`
		Version string `json:"version"`
		Runs    []run  `json:"runs"`
	}
	run struct {
		Tool struct {
			Driver driver `json:"driver"`
		} `json:"tool"`
		ColumnKind       string   `json:"columnKind"`
		NewlineSequences []string `json:"newlineSequences"`
		Results          []result `json:"results"`
	}
	driver struct {
		Name           string       `json:"name"`
		Version        string       `json:"version"`
		InformationURI string       `json:"informationUri"`
		Rules          []descriptor `json:"rules"`
	}
	descriptor struct {
		ID                   string  `json:"id"`
		ShortDescription     message `json:"shortDescription"`
		FullDescription      message `json:"fullDescription"`
		Help                 message `json:"help"`
		HelpURI              string  `json:"helpUri"`
		DefaultConfiguration struct {
			Level verdict.Severity `json:"level"`
		} `json:"defaultConfiguration"`
	}
	result struct {
		RuleID    string           `json:"ruleId"`
		RuleIndex int              `json:"ruleIndex"`
		Level     verdict.Severity `json:"level"`
		Message   message          `json:"message"`
		Locations []location       `json:"locations"`
	}
	location struct {
		PhysicalLocation struct {
			ArtifactLocation struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region region `json:"region"`
		} `json:"physicalLocation"`
	}
	region struct {
		StartLine   int `json:"startLine"`
		StartColumn int `json:"startColumn"`
		EndLine     int `json:"endLine"`
		EndColumn   int `json:"endColumn"` // just past the last character
	}
	message struct {
		Text string `json:"text"`
	}
)

// New describes every rule, and the errors that occur. It reads the text
// of each file to find where its problems end.
func New(version string, problems verdict.Problems, contentsOf func(file string) []byte) Log {
	tool := driver{Name: "verdict", Version: version, InformationURI: projectURL}
	for _, rule := range check.Rules() {
		tool.Rules = append(tool.Rules, describe(rule))
	}
	only := run{ColumnKind: "unicodeCodePoints", NewlineSequences: []string{"\r\n", "\n", "\r"}, Results: []result{}}
	files := map[string]*extents{}
	for _, p := range problems {
		index := slices.IndexFunc(tool.Rules, func(r descriptor) bool { return r.ID == p.Code })
		if index < 0 {
			index = len(tool.Rules)
			rule := lint.Rule{Code: p.Code, Severity: p.Severity, Summary: "The policy cannot be used: " + p.Code + "."}
			tool.Rules = append(tool.Rules, describe(rule))
		}
		if files[p.File] == nil {
			files[p.File] = newExtents(contentsOf(p.File))
		}
		var at location
		at.PhysicalLocation.ArtifactLocation.URI = fileURI(p.File)
		at.PhysicalLocation.Region = files[p.File].regionAt(p.Line, p.Column)
		only.Results = append(only.Results, result{p.Code, index, p.Severity, escaped(p.Message), []location{at}})
	}
	only.Tool.Driver = tool
	return Log{"https://json.schemastore.org/sarif-2.1.0.json", "2.1.0", []run{only}}
}

// escaper keeps a policy's text from being read as a link or a placeholder.
var escaper = strings.NewReplacer("](", `\](`, "{", "{{", "}", "}}")

func escaped(text string) message { return message{escaper.Replace(text)} }

var severityMeanings = map[verdict.Severity]string{
	verdict.SeverityError:   "No command accepts the file until this is mended.",
	verdict.SeverityWarning: "It probably does not do what was meant.",
	verdict.SeverityNote:    "It is worth a second look, and never fails a check.",
}

func describe(rule lint.Rule) descriptor {
	silence := ""
	if rule.Severity != verdict.SeverityError {
		silence = " To leave it out, pass --ignore " + rule.Code + "."
	}
	page := projectURL + "/blob/main/docs/problems.md#" + check.Heading(rule)
	r := descriptor{
		ID:               rule.Code,
		ShortDescription: escaped(rule.Summary),
		FullDescription:  escaped(rule.Summary + " " + severityMeanings[rule.Severity]),
		Help:             escaped(rule.Summary + silence + " See " + page),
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
