package jsontree

import (
	"cmp"
	"slices"
	"unicode/utf8"
)

// A Mend is a slip that leaves no doubt about the meaning, and was read past.
type Mend struct {
	Offset   int
	Code     string
	Old, New string // the text at Offset, and what it was read as
}

// ReadMending is [Read], but returns comments, trailing commas, code fences, odd
// spaces, full-width punctuation and curly quotes as mends and not as faults. It lists
// them all, in the order of the text. None changes the inside of a string.
func ReadMending(data []byte, maxDepth int) (*Document, []Mend, []Fault) {
	r := reader{maxDepth: maxDepth, mending: true}
	doc := r.document(decode(data))
	slices.SortStableFunc(r.mends, func(a, b Mend) int { return cmp.Compare(a.Offset, b.Offset) })
	return doc, r.mends, r.faults
}

// Mended returns text with its mends made. Spaces stand for what is dropped, so that
// all the rest keeps its line and column.
func Mended(text string, mends []Mend) []byte {
	out, done := make([]byte, 0, len(text)), 0
	for _, m := range mends {
		if m.Offset < done { // a comma that is both full-width and trailing
			out[len(out)-1] = ' '
			continue
		}
		out = append(append(out, text[done:m.Offset]...), m.New...)
		replaced := utf8.RuneCountInString(m.New)
		for _, char := range m.Old {
			switch {
			case replaced > 0:
				replaced--
			case char == '\n' || char == '\r':
				out = append(out, byte(char))
			default:
				out = append(out, ' ')
			}
		}
		done = m.Offset + len(m.Old)
	}
	return append(out, text[done:]...)
}
