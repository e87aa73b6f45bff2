package check

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/lint"
)

// fileRules are about what could be read, and not about a policy.
var fileRules = []lint.Rule{
	{Code: source.CodeAttachedNobody, Severity: verdict.SeverityWarning,
		Summary: "A name in attachments.json is unlikely to be that of any caller."},
	{Code: source.CodePassedOver, Severity: verdict.SeverityWarning,
		Summary: "A file looks like a policy, but is not read because of its name."},
	{Code: iac.CodeUnread, Severity: verdict.SeverityWarning,
		Summary: "A part of a policy, or a module, could not be read and is not checked."},
	{Code: iac.CodeUnknown, Severity: verdict.SeverityNote,
		Summary: "A part of a policy is known only to the deployment, and is not checked."},
}

var unusedIgnoreRule = lint.Rule{
	Code: codeUnusedIgnore, Severity: verdict.SeverityNote, Summary: "A place that is ignored has nothing to silence.",
}

// Rules returns every kind of warning and note that a check can give.
func Rules() []lint.Rule { return append(slices.Concat(lint.Rules(), fileRules), unusedIgnoreRule) }

// Codes returns the codes of the [Rules].
func Codes() (codes []string) {
	for _, rule := range Rules() {
		codes = append(codes, rule.Code)
	}
	return codes
}

// Heading returns the anchor under which docs/problems.md explains a rule.
func Heading(rule lint.Rule) string {
	switch {
	case rule.Severity == verdict.SeverityError:
		return "errors"
	case slices.ContainsFunc(fileRules, func(r lint.Rule) bool { return r.Code == rule.Code }):
		return "warnings-about-files"
	}
	return rule.Code
}
