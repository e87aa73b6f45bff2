package main

import (
	"io"
	"os"

	"golang.org/x/term"
)

// A colour is the parameter of an ANSI escape sequence.
type colour string

const (
	bold   colour = "1"
	red    colour = "1;31"
	green  colour = "1;32"
	yellow colour = "1;33"
	cyan   colour = "1;36"
)

// paint returns text in a colour if w is a terminal that wants colour.
func paint(w io.Writer, c colour, text string) string {
	f, ok := w.(*os.File)
	if !ok || os.Getenv("NO_COLOR") != "" || os.Getenv("TERM") == "dumb" || !term.IsTerminal(int(f.Fd())) {
		return text
	}
	return "\x1b[" + string(c) + "m" + text + "\x1b[0m"
}
