package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/plandiff"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/diff"
	"github.com/verdict/verdict/internal/words"
)

func (c *diffCall) runPlan(cmd *cobra.Command, args []string) (diff.Relation, error) {
	switch {
	case len(args) > 0:
		return diff.Unknown, usageErrorf(cmd, "--plan holds both versions; leave out OLD and NEW")
	case cmd.Flags().Changed("layer"):
		return diff.Unknown, usageErrorf(cmd, "a plan gives the layer of each policy; leave out --layer")
	case c.allowsOnly:
		return diff.Unknown, usageErrorf(cmd, "--allows-only would pass a plan that removes a deny on which other policies rely; leave it out")
	}
	opts, err := c.options()
	if err != nil {
		return diff.Unknown, err
	}
	plan, err := c.readPlan()
	if err != nil {
		return diff.Unknown, err
	}
	progress := terminal.NewProgress(cmd.ErrOrStderr(), "resources")
	report := plandiff.Compare(plan, plandiff.Options{Parse: c.in.ParseOptions(), Diff: opts, Progress: progress.Update})
	progress.Clear()
	switch out := cmd.OutOrStdout(); c.format {
	case "json":
		err = newJSONEncoder(out).Encode(report)
	case "markdown":
		err = printMarkdown(out, report)
	default:
		err = printPlan(out, report)
	}
	return report.Relation, err
}

// readPlan keeps the text from the input, so that no problem shows a line of it.
func (c *diffCall) readPlan() (*iac.Plan, error) {
	f, err := c.in.Load(c.plan)
	if err != nil {
		return nil, err
	}
	return iac.ReadPlan(f)
}

func printPlan(w io.Writer, report plandiff.Report) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s (%s)\n%s\n", terminal.Paint(w, terminal.Bold, report.Relation.String()), relationMeanings[report.Relation], countChanges(report))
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
	return count(len(report.Changes), "change", "changes") + ", " + count(report.Unchanged, "policy", "policies") + " unchanged"
}

func describeChange(change plandiff.Change) string {
	if change.Layer == "" {
		return string(change.Kind)
	}
	return fmt.Sprintf("%s, %s layer", change.Kind, change.Layer)
}

func evidenceOf(w io.Writer, change plandiff.Change) string {
	var out strings.Builder
	if change.Note != "" {
		out.WriteString(words.Printable(change.Note) + "\n")
	}
	writeEvidence(&out, w, change.Result)
	return strings.TrimPrefix(out.String(), "\n")
}
