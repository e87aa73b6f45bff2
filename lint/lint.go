// Package lint finds what parses but is probably wrong in a policy: an allow that
// is wider than it looks, a deny that a request can slip past, text that can never
// match, and forms that the cloud itself refuses.
//
// Each rule has a stable code. docs/problems.md lists them, with examples. Later
// versions may add rules, and may narrow one or change its severity.
package lint

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
)

// Check returns the problems of one policy document, in the order of the text, or
// nil if there are none. If [verdict.Parse] refuses data with these options, they
// are its errors. Otherwise they are warnings and notes, each of which gives a
// reason and a remedy. Tencent's permid/N needs no action sets here.
//
// After 100 problems with one code, a last one with that code says that there are
// more. So a caller that drops some codes loses nothing of the others.
//
// Time and memory grow in step with the size of data. Check is safe for
// concurrent use.
func Check(data []byte, opts ...verdict.ParseOption) verdict.Problems {
	p, err := readPolicy(data, opts)
	if err != nil {
		var problems verdict.Problems
		if !errors.As(err, &problems) {
			return verdict.Problems{{Severity: verdict.SeverityError, Code: "unreadable", Message: err.Error()}}
		}
		return problems
	}
	var r report
	for i := range table {
		if row := &table[i]; slices.Contains(row.clouds, p.written.Dialect()) {
			r.start(row)
			row.find(p, &r)
		}
	}
	return r.problems(p)
}

// A Rule describes one kind of warning or note.
type Rule struct {
	Code     string
	Severity verdict.Severity
	Summary  string            // one sentence
	Dialects []verdict.Dialect // those that it looks at
}

// Rules returns every rule, sorted by code.
func Rules() []Rule {
	rules := make([]Rule, len(table))
	for i, r := range table {
		rules[i] = Rule{r.code, r.severity, r.summary, slices.Clone(r.clouds)}
	}
	slices.SortFunc(rules, func(a, b Rule) int { return cmp.Compare(a.Code, b.Code) })
	return rules
}

// A row is a rule and the way to find its cases. To add a rule, add a row to one
// of the tables, and a section to docs/problems.md.
type row struct {
	code     string
	severity verdict.Severity
	clouds   []verdict.Dialect
	find     finder
	summary  string
}

var table = slices.Concat(grantRules, nameRules, conditionRules, documentRules, storageRules,
	alibabaRules, tencentRules, jdcloudRules, awsRules)

const (
	warning = verdict.SeverityWarning
	note    = verdict.SeverityNote

	alibaba = verdict.Alibaba
	tencent = verdict.Tencent
	jdcloud = verdict.JDCloud
	aws     = verdict.AWS
)

var everyCloud = on(alibaba, tencent, jdcloud, aws)

func on(clouds ...verdict.Dialect) []verdict.Dialect { return clouds }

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
