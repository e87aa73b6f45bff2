package iac

import (
	"regexp"
	"slices"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/terraform"
	"github.com/verdict/verdict/internal/jsontree"
)

var (
	typeInText = regexp.MustCompile(`\w+(::\w+)*`)
	keyInText  = regexp.MustCompile(`(\w+)\\*["']?\s*[:={]`)

	// signOfPolicy also finds a letter that is written as an escape, which could hide any word.
	signOfPolicy = regexp.MustCompile(`(?i)\bstatement\\*["']?\s*[:={]|policy_?document|` +
		AdministratorAccess + `|\\(x|u00|u000000)[4-7]`)
)

// mentionsPolicy reports whether text that is not parsed may give a policy: it has a
// statement, or names one of the types together with the property for its policy.
func mentionsPolicy(text string, types map[string][]slot) bool {
	if located.MentionsStatement(text) || signOfPolicy.MatchString(text) {
		return true
	}
	keys := map[string]bool{}
	for _, match := range keyInText.FindAllStringSubmatch(text, -1) {
		keys[match[1]] = true
	}
	for _, name := range typeInText.FindAllString(text, -1) {
		for _, s := range types[templateType(name)] {
			if slices.ContainsFunc(append(s.spellings(), s.legacy...), func(key string) bool { return keys[key] }) {
				return true
			}
		}
	}
	return false
}

// sharedBlock finds the blocks of Terraform that may give a policy to another file.
var sharedBlock = regexp.MustCompile(`\b(module|locals|variable|output)\b[^.]`)

// isHarmless reports whether a fault is none of verdict's business: its file was
// parsed to the end, and has no policy however the fault is understood.
func isHarmless(fault *located.Fault) bool {
	if fault.Code != jsontree.CodeRepeatedMember && fault.Code != located.CodeWrongType {
		return false
	}
	file := fault.At.Source
	if terraform.IsSource(file.Name) && (fault.Code == located.CodeWrongType || sharedBlock.MatchString(file.Text)) {
		return false
	}
	return !mentionsPolicy(file.Text, templateTypes) && !mentionsPolicy(file.Text, terraformTypes)
}
