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
	policy   *policy
	findings []finding
	rule     *definition
	seen     map[int]bool // the offsets at which rule has a finding

	unlimited bool // by [maxOfOneCode]
}

type finding struct {
	rule    *definition
	node    *jsontree.Node
	offset  int
	message string

	// remedy, unless it is empty, is a string that is certain to be right in place of
	// the node, and that changes no decision.
	remedy string
}

// isFull reports whether further findings of this rule would be dropped.
func (r *report) isFull() bool { return !r.unlimited && len(r.seen) > maxOfOneCode }

// atValue and atName add a finding, unless the message is empty.
func (r *report) atValue(n *jsontree.Node, message string) { r.add(n, n.Offset, message, "") }
func (r *report) atName(n *jsontree.Node, message string)  { r.add(n, n.NameOffset, message, "") }

// mendable is like atValue, for a finding that has a remedy.
func (r *report) mendable(n *jsontree.Node, message, remedy string) {
	r.add(n, n.Offset, message, remedy)
}

func (r *report) add(n *jsontree.Node, offset int, message, remedy string) {
	if message == "" || r.seen[offset] || r.isFull() || r.rule.needs&r.policy.unknownAt(offset) != 0 {
		return
	}
	if r.seen == nil {
		r.seen = map[int]bool{}
	}
	if !r.unlimited && len(r.seen) == maxOfOneCode {
		message = fmt.Sprintf("more than %d problems of this kind; the rest are not shown", maxOfOneCode)
	}
	r.seen[offset] = true
	r.findings = append(r.findings, finding{r.rule, n, offset, message, remedy})
}

// examine runs the rules of the policy's cloud.
func (r *report) examine() {
	for _, d := range r.policy.rules {
		r.rule, r.seen = d, nil
		d.find(r.policy, r)
	}
}

func (r *report) problems() (problems verdict.Problems) {
	p := r.policy
	slices.SortStableFunc(r.findings, func(a, b finding) int { return cmp.Compare(a.offset, b.offset) })
	for _, f := range r.findings {
		line, column := p.Tree.Locate(f.offset)
		problems = append(problems, verdict.Problem{
			File: p.Written.Name, Line: line, Column: column, Pointer: p.Tree.PointerTo(f.node),
			Severity: f.rule.severity(), Code: f.rule.code, Message: f.message,
		})
	}
	return problems
}
