// Package inventory lists the policies inside other files.
package inventory

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
)

// An Entry is one policy. It has either Policy or Unknown.
type Entry struct {
	Address string          `json:"address"`
	File    string          `json:"file"`
	Line    int             `json:"line"`
	Dialect verdict.Dialect `json:"dialect,omitempty"`
	Use     iac.Use         `json:"use,omitempty"`
	Policy  json.RawMessage `json:"policy,omitempty"`
	Unknown string          `json:"unknown,omitempty"`
	Name    string          `json:"-"` // as other commands take it
}

// List returns the policies in what args name, or with before those of a plan as they
// are before it is applied. It warns of the parts that it could not search. The
// problems are those of the files that it could not read.
func List(in *input.Reader, args []string, before bool) (entries []Entry, problems verdict.Problems) {
	// An override file and the file that it changes both have the policy.
	entries, seen := []Entry{}, map[string]bool{}
	for _, arg := range args {
		found, wrong := in.Find(arg)
		problems = append(problems, wrong...)
		for _, f := range found {
			in.PrintProblems(in.ErrOrStderr(), in.WithHints(f.Skipped))
			policies := f.Policies
			if before {
				policies = f.Before
			}
			for _, p := range policies {
				if key := fmt.Sprint(p.Position()) + p.Address; !seen[key] {
					seen[key] = true
					entries = append(entries, newEntry(p))
				}
			}
		}
	}
	return entries, problems
}

func newEntry(p *iac.Policy) Entry {
	entry := Entry{Address: p.Address, Dialect: p.Dialect, Use: p.Use, Unknown: p.Unknown(), Name: p.Name()}
	entry.File, entry.Line = p.Entry()
	document := bytes.TrimPrefix(p.JSON(), []byte("\ufeff"))
	if json.Valid(document) {
		entry.Policy = document
	} else if entry.Unknown == "" {
		entry.Unknown = "the document is not valid JSON; 'verdict check' shows where"
	}
	return entry
}
