package check

import (
	"fmt"
	"strings"

	"github.com/verdict/verdict"
)

// A Tally counts problems by their severity.
type Tally map[verdict.Severity]int

// Count tallies problems.
func Count(problems verdict.Problems) Tally {
	tally := Tally{}
	for _, p := range problems {
		tally[p.Severity]++
	}
	return tally
}

// Fails reports whether there is an error, or with strict a warning.
func (t Tally) Fails(strict bool) bool {
	return t[verdict.SeverityError] > 0 || strict && t[verdict.SeverityWarning] > 0
}

// String says "1 error, 2 warnings".
func (t Tally) String() string {
	var parts []string
	for _, severity := range []verdict.Severity{verdict.SeverityError, verdict.SeverityWarning, verdict.SeverityNote} {
		switch n := t[severity]; {
		case n == 1:
			parts = append(parts, fmt.Sprintf("1 %s", severity))
		case n > 1:
			parts = append(parts, fmt.Sprintf("%d %ss", n, severity))
		}
	}
	return strings.Join(parts, ", ")
}
