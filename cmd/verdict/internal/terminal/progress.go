package terminal

import (
	"fmt"
	"io"
	"time"
)

// A Progress shows on one line how far some long work has come. Quick work shows
// nothing, and neither does a nil Progress.
type Progress struct {
	w     io.Writer
	what  string
	now   func() time.Time
	next  time.Time // of the next update
	shown bool
}

// NewProgress returns nil unless w is a terminal. What is plural, as in "callers".
func NewProgress(w io.Writer, what string) *Progress {
	if !Is(w) {
		return nil
	}
	const patience = 500 * time.Millisecond
	return &Progress{w: w, what: what, now: time.Now, next: time.Now().Add(patience)}
}

// Update shows how much is done.
func (p *Progress) Update(done, total int) {
	if p == nil || p.now().Before(p.next) {
		return
	}
	const pause = 100 * time.Millisecond
	p.next, p.shown = p.now().Add(pause), true
	fmt.Fprintf(p.w, "\r%d of %d %s\x1b[K", done, total, p.what)
}

// Clear removes the line, so that the result can take its place.
func (p *Progress) Clear() {
	if p != nil && p.shown {
		fmt.Fprint(p.w, "\r\x1b[K")
	}
}
