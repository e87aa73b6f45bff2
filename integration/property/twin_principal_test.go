package property

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
)

// A twinReach is the ways in which a principal matched. Zero is no match.
type twinReach uint8

const (
	reachesDirectly twinReach = 1 << iota
	reachesByRole
	reachesByAccount
	reachesAService
)

func (r twinReach) when(matched bool) twinReach {
	if matched {
		return r
	}
	return 0
}

// entriesOf returns the entries by their key in lower case, "" for the bare form.
func entriesOf(p *verdict.Principal) map[string][]string {
	entries := map[string][]string{"": p.Names}
	for key, names := range p.Keyed {
		entries[asciiLower(key)] = names
	}
	return entries
}

func (w twin) principal(p *verdict.Principal) twinReach {
	match := map[verdict.Dialect]func(key, entry string) twinReach{
		verdict.Alibaba: w.alibabaPrincipal, verdict.Tencent: w.tencentPrincipal,
		verdict.JDCloud: w.jdPrincipal, verdict.AWS: w.awsPrincipal,
	}[w.cloud]
	reach := reachesDirectly.when(p.EmptyList)
	for key, entries := range entriesOf(p) {
		for _, entry := range entries {
			reach |= match(key, entry)
		}
	}
	return reach
}

func (w twin) someName(test func(string) bool) bool {
	return slices.ContainsFunc(w.Principal, test) || slices.ContainsFunc(w.moreNames, test)
}

func (w twin) alibabaPrincipal(key, entry string) twinReach {
	if key == "" {
		return reachesDirectly.when(entry == "*" || w.someName(globOf(entry, "*?").matches))
	}
	if entry == "*" {
		entry = map[string]string{"ram": "acs:ram::*:root", "service": "*.aliyuncs.com", "federated": "acs:ram::*-provider/*"}[key]
	}
	patterns := []string{asciiLower(entry)}
	if m := submatches(`(acs:ram::[^:]+:)root`, patterns[0]); m != nil {
		patterns = append(patterns, m[1]+"user/*", m[1]+"role/*")
	}
	return reachesDirectly.when(slices.ContainsFunc(patterns, func(pattern string) bool {
		return w.someName(func(name string) bool { return globOf(pattern, "*?").matches(asciiLower(name)) })
	}))
}

func (w twin) tencentPrincipal(_, entry string) twinReach {
	if entry == "qcs::cam::anyone:anyone" || entry == "qcs::cam::anonymous:anonymous" {
		return reachesDirectly.when(!w.hidePublic)
	}
	oneSpelling := func(name string) string {
		if m := submatches(`qcs::cam::uin/([^:]+):uin/(.*)`, name); m != nil && m[1] == m[2] {
			return "qcs::cam::uin/" + m[1] + ":root"
		}
		return name
	}
	return reachesDirectly.when(entry == "*" || w.someName(func(name string) bool { return oneSpelling(name) == oneSpelling(entry) }))
}

func (w twin) jdPrincipal(key, entry string) twinReach {
	spelledOut := func(name string) string { return twinRegexp(`[0-9]+`).ReplaceAllString(name, "jrn:iam::$0:root") }
	if key == "service" {
		return (reachesDirectly | reachesAService).when(w.someName(func(name string) bool { return spelledOut(name) == entry }))
	}
	entry = spelledOut(entry)
	reach := reachesDirectly.when(entry == "*" || w.someName(func(name string) bool { return spelledOut(name) == entry }))
	if m := submatches(`(jrn:iam::[0-9]+:)root`, entry); m != nil {
		reach |= reachesByAccount.when(w.someName(func(name string) bool { return strings.HasPrefix(name, m[1]) }))
	}
	return reach
}

// awsAccountOf returns A if name is A or A's root, else "".
func awsAccountOf(name string) string {
	if m := submatches(`([0-9]{12})|arn:[^:]+:iam::([0-9]{12}):root`, name); m != nil {
		return m[1] + m[2]
	}
	return ""
}

func (w twin) awsPrincipal(key, entry string) twinReach {
	if entry == "*" {
		return reachesDirectly
	}
	equal := slices.Contains(w.Principal, entry)
	if account := awsAccountOf(entry); key == "aws" && account != "" {
		return reachesByAccount.when(w.someName(twinRegexp(account + `|arn:[^:]+:(iam|sts)::` + account + `:.*`).MatchString))
	}
	if m := submatches(`arn:([^:]+):iam::([0-9]{12}):role/(?:.*/)?([^/]+)`, entry); key == "aws" && m != nil {
		session := "arn:" + m[1] + ":sts::" + m[2] + ":assumed-role/" + m[3] + "/"
		return reachesByRole.when(equal || w.someName(func(name string) bool { return strings.HasPrefix(name, session) }))
	}
	return reachesDirectly.when(equal)
}

// spares reports whether AWS's NotPrincipal leaves the caller out.
func (w twin) spares(p *verdict.Principal) bool {
	for _, entries := range entriesOf(p) {
		for _, entry := range entries {
			account := awsAccountOf(entry)
			same := func(name string) bool { return name == entry || account != "" && account == awsAccountOf(name) }
			if entry == "*" || w.someName(same) {
				return !w.nobodySpared
			}
		}
	}
	return false
}
