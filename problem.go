package verdict

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

// A Problem is one thing wrong with a policy.
type Problem struct {
	File string `json:"file,omitempty"` // the policy's Name

	// Line and Column count from 1, and Column counts characters. Both are 0 for
	// a policy that was built in Go.
	Line   int `json:"line"`
	Column int `json:"column"`

	// Pointer is as in RFC 6901, and empty for the whole document. It stops short
	// of a name that would take it over 1,024 bytes.
	Pointer string `json:"pointer"`

	Severity Severity `json:"severity"`
	Code     string   `json:"code"` // stable, for programs; listed in docs/problems.md
	Message  string   `json:"message"`
}

// A Severity says how much a [Problem] matters. [Parse] and [Compile] report
// only errors.
type Severity string

// The severities.
const (
	SeverityError   Severity = "error"   // the policy cannot be used
	SeverityWarning Severity = "warning" // it probably does not do what was meant
	SeverityNote    Severity = "note"    // it is worth a second look
)

// Error returns "file:line:column: message". A problem without a line is placed
// by its pointer.
func (p Problem) Error() string {
	var place []string
	if p.File != "" {
		place = append(place, p.File)
	}
	if p.Line > 0 {
		place = append(place, fmt.Sprintf("%d:%d", p.Line, p.Column))
	} else if p.Pointer != "" {
		place = append(place, p.Pointer)
	}
	if place == nil {
		return p.Message
	}
	return words.Printable(strings.Join(place, ":")) + ": " + p.Message
}

// Problems is the error of [Parse] and [Compile], in the order of the text. Find
// it with [errors.As]. After 100 problems, a last one says that there are more.
type Problems []Problem

// Error returns each problem on a line of its own.
func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.Error()
	}
	return strings.Join(lines, "\n")
}

const (
	maxProblems = document.MaxShown
	maxPointer  = 1024
)

// problemsIn places faults in the text of their document.
func problemsIn(doc *jsontree.Document, file string, faults []jsontree.Fault) Problems {
	problems := make(Problems, len(faults))
	for i, f := range faults {
		line, column := doc.Locate(f.Offset)
		problems[i] = Problem{file, line, column, shortPointer(f.Pointer), SeverityError, f.Code, f.Message}
	}
	return problems.capped()
}

// problems checks a policy whose text is not at hand.
func (p *Policy) problems(sets *dialect.ActionSets) (problems Problems) {
	d := dialect.ByVersion(p.Version)
	if d == nil {
		return Problems{p.problem(dialect.Fault{
			Path: []string{string(dialect.Version)}, Code: dialect.CodeUnknownVersion,
			Message: dialect.UnknownVersion("unknown version " + words.Quote(p.Version)),
		})}
	}
	faults := p.check(d, sets, nil)
	for _, f := range faults[:min(len(faults), maxProblems+1)] {
		problems = append(problems, p.problem(f))
	}
	return problems
}

// problemsUnder parses the JSON of a sound policy, so that each option means just what it
// means to Parse.
func (p *Policy) problemsUnder(options []func(*parseOptions)) (problems Problems) {
	opts := []ParseOption{WithMaxSize(math.MaxInt)} // Compile has no limit of its own
	for _, opt := range options {
		opts = append(opts, opt)
	}
	_, err := Parse(p.json(), opts...)
	if !errors.As(err, &problems) {
		return nil
	}
	// The lines of that JSON would mean nothing to the caller.
	for i, found := range problems {
		path := strings.Split(found.Pointer, "/")[1:]
		problems[i] = p.problem(dialect.Fault{Path: path, Code: found.Code, Message: found.Message})
	}
	return problems
}

// problem places f by its pointer, and at the start of its statement.
func (p *Policy) problem(f dialect.Fault) Problem {
	problem := Problem{File: p.Name, Severity: SeverityError, Code: f.Code, Message: f.Message}
	problem.Pointer = shortPointer(jsontree.PointerOf(f.Path))
	if len(f.Path) > 1 && strings.EqualFold(f.Path[0], string(dialect.Statements)) {
		i, _ := strconv.Atoi(f.Path[1])
		problem.Line, problem.Column = p.Statements[i].Line, p.Statements[i].Column
	}
	return problem
}

// shortPointer keeps a huge name from being repeated in every problem under it.
func shortPointer(pointer string) string {
	if len(pointer) <= maxPointer {
		return pointer
	}
	return strings.Clone(pointer[:strings.LastIndexByte(pointer[:maxPointer+1], '/')])
}

// capped cuts a long list short, and says so in its last entry.
func (ps Problems) capped() Problems {
	if len(ps) <= maxProblems {
		return ps
	}
	last := &ps[maxProblems]
	last.Code = "too-many-problems"
	last.Message = fmt.Sprintf("more than %d problems; the rest are not shown", maxProblems)
	return ps[:maxProblems+1]
}
