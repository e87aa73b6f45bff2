// Package review is what the page says about policies apart from any request:
// findings, fixes, the names in the catalogues, and comparisons.
package review

import (
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/lint"
	"github.com/verdict/verdict/playground/engine/decide"
)

// Check returns the warnings and notes of "verdict check" about a policy in its layer, which
// may be "". Pasted text is checked as if it were mended. Its errors are left to [decide.Decide].
func Check(p decide.Policy) (verdict.Problems, error) {
	data := []byte(p.Text)
	doc, mends, _ := jsontree.ReadMending(data, jsontree.PolicyDepth)
	if len(mends) > 0 {
		data = jsontree.Mended(doc.Text, mends)
	}
	opts := append(decide.ParseOptions(), useOf(p.Layer))
	found := lint.Check(data, append(opts, kindOf(p.Layer))...)

	// A policy of the wrong kind is still decided by, so it gets a warning beside the others.
	problems := verdict.Problems{}
	for _, problem := range found {
		if problem.Code == dialect.CodeWrongKind {
			problem.Severity = verdict.SeverityWarning
			problems = append(problems, problem)
		}
	}
	if len(problems) > 0 {
		found = lint.Check(data, opts...)
	}
	isError := func(p verdict.Problem) bool { return p.Severity == verdict.SeverityError }
	return append(problems, slices.DeleteFunc(found, isError)...), nil
}

// kindOf returns nil for a control policy, which may or may not name a principal.
func kindOf(layer verdict.Layer) verdict.ParseOption {
	switch layer {
	case verdict.ResourceLayer:
		return verdict.WithKind(verdict.ResourcePolicy)
	case verdict.IdentityLayer, verdict.BoundaryLayer, verdict.SessionLayer:
		return verdict.WithKind(verdict.IdentityPolicy)
	}
	return nil
}

func useOf(layer verdict.Layer) verdict.ParseOption {
	return func(o *option.Parse) {
		o.IsCeiling = layer == verdict.BoundaryLayer || layer == verdict.SessionLayer || layer == verdict.ControlLayer
		if layer == verdict.ControlLayer {
			o.Use = option.Control
		}
	}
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
