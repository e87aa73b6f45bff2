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

// A Line is a line of a file. It finds a column at once, since a file that is one
// line may have thousands of problems.
type Line struct {
	text  string
	marks []int // the offsets of characters at even distances
}

const markDistance = 256

// NewLine returns a line, or nil if it is blank.
func NewLine(text string) *Line {
	if strings.Trim(text, " \t") == "" {
		return nil
	}
	line, n := &Line{text: text}, 0
	for offset := range text {
		if n%markDistance == 0 {
			line.marks = append(line.marks, offset)
		}
		n++
	}
	return line
}

// near returns the text from a little before a column, and how many characters it leaves out.
func (l *Line) near(column int) (rest string, skipped int) {
	i := min((column-1)/markDistance, len(l.marks)-1)
	return l.text[l.marks[i]:], i * markDistance
}

// PrintProblem prints "file:line:column: message", and then the line that p is
// on, unless that is nil. A warning or note also shows its severity and code.
func PrintProblem(w io.Writer, p verdict.Problem, line *Line) {
	tint, message := severityColours[p.Severity], words.Printable(p.Message)
	if p.Severity == verdict.SeverityWarning || p.Severity == verdict.SeverityNote {
		message = fmt.Sprintf("%s %s [%s]", Paint(w, tint, string(p.Severity)+":"), message, p.Code)
	}
	p.Message = ""
	fmt.Fprintln(w, Paint(w, Bold, p.Error())+message)
	if line != nil {
		text, indent := excerpt(line, p.Column)
		fmt.Fprintf(w, "    %s\n    %s%s\n", text, strings.Repeat(" ", indent), Paint(w, tint, "^"))
	}
}

// excerpt returns the part of a line around a column, safe to print, and the
// number of a terminal's cells that come before that column.
func excerpt(line *Line, column int) (text string, indent int) {
	const shown, ellipsis = 100, "..."
	var window []string // the characters that are shown
	before := 0         // how many of them precede the column
	first := max(1, column-shown*2/3)
	rest, number := line.near(first)
	for offset := range rest {
		number++
		if number < first {
			continue
		}
		if len(window) == shown {
			window = append(window, ellipsis)
			break
		}
		window = append(window, printableChar(rest[offset:]))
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
