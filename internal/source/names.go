package source

import (
	"regexp"
	"strings"
	"unicode"
)

// nameSlips are the ways of writing an attached name that no caller has, most
// likely. Such a name is still compared as it is, since a service may use any.
var nameSlips = []struct {
	matches func(string) bool
	reason  string
}{
	{func(name string) bool { return name != strings.TrimSpace(name) }, "starts or ends with white space; remove it"},
	{func(name string) bool { return strings.ContainsFunc(name, isInvisible) }, "has a character that does not show; type it again"},
	{func(name string) bool { return strings.ContainsAny(name, "*?＊") }, `has a wildcard, which is plain text here; list each name, or write "*" alone for everyone`},
	{func(name string) bool { return strings.Contains(name, "${") }, "has a variable, which is plain text here; list each name"},
	{isSeveralNames, `looks like several names; write a list, as ["a", "b"]`},
	{regexp.MustCompile(`^["'“‘\[].*["'”’\]]$`).MatchString, "is in quotes or brackets of its own; remove them"},
}

// DoubtAboutName says why an attached name is unlikely to reach any caller, in
// words that follow the name. It returns "" for a plausible one.
func DoubtAboutName(name string) string {
	for _, slip := range nameSlips {
		if slip.matches(name) {
			return slip.reason
		}
	}
	return ""
}

func isInvisible(r rune) bool { return !unicode.IsPrint(r) }

var (
	directoryName = regexp.MustCompile(`^\w+=[^,]+(, ?\w+=[^,]+)+$`) // CN=Alice,OU=Ops
	spacedNames   = regexp.MustCompile(`[/:@]\S*\s+\S+[/:@]`)
)

func isSeveralNames(name string) bool {
	return (strings.ContainsAny(name, ",;，；、") || spacedNames.MatchString(name)) && !directoryName.MatchString(name)
}
