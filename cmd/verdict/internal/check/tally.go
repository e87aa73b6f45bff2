package check

import (
	"fmt"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
	"github.com/verdict/verdict/internal/source"
)

// Split parts the findings from the problems which say that there was nothing to check.
func Split(problems verdict.Problems) (findings, unchecked verdict.Problems) {
	for _, p := range problems {
		switch p.Code {
		case source.CodeUnreadable, source.CodeNoPolicy, iac.CodeAmbiguous:
			unchecked = append(unchecked, p)
		default:
			findings = append(findings, p)
		}
	}
	return findings, unchecked
}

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
