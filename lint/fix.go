package lint

import (
	"cmp"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/canonical"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

// Fix does what "verdict fmt --fix" does. It mends pasted text, applies each
// suggestion that is certain and changes no decision, and returns the policy in
// canonical form, out of any envelope. So it never corrects a misspelt action.
//
// The changes are notes, placed in data, with the codes of the problems that they
// mend. The error is that of [verdict.Parse], for what could not be mended.
func (c Checker) Fix(data []byte, opts ...verdict.ParseOption) (text []byte, changes verdict.Problems, err error) {
	var p *policy
	rewritten, err := canonical.Rewrite(data, true, func(mended []byte) (jsontree.Node, string, error) {
		var err error
		if p, err = c.readPolicy(mended, opts); err != nil {
			return jsontree.Node{}, "", err
		}
		changes = p.applyRemedies()
		return p.Tree.Root, p.Written.Version, nil
	})
	if err != nil {
		return nil, nil, err
	}
	for _, m := range rewritten.Changes {
		changes = append(changes,
			verdict.Problem{File: p.Written.Name, Line: m.Line, Column: m.Column, Code: m.Code, Message: m.Message})
	}
	for i := range changes {
		changes[i].Severity = verdict.SeverityNote
	}
	slices.SortStableFunc(changes, func(a, b verdict.Problem) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
	return rewritten.Text, changes, nil
}

// applyRemedies changes the policy's tree, and says how.
func (p *policy) applyRemedies() verdict.Problems {
	r := report{policy: p, unlimited: true}
	r.examine()
	r.findings = slices.DeleteFunc(r.findings, func(f finding) bool { return f.remedy == "" })
	for i, f := range r.findings {
		old := f.node.Text
		if f.node.Kind == jsontree.String {
			old = words.Quote(old)
		}
		r.findings[i].message = "replaced " + old + " with " + words.Quote(f.remedy)
		f.node.Kind, f.node.Text = jsontree.String, f.remedy
	}
	return r.problems()
}
