package check

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/codes"
	"github.com/verdict/verdict/lint"
)

// Rules returns every kind of warning and note that a check can give.
func Rules() []lint.Rule {
	rules := lint.Rules()
	for _, code := range codes.Warnings.Codes {
		rule := lint.Rule{Code: code.Name, Severity: verdict.SeverityWarning, Summary: code.Summary}
		if code.IsNote {
			rule.Severity = verdict.SeverityNote
		}
		if code.Name != "report-only" { // only a gateway gives it
			rules = append(rules, rule)
		}
	}
	return rules
}

// Codes returns the codes of the [Rules].
func Codes() (names []string) {
	for _, rule := range Rules() {
		names = append(names, rule.Code)
	}
	return names
}

// Heading returns the anchor under which docs/problems.md explains a rule.
func Heading(rule lint.Rule) string {
	switch {
	case rule.Severity == verdict.SeverityError:
		return "errors"
	case slices.ContainsFunc(codes.Warnings.Codes, func(c codes.Code) bool { return c.Name == rule.Code }):
		return "warnings-about-files"
	}
	return rule.Code
}
