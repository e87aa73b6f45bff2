// Package diffreport prints what 'verdict diff' has found: as text, as a comment
// for a pull request, or as JSON.
package diffreport

import (
	"encoding/json"
	"io"

	"github.com/verdict/verdict/cmd/verdict/internal/plandiff"
	"github.com/verdict/verdict/diff"
)

// Versions prints the comparison of two versions. The format is "text", "markdown" or
// "json", and name is what to call the new version.
func Versions(w io.Writer, format, name string, result diff.Result) error {
	switch format {
	case "json":
		return printJSON(w, result)
	case "markdown":
		change := plandiff.Change{Address: name, Kind: plandiff.Changed, Result: result}
		if result.ReachChanges {
			change.Note = ReachNote
		}
		return printMarkdown(w, plandiff.Report{Relation: result.Relation, Changes: []plandiff.Change{change}})
	}
	return printDiff(w, result)
}

// Changes prints a report on many resources, in a format as for [Versions].
func Changes(w io.Writer, format string, report plandiff.Report) error {
	switch format {
	case "json":
		return printJSON(w, report)
	case "markdown":
		return printMarkdown(w, report)
	}
	return printPlan(w, report)
}

func printJSON(w io.Writer, v any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}
