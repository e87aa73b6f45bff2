package diffreport

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/verdict/verdict/cmd/verdict/internal/plandiff"
	"github.com/verdict/verdict/internal/words"
)

// GitHub refuses a comment of more than 65,536 characters.
const (
	maxTable    = 20_000
	maxEvidence = 40_000
)

// printMarkdown writes a comment for a pull request. The changes that fail a gate
// come first, so they are the last to be cut.
func printMarkdown(w io.Writer, report plandiff.Report) error {
	changes := slices.Clone(report.Changes)
	slices.SortStableFunc(changes, func(a, b plandiff.Change) int {
		order := map[bool]int{true: 1}
		return order[a.Result.Relation.Within()] - order[b.Result.Relation.Within()]
	})
	var table, evidence strings.Builder
	cutRows, cutEvidence := 0, 0
	for _, change := range changes {
		address, relation := "<code>"+EscapeMarkdown(words.Printable(change.Address))+"</code>", change.Result.Relation.String()
		if !change.Result.Relation.Within() {
			relation = "**" + relation + "**"
		}
		if row := fmt.Sprintf("| %s | %s | %s |\n", address, describeChange(change), relation); table.Len()+len(row) <= maxTable {
			table.WriteString(row)
		} else {
			cutRows++
		}
		text := strings.TrimSuffix(evidenceOf(io.Discard, change), "\n")
		details := fmt.Sprintf("\n<details><summary>%s is %v</summary>\n\n<pre>%s</pre>\n\n</details>\n", address, change.Result.Relation, EscapeMarkdown(text))
		switch {
		case text == "":
		case evidence.Len()+len(details) <= maxEvidence:
			evidence.WriteString(details)
		default:
			cutEvidence++
		}
	}

	var out strings.Builder
	meaning := meaningOf(report)
	fmt.Fprintf(&out, "### Policies: %v\n\n%s%s: %s.\n", report.Relation, strings.ToUpper(meaning[:1]), meaning[1:], countChanges(report))
	if table.Len() > 0 {
		out.WriteString("\n| Address | Change | Relation |\n| --- | --- | --- |\n" + table.String())
	}
	out.WriteString(evidence.String())
	if cutRows+cutEvidence > 0 {
		fmt.Fprintf(&out, "\nFor lack of room, this leaves out %d rows and the examples of %d changes. `--format text` has them all.\n", cutRows, cutEvidence)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// EscapeMarkdown makes text plain inside a code or pre element, where GitHub sees
// no mentions and no emoji. Character references mean the same in HTML and in
// Markdown, so it does not matter which of them a renderer takes the place for.
func EscapeMarkdown(text string) string {
	inWord := func(i int) bool {
		return i >= 0 && i < len(text) && text[i] < unicode.MaxASCII && (unicode.IsLetter(rune(text[i])) || unicode.IsDigit(rune(text[i])))
	}
	var out strings.Builder
	for i, r := range text {
		switch {
		case r == '<':
			out.WriteString("&lt;")
		case r == '>':
			out.WriteString("&gt;")
		case r == '&':
			out.WriteString("&amp;")
		case r == '@':
			out.WriteString("&#64;<wbr>") // an address becomes a link even if it is escaped
		case strings.ContainsRune("\\`*[]|~$", r),
			r == '_' && (!inWord(i-1) || !inWord(i+1)),
			r == ':' && strings.HasPrefix(text[i:], "://"),
			r == '.' && strings.EqualFold(text[max(0, i-3):i], "www"):
			fmt.Fprintf(&out, "&#%d;", r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}
