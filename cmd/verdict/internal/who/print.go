package who

import (
	"fmt"
	"io"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/audit"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/words"
)

// Print writes an answer for people.
func Print(w io.Writer, answer Answer) error {
	var out strings.Builder
	out.WriteString(terminal.Paint(w, terminal.Bold, summarise(answer)) + "\n")
	for _, c := range answer.Callers {
		name := words.Printable(c.Name)
		if c.Name == Everyone {
			name = "everyone"
		}
		out.WriteString("\n" + terminal.Paint(w, terminal.Yellow, name) + "\n")
		if c.Example != nil {
			writeExample(&out, c)
		}
		for _, line := range (audit.Chain{Steps: c.Chain}).Lines() {
			out.WriteString(words.Printable(line) + "\n")
		}
		if c.Unknown != "" {
			fmt.Fprintf(&out, "  not sure: %s\n", words.Printable(c.Unknown))
		}
	}
	switch {
	case answer.Public != nil && *answer.Public:
		out.WriteString("\nthe bucket's policy counts as public\n")
	case answer.Public != nil && answer.Everyone:
		out.WriteString("\nthe bucket's policy does not count as public: its conditions keep strangers out\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func summarise(answer Answer) string {
	sure := 0
	for _, c := range answer.Callers {
		if c.Unknown == "" {
			sure++
		}
	}
	switch unsure := len(answer.Callers) - sure; {
	case answer.Everyone && len(answer.Callers[0].Conditions) > 0:
		return "everyone can, under conditions"
	case answer.Everyone:
		return "everyone can"
	case unsure > 0:
		return fmt.Sprintf("%d of %d callers can, and %d may be able to", sure, answer.Judged, unsure)
	case sure > 0 && answer.Resource:
		return fmt.Sprintf("%d of %d principals can, but not everyone", sure, answer.Judged)
	case sure > 0:
		return fmt.Sprintf("%d of %d callers can", sure, answer.Judged)
	}
	return "nobody can"
}

func writeExample(out *strings.Builder, c Caller) {
	r := c.Request
	fmt.Fprintf(out, "  can   %s on %s\n", terminal.QuoteIfOdd(r.Action), terminal.QuoteIfOdd(r.Resource))
	if c.Name != Everyone {
		r.Principal = nil // it is the name above
	}
	terminal.WriteCallerAndContext(out, r)
	if c.Decision.Policy != "" {
		origin := c.Decision.Origin
		origin.Layer = ""
		fmt.Fprintf(out, "  by    %v\n", origin)
	}
	if c.Group != "" {
		fmt.Fprintf(out, "  from  group %s\n", terminal.QuoteIfOdd(c.Group))
	}
	if c.NeedsIdentity {
		out.WriteString("  if    its own policies allow it too\n")
	}
	for _, condition := range c.Conditions {
		fmt.Fprintf(out, "  if    %v\n", condition)
	}
}
