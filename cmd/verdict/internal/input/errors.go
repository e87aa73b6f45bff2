package input

import (
	"io"
	"regexp"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/document"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
)

// A UsageError says that the call is wrong, and not a file.
type UsageError string

func (e UsageError) Error() string { return string(e) }

// An Error is problems, with the reader that has the text they are in.
type Error struct {
	in       *Reader
	problems verdict.Problems
}

func (e *Error) Error() string { return e.in.WithHints(e.problems).Error() }
func (e *Error) Unwrap() error { return e.problems }

// Print prints each problem with its hint and its line.
func (e *Error) Print(w io.Writer) { e.in.PrintProblems(w, e.in.WithHints(e.problems)) }

// Fail returns problems as an [Error], or nil if there are none.
func (in *Reader) Fail(problems verdict.Problems) error {
	if len(problems) == 0 {
		return nil
	}
	return &Error{in, problems}
}

// Wrap is Fail for the problems in an error.
func (in *Reader) Wrap(err error) error { return in.Fail(source.ProblemsOf(err)) }

// WithHints adds to each message the flag that may mend its problem.
func (in *Reader) WithHints(problems verdict.Problems) verdict.Problems {
	hinted := slices.Clone(problems)
	for i, p := range hinted {
		hinted[i] = in.WithHint(p)
	}
	return hinted
}

// WithHint is WithHints for one problem.
func (in *Reader) WithHint(p verdict.Problem) verdict.Problem {
	if hint := in.hint(p); hint != "" {
		p.Message += " (" + hint + ")"
	}
	return p
}

func (in *Reader) hint(p verdict.Problem) string {
	switch {
	case p.Code == jsontree.CodeNotUTF8:
		return "if it is GBK or GB18030, pass --encoding gb18030"
	case p.Code == source.CodeTooLarge && !in.refused[p.File]: // the limits of other formats are fixed
		return "--max-size changes the limit"
	case document.LacksVersion(p.Message) && in.mayBeAWS(p.File):
		return "AWS reads a policy without one as 2008-10-17; to do the same, pass --dialect aws"
	}
	return ""
}

var scheme = regexp.MustCompile(`\b[a-z]+:`)

// mayBeAWS reports whether nothing in the call or in a file points to another cloud.
func (in *Reader) mayBeAWS(file string) bool {
	namesAnotherCloud := func(prefix []byte) bool {
		d := dialect.ByScheme(string(prefix))
		return d != nil && d.Name != string(verdict.AWS)
	}
	return in.Dialect == "" && !in.metAnotherCloud && !slices.ContainsFunc(scheme.FindAll(in.Contents(file), -1), namesAnotherCloud)
}

// PrintProblems prints each problem with its line and a caret.
func (in *Reader) PrintProblems(w io.Writer, problems verdict.Problems) {
	type place struct {
		file string
		line int
	}
	files, shown := map[string][]string{}, map[place]*terminal.Line{}
	for _, p := range problems {
		lines, ok := files[p.File]
		if !ok && p.Line > 0 {
			if data := in.Contents(p.File); !in.Embedded.HoldsSecrets(p.File, data) {
				lines = Lines(data)
			}
			files[p.File] = lines
		}
		at := place{p.File, p.Line}
		if shown[at] == nil && p.Line > 0 && p.Line <= len(lines) {
			shown[at] = terminal.NewLine(lines[p.Line-1])
		}
		terminal.PrintProblem(w, p, shown[at])
	}
}
