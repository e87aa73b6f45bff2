package dbexport

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/verdict/verdict/internal/words"
	"github.com/verdict/verdict/policydb"
)

type listedSet struct {
	Set      string            `json:"set"`
	Revision policydb.Revision `json:"revision"`
	Policies []listedPolicy    `json:"policies"`
}

type listedPolicy struct {
	Name       string          `json:"name"`
	Text       string          `json:"text,omitempty"`
	AttachedTo json.RawMessage `json:"attachedTo,omitempty"`
}

// List prints the policies of a set with their attachments. JSON has the set's revision too.
func List(out io.Writer, set string, revision policydb.Revision, policies []policydb.Policy, asJSON bool) error {
	listed := listedSet{set, revision, []listedPolicy{}}
	for _, p := range policies {
		listed.Policies = append(listed.Policies, listedPolicy{Name: p.Name, AttachedTo: attachment(p)})
	}
	if asJSON {
		return json.NewEncoder(out).Encode(listed)
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, p := range listed.Policies {
		fmt.Fprintf(table, "%s\t%s\n", words.Printable(p.Name), words.Printable(string(p.AttachedTo)))
	}
	return table.Flush()
}
