package diffreport

import (
	"fmt"
	"io"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/diff"
)

var relationMeanings = map[diff.Relation]string{
	diff.Same:      "no request is gained or lost",
	diff.Wider:     "some requests are gained and none is lost",
	diff.Narrower:  "some requests are lost and none is gained",
	diff.Different: "some requests are gained and some are lost",
	diff.Unknown:   "the comparison could not be settled",
}

// ReachNote is for a result with ReachChanges. JSON has no place for it.
const ReachNote = "note: the versions reach callers in different ways; if this is a resource's policy, compare with --layer resource"

func printDiff(w io.Writer, result diff.Result) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s (%s)\n", terminal.Paint(w, terminal.Bold, result.Relation.String()), relationMeanings[result.Relation])
	if result.ReachChanges {
		fmt.Fprintln(&out, ReachNote)
	}
	writeEvidence(&out, w, result)
	_, err := io.WriteString(w, out.String())
	return err
}

// writeEvidence writes all that follows the relation, in the colours that w takes.
func writeEvidence(out *strings.Builder, w io.Writer, result diff.Result) {
	const maxDoubts = 10
	for _, doubt := range result.Doubts[:min(len(result.Doubts), maxDoubts)] {
		fmt.Fprintf(out, "  %v\n", doubt)
	}
	if more := len(result.Doubts) - maxDoubts; more > 0 {
		fmt.Fprintf(out, "  and %d more, which --json lists\n", more)
	}
	for _, example := range result.Gained {
		writeExample(out, terminal.Paint(w, terminal.Yellow, "gained"), example)
	}
	for _, example := range result.Lost {
		writeExample(out, terminal.Paint(w, terminal.Cyan, "lost"), example)
	}
	if a := result.Actions; a != nil {
		writeActions(out, "gained", a.Gained)
		writeActions(out, "lost", a.Lost)
		writeActions(out, "undecided", a.Undecided)
	}
}

func writeActions(out *strings.Builder, change string, actions []string) {
	if len(actions) == 0 {
		return
	}
	const mostActions, width = 20, 80
	fmt.Fprintf(out, "\nactions %s (%d):\n ", change, len(actions))
	column := 1
	for _, action := range actions[:min(len(actions), mostActions)] {
		name := " " + terminal.QuoteIfOdd(action)
		if column > 1 && column+len(name) > width {
			out.WriteString("\n ")
			column = 1
		}
		out.WriteString(name)
		column += len(name)
	}
	if more := len(actions) - mostActions; more > 0 {
		fmt.Fprintf(out, "\n  and %d more, which --json lists", more)
	}
	out.WriteString("\n")
}

func writeExample(out *strings.Builder, change string, e diff.Example) {
	fmt.Fprintf(out, "\n%s %s on %s\n", change, terminal.QuoteIfOdd(e.Request.Action), terminal.QuoteIfOdd(e.Request.Resource))
	terminal.WriteCallerAndContext(out, e.Request)
	if e.Given != nil {
		fmt.Fprintf(out, "  given %v\n", e.Given)
	}
	fmt.Fprintf(out, "  old   %s\n  new   %s\n", terminal.PrintableLines(e.Old.String()), terminal.PrintableLines(e.New.String()))
}
