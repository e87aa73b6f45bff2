// Package review is what the page says about policies apart from any request:
// findings, fixes, the names in the catalogues, and comparisons.
package review

import (
	"github.com/verdict/verdict"
	"github.com/verdict/verdict/lint"
	"github.com/verdict/verdict/playground/engine/decide"
)

// Check returns what "verdict check" finds in a policy.
func Check(text string) (verdict.Problems, error) {
	return append(verdict.Problems{}, lint.Check([]byte(text), decide.ParseOptions()...)...), nil
}

// A Fixed is a policy as "verdict fmt --fix" prints it, or else why it cannot.
type Fixed struct {
	Text    string           `json:"text"`
	Changes verdict.Problems `json:"changes"`
	Errors  verdict.Problems `json:"errors"`
}

// Fix mends a policy and puts it in canonical form.
func Fix(text string) (Fixed, error) {
	fixed, changes, err := lint.Checker{}.Fix([]byte(text), decide.ParseOptions()...)
	return Fixed{string(fixed), append(verdict.Problems{}, changes...), decide.ProblemsOf(err)}, nil
}
