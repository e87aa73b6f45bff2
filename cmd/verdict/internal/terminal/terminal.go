// Package terminal writes for people: colour, progress, a problem with its line, and
// users' text in a form that cannot steer a terminal.
package terminal

import (
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/verdict/verdict/internal/words"
)

// A Colour is the parameter of an ANSI escape sequence.
type Colour string

// The colours.
const (
	Bold   Colour = "1"
	Red    Colour = "1;31"
	Green  Colour = "1;32"
	Yellow Colour = "1;33"
	Cyan   Colour = "1;36"
)

// Is reports whether w is a terminal that understands escape sequences.
func Is(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && os.Getenv("TERM") != "dumb" && term.IsTerminal(int(f.Fd()))
}

// Paint returns text in a colour if w is a terminal that wants colour.
func Paint(w io.Writer, c Colour, text string) string {
	if os.Getenv("NO_COLOR") != "" || !Is(w) {
		return text
	}
	return "\x1b[" + string(c) + "m" + text + "\x1b[0m"
}

// PrintableLines makes text safe for a terminal, but keeps its lines.
func PrintableLines(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\t", "  "), "\n")
	for i, line := range lines {
		lines[i] = words.Printable(line)
	}
	return strings.Join(lines, "\n")
}
