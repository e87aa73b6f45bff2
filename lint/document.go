package lint

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/value"
)

// documentRules are about text that adds nothing, and too much text.
var documentRules = []definition{
	{
		code: "never-matches", find: eachStatement(neverMatches), needs: option.Conditions,
		summary: "No request can match a statement.",
		text: "`NotAction`, `NotResource` or `NotPrincipal` excludes everything, or the conditions on one key " +
			"contradict each other: ranges or blocks that do not meet, a text both demanded and ruled out, a " +
			"key both missing and present, or an empty list to choose from. Without a qualifier, a number, " +
			"date, address or Boolean is taken for the key's only value. The rule passes over variables, " +
			"patterns with `?`, two patterns that merely have no text in common, and a key with more than 8 " +
			"conditions, 256 values or 16 KiB of them.",
		example: example{aws, `"Condition": {"DateGreaterThan": {"aws:CurrentTime": "2031-06-01"},
				  "DateLessThan": {"aws:CurrentTime": "2031-01-01"}}`,
			"2031-01", "2032-01"},
	},
	{
		code: "duplicate-statement", find: duplicateStatements, needs: option.OtherStatements,
		summary: "A statement says the same as an earlier one.",
		text:    "Its `Sid` and order do not count, nor letter case where that plays no part.",
		example: example{alibaba, `"Action": "oss:GetObject"},
				{"Action": "oss:getobject"`,
			"getobject", "PutObject"},
	},
	{
		code: "duplicate-entry", isNote: true, find: duplicateEntries,
		summary: "A list has the same entry twice.",
		text:    "That is harmless, unless another was meant.",
		example: example{alibaba, `"Action": ["oss:GetObject", "oss:GetObject"]`, `GetObject"]`, `PutObject"]`},
	},
	{
		code: "too-long", find: tooLong, clouds: allBut(aws), needs: option.OtherStatements,
		summary: "The policy is longer than the cloud accepts.",
		text: "It is counted against [the quota](reading.md#limits), which `verdict.WithQuota` makes the error " +
			"`over-quota`.",
		example: example{alibaba, `"Resource": "acs:oss:*:*:photos/<6144 letters>"`, "<6144 letters>", "*"},
	},
}

func duplicateStatements(p *policy, r *report) {
	// Only statements with the same first action in sorted order are worth a whole fingerprint.
	leasts, counts := make([]string, len(p.statements)), map[string]int{}
	for i, s := range p.statements {
		for j, entry := range s.Action.Entries {
			if action := p.bareAction(entry.Text); j == 0 || action < leasts[i] {
				leasts[i] = action
			}
		}
		counts[leasts[i]]++
	}
	first := map[string]int{}
	for i := range p.statements {
		s := &p.statements[i]
		if counts[leasts[i]] == 1 {
			continue
		}
		key := p.fingerprint(s)
		if earlier, ok := first[key]; ok {
			r.atValue(s.Node, fmt.Sprintf("the statement repeats statement %d, on line %d; "+
				"remove one, or change what was meant to differ",
				earlier+1, p.statements[earlier].Written.Line))
		} else {
			first[key] = i
		}
	}
}

// fingerprint is the same for statements that differ only in their Sid, in order,
// in repeated entries, or in letter case where that plays no part.
func (p *policy) fingerprint(s *statement) string {
	parts := []string{string(s.Written.Effect)}
	add := func(label string, entries []*jsontree.Node, normal func(string) string) {
		texts := make([]string, len(entries))
		for i, entry := range entries {
			texts[i] = strconv.Quote(normal(entry.Text))
		}
		slices.Sort(texts)
		parts = append(parts, strconv.Quote(label)+strings.Join(slices.Compact(texts), ""))
	}
	add(fmt.Sprint("action ", s.Action.Not), s.Action.Entries, p.bareAction)
	add(fmt.Sprint("resource ", s.Resource.Not), s.Resource.Entries, asWritten)
	for _, list := range s.Principal.Lists() {
		add(fmt.Sprint("principal ", s.Principal.Not, value.Lower(list.Name)), document.Leaves(list), asWritten)
	}
	for _, c := range s.Conditions {
		add(c.Op.Name+" "+c.Rule.Key.Name, c.Values, asWritten)
	}
	slices.Sort(parts)
	return strings.Join(parts, "\n")
}

func asWritten(text string) string { return text }

func duplicateEntries(p *policy, r *report) {
	inList := func(entries []*jsontree.Node, normal func(string) string) {
		seen := map[string]bool{}
		for _, entry := range entries {
			text := normal(entry.Text)
			r.atValue(entry, about(entry.Text,
				when(seen[text], "is in this list already; remove it, or write the entry that was meant")))
			seen[text] = true
		}
	}
	inElement := func(e inspect.Element, normal func(string) string) {
		for _, list := range e.Lists() {
			inList(document.Leaves(list), normal)
		}
	}
	inElement(p.Principal, asWritten)
	for _, s := range p.statements {
		inElement(s.Principal, asWritten)
		inElement(s.Action, p.bareAction)
		inElement(s.Resource, asWritten)
		for _, c := range s.Conditions {
			inList(c.Values, asWritten)
		}
	}
}

// tooLong counts as [verdict.WithQuota] does.
func tooLong(p *policy, r *report) {
	for _, f := range document.OverQuota(p.Tree, &p.Dialect.Name) {
		r.atValue(&p.Tree.Root, f.Message+"; split it into several policies")
	}
}
