package located

import (
	"cmp"
	"fmt"
	"iter"
	"sort"
	"strings"
	"unicode/utf8"
)

// A span is a part of a string, up to the start of the next one.
type span struct {
	start int
	at    Place
	style Style
	gap   *Gap // the part only stands for this gap
	whole bool // the gap is a whole JSON value, from [Encode]
}

// A Style is the way in which a string is written in its source.
type Style uint8

// The styles.
const (
	computed Style = iota // it is not written there; all of it has one place
	verbatim              // byte for byte
	Plain                 // as it is, but for white space and doubled quotes or signs
	Escaped               // with backslashes too
)

// Written returns a string whose characters are written at or after from.
func Written(at, from Place, text string, style Style) Value {
	return Value{Kind: String, At: at, Text: text, spans: []span{{at: from, style: style}}}
}

// A Builder joins values into a string that keeps their places and gaps.
type Builder struct {
	text     strings.Builder
	spans    []span
	first    *Gap
	gapCount int

	hidden  int    // the weight of what the gaps may be
	lineEnd string // before each item that is encoded
}

// Add appends a scalar, or a gap for an Unknown.
func (b *Builder) Add(v Value) {
	switch {
	case v.Kind == Unknown:
		b.addGap(v.At, v.Gap, false)
	case v.Text == "":
	case v.spans == nil:
		b.Write(v.At, v.Text)
	default:
		for _, s := range v.spans {
			s.start += b.text.Len()
			b.spans = append(b.spans, s)
		}
		b.text.WriteString(v.Text)
		b.first = cmp.Or(b.first, v.first)
		b.gapCount += v.gapCount
		b.hidden = min(b.hidden+v.weight, maxWeight)
	}
}

// Write appends text that stands at one place as a whole.
func (b *Builder) Write(at Place, text string) {
	b.spans = append(b.spans, span{start: b.text.Len(), at: at})
	b.text.WriteString(text)
}

func (b *Builder) addGap(at Place, gap *Gap, whole bool) {
	b.spans = append(b.spans, span{start: b.text.Len(), at: at, gap: gap, whole: whole})
	b.text.WriteString(gapText(b.text.Len()))
	b.first = cmp.Or(b.first, gap)
	b.gapCount++
	b.hidden = min(b.hidden+gap.Value().weight, maxWeight)
}

// gapText differs from gap to gap, so that two unknown names are not taken for one.
func gapText(start int) string { return fmt.Sprintf("?%0*x", gapSize-1, start) }

const gapSize = 9

// Len returns the number of bytes so far.
func (b *Builder) Len() int { return b.text.Len() }

// Weight is that of the string so far.
func (b *Builder) Weight() int { return b.Len() + overhead*len(b.spans) }

// Value returns the string.
func (b *Builder) Value(at Place) Value {
	return Value{
		Kind: String, At: at, Text: b.text.String(),
		spans: b.spans, first: b.first, gapCount: b.gapCount, weight: b.hidden,
	}
}

// parts yields each span of a string with its text.
func (v Value) parts() iter.Seq2[span, string] {
	return func(yield func(span, string) bool) {
		if v.spans == nil {
			yield(span{at: v.At}, v.Text)
		}
		for i, s := range v.spans {
			if !yield(s, v.Text[s.start:v.spanEnd(i)]) {
				return
			}
		}
	}
}

func (v Value) spanEnd(i int) int {
	if i+1 < len(v.spans) {
		return v.spans[i+1].start
	}
	return len(v.Text)
}

// Fill returns the text of a string, with filler in each gap.
func (v Value) Fill(filler string) string {
	var out strings.Builder
	for s, text := range v.parts() {
		if s.gap != nil {
			text = filler
		}
		out.WriteString(text)
	}
	return out.String()
}

// MayBeEmpty reports whether a string has nothing but gaps.
func (v Value) MayBeEmpty() bool { return len(v.Text) == gapSize*v.gapCount }

// Slicer returns a function that cuts parts out of a string that has no gap.
func (v Value) Slicer() func(start, end int) Value {
	locate := v.Locator()
	return func(start, end int) Value { return v.slice(locate, start, end) }
}

// Split returns the parts of a string that has no gap, between its separators.
func (v Value) Split(separator string) (parts []Value) {
	cut, start := v.Slicer(), 0
	for part := range strings.SplitSeq(v.Text, separator) {
		parts = append(parts, cut(start, start+len(part)))
		start += len(part) + len(separator)
	}
	return parts
}

func (v Value) slice(locate func(int) Place, start, end int) Value {
	part := NewString(v.At, v.Text[start:end])
	for i := max(0, v.spanAt(start)); i < len(v.spans) && v.spans[i].start < end; i++ {
		s := v.spans[i]
		s.start = max(s.start, start)
		s.at, s.start = locate(s.start), s.start-start
		part.spans = append(part.spans, s)
	}
	return part
}

// spanAt returns the index of the span that has a byte, or -1 if there are none.
func (v Value) spanAt(offset int) int {
	return sort.Search(len(v.spans), func(i int) bool { return v.spans[i].start > offset }) - 1
}

// Locator returns a function that says where a byte of a string was written.
func (v Value) Locator() func(offset int) Place {
	aligned := map[int][]int32{}
	return func(offset int) Place {
		i := v.spanAt(offset)
		if i < 0 {
			return v.At
		}
		s := v.spans[i]
		if s.style == computed {
			return s.at
		}
		if s.style == verbatim {
			return s.at.Source.At(s.at.Offset + offset - s.start)
		}
		if aligned[i] == nil {
			aligned[i] = align(v.Text[s.start:v.spanEnd(i)], s.at.Source.Text[s.at.Offset:], s.style)
		}
		return s.at.Source.At(s.at.Offset + int(aligned[i][min(offset-s.start, len(aligned[i])-1)]))
	}
}

// align returns the offset in written of each byte of text, and of its end. It
// goes by what is not white space, since heredocs and YAML indent and fold that.
// So one method serves JSON, HCL and YAML, whose parsers keep no such record.
func align(text, written string, style Style) []int32 {
	offsets := make([]int32, 0, len(text)+1)
	at := 0
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		start := at
		if !isSpace(r) {
			start, at = findChar(written, at, text[:size], style)
		}
		for range size {
			offsets = append(offsets, int32(start))
		}
		text = text[size:]
	}
	return append(offsets, int32(at))
}

// findChar returns where char is next written, and where that ends.
func findChar(written string, from int, char string, style Style) (start, end int) {
	for at := from; at < len(written); {
		switch rest := written[at:]; {
		case style == Escaped && rest[0] == '\\' && len(rest) > 1:
			size, space := escapeAt(rest)
			if !space {
				return at, at + size
			}
			at += size
		case strings.HasPrefix(rest, char):
			return at, at + len(char)
		default:
			at++
		}
	}
	return len(written), len(written)
}

// escapeAt returns the length of the escape that starts text, and whether it
// stands for white space.
func escapeAt(text string) (size int, space bool) {
	digits := map[byte]int{'x': 2, 'u': 4, 'U': 8}[text[1]]
	if digits == 0 || len(text) < 2+digits {
		return 2, strings.IndexByte("nrt \t\n", text[1]) >= 0
	}
	switch code := strings.ToLower(strings.TrimLeft(text[2:2+digits], "0")); {
	case len(code) == 4 && code >= "d800" && code < "dc00":
		return min(12, len(text)), false // a surrogate pair
	default:
		return 2 + digits, code == "9" || code == "a" || code == "d" || code == "20"
	}
}

func isSpace(r rune) bool { return r == ' ' || r == '\t' || r == '\n' || r == '\r' }
