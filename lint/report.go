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

	unlimited bool // by [maxOfOneCode]
}

type finding struct {
	row     *row
	node    *jsontree.Node
	offset  int
	message string

	// remedy, unless it is empty, is a string that is certain to be right in place of
	// the node, and that changes no decision.
	remedy string
}

func (r *report) start(row *row) { r.row, r.seen = row, nil }

// isFull reports whether further findings of this rule would be dropped.
func (r *report) isFull() bool { return !r.unlimited && len(r.seen) > maxOfOneCode }

// atValue and atName add a finding, unless the message is empty.
func (r *report) atValue(n *jsontree.Node, message string) { r.add(n, n.Offset, message) }
func (r *report) atName(n *jsontree.Node, message string)  { r.add(n, n.NameOffset, message) }

// mendable is like atValue, for a finding that has a remedy.
func (r *report) mendable(n *jsontree.Node, message, remedy string) {
	before := len(r.findings)
	if r.atValue(n, message); len(r.findings) > before {
		r.findings[before].remedy = remedy
	}
}

func (r *report) add(n *jsontree.Node, offset int, message string) {
	if message == "" || r.seen[offset] || r.isFull() {
		return
	}
	if r.seen == nil {
		r.seen = map[int]bool{}
	}
	if !r.unlimited && len(r.seen) == maxOfOneCode {
		message = fmt.Sprintf("more than %d problems of this kind; the rest are not shown", maxOfOneCode)
	}
	r.seen[offset] = true
	r.findings = append(r.findings, finding{row: r.row, node: n, offset: offset, message: message})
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
