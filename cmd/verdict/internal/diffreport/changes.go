package diffreport

import (
	"fmt"
	"io"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/plandiff"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/diff"
	"github.com/verdict/verdict/internal/words"
)

func printPlan(w io.Writer, report plandiff.Report) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s (%s)\n%s\n", terminal.Paint(w, terminal.Bold, report.Relation.String()), meaningOf(report), countChanges(report))
	for _, change := range report.Changes {
		relation := terminal.Paint(w, terminal.Bold, change.Result.Relation.String())
		fmt.Fprintf(&out, "\n%s: %s (%s)\n", words.Printable(change.Address), relation, describeChange(change))
		for line := range strings.Lines(evidenceOf(w, change)) {
			if line != "\n" {
				out.WriteString("  ")
			}
			out.WriteString(line)
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func countChanges(report plandiff.Report) string {
	count := func(n int, one, many string) string {
		if n == 1 {
			return "1 " + one
		}
		return fmt.Sprint(n, " ", many)
	}
	text := count(len(report.Changes), "change", "changes") + ", " + count(report.Unchanged, "policy", "policies") + " unchanged"
	if report.NotJudged > 0 {
		text += ", " + count(report.NotJudged, "other change", "other changes") + " not judged"
	}
	return text
}

// partMeanings claim nothing of the changes that were not judged.
var partMeanings = map[diff.Relation]string{
	diff.Same:     "what was judged neither gains nor loses a request",
	diff.Wider:    "what was judged gains some requests and loses none",
	diff.Narrower: "what was judged loses some requests and gains none",
}

func meaningOf(report plandiff.Report) string {
	if meaning, ok := partMeanings[report.Relation]; ok && report.NotJudged > 0 {
		return meaning
	}
	return relationMeanings[report.Relation]
}

func describeChange(change plandiff.Change) string {
	text := string(change.Kind)
	if change.Layer != "" {
		text += ", " + string(change.Layer) + " layer"
	}
	if change.Accepted {
		text += ", accepted"
	}
	return text
}

func evidenceOf(w io.Writer, change plandiff.Change) string {
	var out strings.Builder
	if change.Note != "" {
		out.WriteString(words.Printable(change.Note) + "\n")
	}
	writeEvidence(&out, w, change.Result)
	return strings.TrimPrefix(out.String(), "\n")
}
