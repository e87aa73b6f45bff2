package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

// A progress shows on one line how far some long work has come. Quick work shows
// nothing, and neither does a nil progress.
type progress struct {
	w     io.Writer
	what  string
	now   func() time.Time
	next  time.Time // of the next update
	shown bool
}

// newProgress returns nil unless w is a terminal. What is plural, as in "callers".
func newProgress(w io.Writer, what string) *progress {
	if f, ok := w.(*os.File); !ok || os.Getenv("TERM") == "dumb" || !term.IsTerminal(int(f.Fd())) {
		return nil
	}
	const patience = 500 * time.Millisecond
	return &progress{w: w, what: what, now: time.Now, next: time.Now().Add(patience)}
}

func (p *progress) update(done, total int) {
	if p == nil || p.now().Before(p.next) {
		return
	}
	const pause = 100 * time.Millisecond
	p.next, p.shown = p.now().Add(pause), true
	fmt.Fprintf(p.w, "\r%d of %d %s\x1b[K", done, total, p.what)
}

// clear removes the line, so that the result can take its place.
func (p *progress) clear() {
	if p != nil && p.shown {
		fmt.Fprint(p.w, "\r\x1b[K")
	}
}
