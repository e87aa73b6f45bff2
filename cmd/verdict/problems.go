package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// An inputError is problems, with the input that has the text they are in.
type inputError struct {
	in       *input
	problems verdict.Problems
}

func (e *inputError) Error() string { return e.problems.Error() }
func (e *inputError) Unwrap() error { return e.problems }

// fail returns problems as an error, with hints, or nil if there are none.
func (in *input) fail(problems verdict.Problems) error {
	if len(problems) == 0 {
		return nil
	}
	return &inputError{in, in.withHints(problems)}
}

// warn reports what is doubtful in a folder, once.
func (in *input) warn(warnings ...source.Problem) {
	for _, p := range publicProblems(warnings) {
		if p.Severity = verdict.SeverityWarning; slices.Contains(in.warnings, p) {
			continue
		}
		if in.warnings = append(in.warnings, p); !in.keepWarnings {
			printProblem(in.cmd.ErrOrStderr(), p, "")
		}
	}
}

// problemsOf returns any error as problems, and nil as none.
func problemsOf(err error) verdict.Problems {
	var problems verdict.Problems
	if err != nil && !errors.As(err, &problems) {
		return verdict.Problems{{Severity: verdict.SeverityError, Code: "unreadable", Message: err.Error()}}
	}
	return problems
}

func publicProblems(problems source.Problems) verdict.Problems {
	var public verdict.Problems
	for _, p := range problems {
		public = append(public, verdict.Problem(source.As(verdict.SeverityError, p)))
	}
	return public
}

// printProblems prints each problem with its line and a caret.
func (in *input) printProblems(w io.Writer, problems verdict.Problems) {
	files := map[string][]string{}
	for _, p := range in.withHints(problems) {
		lines, ok := files[p.File]
		if !ok && p.Line > 0 {
			if data := in.contentsOf(p.File); !in.embedded.reader.HoldsSecrets(p.File, data) {
				lines = textLines(data)
			}
			files[p.File] = lines
		}
		line := ""
		if p.Line > 0 && p.Line <= len(lines) {
			line = lines[p.Line-1]
		}
		printProblem(w, p, line)
	}
}

// contentsOf returns what was read under a name. A file that another package
// read is read again.
func (in *input) contentsOf(name string) []byte {
	if data, ok := in.contents[name]; ok {
		return data
	}
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	f, err := os.Open(name)
	if err != nil {
		return nil
	}
	defer f.Close()
	r := in.reader()
	r.MaxSize = max(r.MaxSize, 16<<20)
	return r.Read(name, f).Data
}

// textLines decodes a file and splits it as positions count its lines.
func textLines(data []byte) []string {
	doc, _ := jsontree.Read(data, 0)
	return splitLines(doc.Text)
}

func splitLines(text string) []string {
	return strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n")
}

var severityColours = map[verdict.Severity]colour{
	verdict.SeverityError: red, verdict.SeverityWarning: yellow, verdict.SeverityNote: cyan,
}

// printProblem prints "file:line:column: message", and then the line that p is
// on, unless that is blank. A warning or note also shows its severity and code.
func printProblem(w io.Writer, p verdict.Problem, line string) {
	tint, message := severityColours[p.Severity], words.Printable(p.Message)
	if p.Severity == verdict.SeverityWarning || p.Severity == verdict.SeverityNote {
		message = fmt.Sprintf("%s %s [%s]", paint(w, tint, string(p.Severity)+":"), message, p.Code)
	}
	p.Message = ""
	fmt.Fprintln(w, paint(w, bold, p.Error())+message)
	if strings.Trim(line, " \t") != "" {
		text, indent := excerpt(line, p.Column)
		fmt.Fprintf(w, "    %s\n    %s%s\n", text, strings.Repeat(" ", indent), paint(w, tint, "^"))
	}
}

// excerpt returns the part of a line around a column, safe to print, and the
// number of a terminal's cells that come before that column.
func excerpt(line string, column int) (text string, indent int) {
	const shown, ellipsis = 100, "..."
	var window []string // the characters that are shown
	before := 0         // how many of them precede the column
	first := max(1, column-shown*2/3)
	number := 0
	for offset := range line {
		if number++; number < first {
			continue
		}
		if len(window) == shown {
			window = append(window, ellipsis)
			break
		}
		window = append(window, printableChar(line[offset:]))
		if number < column {
			before++
		}
	}
	lead := ""
	if first > 1 {
		lead = ellipsis
	}
	return lead + strings.Join(window, ""), cells(lead + strings.Join(window[:before], ""))
}

// printableChar returns the first character of text, as it is shown.
func printableChar(text string) string {
	if text[0] == '\t' {
		return "    "
	}
	_, size := utf8.DecodeRuneInString(text)
	return words.Printable(text[:size])
}

// cells returns the width of text on a terminal.
func cells(text string) int {
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
