package dbexport

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/policydb"
)

type record struct {
	Revision policydb.Revision `json:"revision"`
	Recorded bool              `json:"recorded"`
	Time     time.Time         `json:"time,omitzero"`
	Author   string            `json:"author,omitempty"`
	Before   []listedPolicy    `json:"before,omitempty"`
}

// History prints a line for each write, or JSON with the old texts too.
func History(out io.Writer, history []policydb.Record, asJSON bool) error {
	if len(history) == 0 {
		return errors.New("there is no history to show; 'verdict db list' shows the names")
	}
	if asJSON {
		return json.NewEncoder(out).Encode(records(history))
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, r := range history {
		if r.Time.IsZero() {
			fmt.Fprintf(table, "%d\t-\t-\t(not recorded)\n", r.Revision)
			continue
		}
		author := words.Printable(cmp.Or(r.Author, "-"))
		fmt.Fprintf(table, "%d\t%s\t%s\t%s\n", r.Revision, r.Time.Format(time.RFC3339), author, summary(r.Before))
	}
	return table.Flush()
}

func summary(changed []policydb.Policy) string {
	const most = 5
	var names []string
	for _, p := range changed[:min(len(changed), most)] {
		names = append(names, words.Printable(p.Name))
	}
	if len(changed) > most {
		names = append(names, fmt.Sprintf("and %d more", len(changed)-most))
	}
	return cmp.Or(strings.Join(names, ", "), "(no change)")
}

func records(history []policydb.Record) []record {
	all := make([]record, len(history))
	for i, r := range history {
		all[i] = record{Revision: r.Revision, Recorded: !r.Time.IsZero(), Time: r.Time, Author: r.Author}
		for _, p := range r.Before {
			old := listedPolicy{Name: p.Name, Text: string(p.Text)}
			if p.Everyone || p.AttachedTo != nil {
				old.AttachedTo = attachment(p)
			}
			all[i].Before = append(all[i].Before, old)
		}
	}
	return all
}
