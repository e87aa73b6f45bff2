package terminal

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/words"
)

var severityColours = map[verdict.Severity]Colour{
	verdict.SeverityError: Red, verdict.SeverityWarning: Yellow, verdict.SeverityNote: Cyan,
}

// PrintProblem prints "file:line:column: message", and then the line that p is
// on, unless that is blank. A warning or note also shows its severity and code.
func PrintProblem(w io.Writer, p verdict.Problem, line string) {
	tint, message := severityColours[p.Severity], words.Printable(p.Message)
	if p.Severity == verdict.SeverityWarning || p.Severity == verdict.SeverityNote {
		message = fmt.Sprintf("%s %s [%s]", Paint(w, tint, string(p.Severity)+":"), message, p.Code)
	}
	p.Message = ""
	fmt.Fprintln(w, Paint(w, Bold, p.Error())+message)
	if strings.Trim(line, " \t") != "" {
		text, indent := excerpt(line, p.Column)
		fmt.Fprintf(w, "    %s\n    %s%s\n", text, strings.Repeat(" ", indent), Paint(w, tint, "^"))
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
