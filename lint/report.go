package lint

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
)

const maxOfOneCode = 100

// A report gathers the findings of one rule after another.
type report struct {
	findings []finding
	row      *row
	seen     map[int]bool // the offsets at which row has a finding
}

type finding struct {
	row     *row
	node    *jsontree.Node
	offset  int
	message string
}

func (r *report) start(row *row) { r.row, r.seen = row, map[int]bool{} }

// atValue and atName add a finding, unless the message is empty.
func (r *report) atValue(n *jsontree.Node, message string) { r.add(n, n.Offset, message) }
func (r *report) atName(n *jsontree.Node, message string)  { r.add(n, n.NameOffset, message) }

func (r *report) add(n *jsontree.Node, offset int, message string) {
	if message == "" || r.seen[offset] || len(r.seen) > maxOfOneCode {
		return
	}
	if len(r.seen) == maxOfOneCode {
		message = fmt.Sprintf("more than %d problems of this kind; the rest are not shown", maxOfOneCode)
	}
	r.seen[offset] = true
	r.findings = append(r.findings, finding{r.row, n, offset, message})
}

func (r *report) problems(p *policy) (problems verdict.Problems) {
	slices.SortStableFunc(r.findings, func(a, b finding) int { return cmp.Compare(a.offset, b.offset) })
	for _, f := range r.findings {
		line, column := p.doc.Locate(f.offset)
		problems = append(problems, verdict.Problem{
			File: p.written.Name, Line: line, Column: column, Pointer: p.doc.PointerTo(f.node),
			Severity: f.row.severity, Code: f.row.code, Message: f.message,
		})
	}
	return problems
}
