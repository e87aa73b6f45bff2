package lint

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

// templateVariable matches what a template fills in before the cloud sees the policy.
var templateVariable = lazily(
	`\$\{\s*((var|local|module|each)\.|data\.\w+\.|(aws|alicloud|tencentcloud)_\w+\.|AWS::|Token\[)[^}]*\}|` +
		`\{\{[^{}]*\}\}`)

// blanks are what a person fills in. Each is tried only on text that has one of its
// signs, and its last group is the blank.
var blanks = []struct {
	signs []string
	form  pattern
}{
	{[]string{"<"}, lazily(`<[^<>]+>`)},
	{[]string{"{"}, lazily(`(?:^|[^$])(\{[\w -]+\})`)},
	{[]string{"$"}, lazily(`\$[A-Z][A-Z_]{2,}\b`)},
	{[]string{"%"}, lazily(`(%[sd])(?:$|[/:])`)},
	{[]string{"your", "Your", "YOUR"}, lazily(`(?i)\byour[-_](?:bucket|account|role|user|region|app)\w*`)},
	{[]string{"ID", "NAME"}, lazily(`\b(?:ACCOUNT|BUCKET|ROLE|USER|APP)[-_](?:ID|NAME)\b`)},
}

// findPlaceholder returns the part of text that someone forgot to fill in, or "".
func findPlaceholder(text string) string {
	if strings.Contains(text, "{") {
		if found := templateVariable().FindString(text); found != "" {
			return found
		}
	}
	for _, blank := range blanks {
		if !slices.ContainsFunc(blank.signs, func(sign string) bool { return strings.Contains(text, sign) }) {
			continue
		}
		// These two are the names of versions at AWS.
		if m := blank.form().FindStringSubmatch(text); m != nil && m[0] != "$LATEST" && m[0] != "$DEFAULT" {
			return m[len(m)-1]
		}
	}
	return ""
}

func placeholders(p *policy, s *statement, r *report) {
	check := func(entries []*jsontree.Node, fillsVariables bool) {
		for _, entry := range entries {
			found := findPlaceholder(entry.Text)
			// Where ${...} is not filled in, plain-variable says so. A user's own names may hold anything.
			isPlainVariable := !fillsVariables && strings.HasPrefix(found, "${")
			if found != "" && !isPlainVariable && (!s.own || templateVariable().MatchString(found)) {
				r.atValue(entry, about(entry.Text,
					"has the placeholder "+words.Quote(found)+", which nothing fills in; write the real value"))
			}
		}
	}
	fillsVariables := p.cloud == aws && p.Written.Version != awsWithoutVariables
	if s == &p.statements[0] {
		check(p.Principal.Entries, false)
	}
	check(s.Principal.Entries, false)
	check(s.Resource.Entries, fillsVariables)
	for _, c := range s.Conditions {
		check(c.Values, fillsVariables)
	}
}
