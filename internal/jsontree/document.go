package jsontree

import (
	"encoding/binary"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A Document is a text and the value that it holds.
type Document struct {
	Text string // in UTF-8, without a byte-order mark
	Root Node

	last     place  // where Locate stopped
	embedded string // Root's own text, if Text holds that only in an encoded form
}

// A place is an offset with its line and column, all counted from 0.
type place struct{ offset, line, column int }

// Locate returns the line and column of an offset in Text, counted from 1. CR, LF
// and CRLF each end a line, and a column is one character.
//
// It goes on from the offset of the call before, so rising offsets take one pass
// over Text in all. It is not safe for concurrent use.
func (d *Document) Locate(offset int) (line, column int) {
	offset = min(max(offset, 0), len(d.Text))
	at := d.last
	for at.offset > offset {
		at.offset--
		if endsLine(d.Text, at.offset) {
			at.line--
		} else if utf8.RuneStart(d.Text[at.offset]) {
			at.column--
		}
	}
	if at.line < d.last.line {
		// The length of this line is not known: count it again from its start.
		for at.offset > 0 && !endsLine(d.Text, at.offset-1) {
			at.offset--
		}
		at.column = 0
	}
	if passed := d.Text[at.offset:offset]; !strings.Contains(passed, "\r") {
		if lines := strings.Count(passed, "\n"); lines > 0 {
			at = place{at.offset + strings.LastIndexByte(passed, '\n') + 1, at.line + lines, 0}
		}
		at.offset, at.column = offset, at.column+countRuneStarts(d.Text[at.offset:offset])
	}
	for ; at.offset < offset; at.offset++ {
		if endsLine(d.Text, at.offset) {
			at.line, at.column = at.line+1, 0
		} else if utf8.RuneStart(d.Text[at.offset]) {
			at.column++
		}
	}
	d.last = at
	return at.line + 1, at.column + 1
}

// countRuneStarts passes over ASCII a word at a time, since a policy is often one line.
func countRuneStarts(text string) (count int) {
	for len(text) >= 8 && binary.LittleEndian.Uint64([]byte(text[:8]))&0x8080808080808080 == 0 {
		text, count = text[8:], count+8
	}
	for i := range len(text) {
		if utf8.RuneStart(text[i]) {
			count++
		}
	}
	return count
}

// endsLine reports whether text[i] is the last byte of a line end.
func endsLine(text string, i int) bool {
	return text[i] == '\n' || text[i] == '\r' && !strings.HasPrefix(text[i+1:], "\n")
}

// Compact returns the text of Root without the white space between its tokens.
func (d *Document) Compact() string {
	text := d.rootText()
	out := make([]byte, 0, len(text))
	inString, escaped := false, false
	for _, c := range []byte(text) {
		switch {
		case escaped:
			escaped = false
		case c == '\\':
			escaped = true
		case c == '"':
			inString = !inString
		case !inString && isSpace(c):
			continue
		}
		out = append(out, c)
	}
	return string(out)
}

func (d *Document) rootText() string {
	if d.embedded != "" {
		return d.embedded
	}
	return d.Text[d.Root.Offset:d.Root.End]
}

// Relocate makes d and its faults point into outer, a text that holds d's in an
// encoded form. Byte i of d.Text is at offsets[i] there, and one more entry places
// the end.
func (d *Document) Relocate(outer string, offsets []int, faults []Fault) {
	*d = Document{Text: outer, Root: d.Root, embedded: d.rootText()}
	d.Root.relocate(offsets)
	for i := range faults {
		faults[i].Offset = offsets[faults[i].Offset]
	}
}

func (n *Node) relocate(offsets []int) {
	n.Offset, n.End, n.NameOffset = offsets[n.Offset], offsets[n.End], offsets[n.NameOffset]
	for i := range n.Items {
		n.Items[i].relocate(offsets)
	}
}

var pointerEscaper = strings.NewReplacer("~", "~0", "/", "~1")

// Pointer returns the JSON pointer (RFC 6901) of a member or item of parent.
func Pointer(parent, token string) string {
	return parent + "/" + pointerEscaper.Replace(token)
}

// PointerTo returns the JSON pointer of a node of the document.
func (d *Document) PointerTo(target *Node) (pointer string) {
	for n := &d.Root; n != target; {
		i := sort.Search(len(n.Items), func(i int) bool { return n.Items[i].Offset > target.Offset }) - 1
		if i < 0 {
			break
		}
		token := n.Items[i].Name
		if n.Kind == Array {
			token = strconv.Itoa(i)
		}
		pointer, n = Pointer(pointer, token), &n.Items[i]
	}
	return pointer
}

// PointerOf returns the JSON pointer of a path from the root.
func PointerOf(path []string) (pointer string) {
	for _, token := range path {
		pointer = Pointer(pointer, token)
	}
	return pointer
}
