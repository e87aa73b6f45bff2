package located

import (
	"cmp"
	"fmt"
	"sort"
	"strings"

	"github.com/verdict/verdict/internal/jsontree"
)

// MaxDepth is the number of lists and objects that may lie inside one another.
const MaxDepth = 200

// Encode returns v as a string of JSON, with the places and gaps of v.
func Encode(v Value) Value {
	var b Builder
	b.encode(v)
	text := b.Value(v.At)
	text.encodes = &v
	return text
}

// Document returns v as the text of a JSON document. A string is that already, unless
// it is from [Encode]. Otherwise each item starts a line, so a line names a value.
func Document(v Value) Value {
	if v.encodes != nil {
		v = *v.encodes
	} else if v.Kind == String {
		return v
	}
	b := Builder{lineEnd: "\n"}
	b.encode(v)
	return b.Value(v.At)
}

func (b *Builder) encode(v Value) {
	switch v.Kind {
	case Unknown:
		b.addGap(v.At, v.Gap, true)
	case Absent, Null:
		b.Write(v.At, "null")
	case String:
		b.Write(v.At, `"`)
		for s, text := range v.parts() {
			if s.gap != nil {
				b.addGap(s.at, s.gap, false)
			} else {
				b.Write(v.At, b.escape(text))
			}
		}
		b.Write(v.At, `"`)
	case List, Object:
		b.encodeItems(v)
	default:
		b.Write(v.At, v.Text)
	}
}

func (b *Builder) encodeItems(v Value) {
	brackets := "[]"
	if v.Kind == Object {
		brackets = "{}"
	}
	b.Write(v.At, brackets[:1])
	comma := ""
	for _, item := range v.Items {
		if item.Maybe {
			continue // text cannot say so; the list's Many stands for it
		}
		b.Write(cmp.Or(item.NameAt, item.At), comma+b.lineEnd)
		comma = ","
		switch {
		case v.Kind == List:
		case item.NameGap != nil:
			b.addGap(item.NameAt, item.NameGap, true)
			b.Write(item.NameAt, ":")
		default:
			b.Write(item.NameAt, `"`+b.escape(item.Name)+`":`)
		}
		b.encode(item)
	}
	b.Write(v.At, brackets[1:])
}

// htmlEscaper is there because jsonencode() does the same, and its result may be
// compared as text.
var htmlEscaper = strings.NewReplacer("<", `\u003c`, ">", `\u003e`, "&", `\u0026`, "\u2028", `\u2028`, "\u2029", `\u2029`)

func (b *Builder) escape(text string) string {
	if b.lineEnd == "" {
		return htmlEscaper.Replace(escape(text))
	}
	return escape(text)
}

func escape(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == '"' || r == '\\' }) {
		return text
	}
	var out strings.Builder
	for _, c := range []byte(text) {
		switch i := strings.IndexByte("\"\\\n\r\t", c); {
		case i >= 0:
			out.Write([]byte{'\\', `"\nrt`[i]})
		case c < ' ':
			fmt.Fprintf(&out, `\u%04x`, c)
		default:
			out.WriteByte(c)
		}
	}
	return out.String()
}

// Decode reads a string as JSON. A gap between quotes is a gap in that string,
// and any other is an Unknown. Such a gap may also hold commas or brackets, so
// text that has one and is not JSON is unknown as a whole, and has no fault.
func Decode(text Value) (Value, []Fault) {
	if text.encodes != nil {
		return *text.encodes, nil
	}
	text, loose := quoteGaps(text)
	doc, wrong := jsontree.ReadString(text.Text, MaxDepth)
	if len(wrong) > 0 && loose != nil {
		return loose.Opaque(), nil
	}
	d := decoder{text: text, locate: text.Locator()}
	if len(wrong) > 0 {
		return Value{}, faultsOf(wrong, d.locate)
	}
	return d.value(&doc.Root), nil
}

func faultsOf(wrong []jsontree.Fault, locate func(int) Place) (faults []Fault) {
	for _, f := range wrong {
		faults = append(faults, Fault{locate(f.Offset), f.Code, f.Message})
	}
	return faults
}

// quoteGaps puts quotes around each gap that is not inside a string. It returns
// the first of them that may be more than one value.
func quoteGaps(text Value) (quoted Value, loose *Gap) {
	if text.Known() {
		return text, nil
	}
	var b Builder
	inString, escaped := false, false
	for s, part := range text.parts() {
		if s.gap != nil && !inString {
			b.Write(s.at, `"`)
			b.addGap(s.at, s.gap, true)
			b.Write(s.at, `"`)
			if loose == nil && !s.whole {
				loose = s.gap
			}
			continue
		}
		if s.gap != nil {
			b.addGap(s.at, s.gap, false)
			continue
		}
		s.start = b.Len()
		b.spans = append(b.spans, s)
		b.text.WriteString(part)
		for _, c := range []byte(part) {
			inString, escaped = inString != (c == '"' && !escaped), c == '\\' && !escaped
		}
	}
	return b.Value(text.At), loose
}

// A decoder turns the nodes of a JSON text into values.
type decoder struct {
	text   Value
	locate func(offset int) Place
	style  Style // of strings: Escaped if text is a source's own
}

func (d *decoder) value(n *jsontree.Node) Value {
	at := d.locate(n.Offset)
	switch n.Kind {
	case jsontree.Bool:
		return Value{Kind: Bool, At: at, Text: n.Text}
	case jsontree.Number:
		return Value{Kind: Number, At: at, Text: n.Text}
	case jsontree.String:
		return d.quoted(n.Offset, n.End, n.Text)
	case jsontree.Array:
		items := make([]Value, len(n.Items))
		for i := range items {
			items[i] = d.value(&n.Items[i])
			items[i].Many = items[i].Kind == Unknown
		}
		return NewList(at, items...)
	case jsontree.Object:
		members := make([]Value, len(n.Items))
		for i := range members {
			m := &n.Items[i]
			members[i] = d.value(m).Named(m.Name, d.locate(m.NameOffset))
			if gaps := d.gapsIn(m.NameOffset, m.Offset); gaps != nil {
				members[i].NameGap = gaps[0].gap
			}
		}
		return NewObject(at, members...)
	}
	return Value{Kind: Null, At: at}
}

// quoted returns the string that is written from start to end.
func (d *decoder) quoted(start, end int, contents string) Value {
	at, gaps := d.locate(start), d.gapsIn(start, end)
	switch {
	case d.style != computed:
		return Written(at, d.locate(start+1), contents, d.style)
	case gaps == nil:
		return NewString(at, contents)
	case gaps[0].whole:
		return gaps[0].gap.Opaque()
	}
	var b Builder
	from := start + 1
	for _, s := range gaps {
		b.Write(at, unescape(d.text.Text[from:s.start]))
		b.addGap(s.at, s.gap, false)
		from = s.start + gapSize
	}
	b.Write(at, unescape(d.text.Text[from:end-1]))
	return b.Value(at)
}

func unescape(contents string) string {
	doc, _ := jsontree.ReadString(`"`+contents+`"`, 1)
	return doc.Root.Text
}

func (d *decoder) gapsIn(start, end int) (gaps []span) {
	if d.text.Known() {
		return nil
	}
	spans := d.text.spans
	first := sort.Search(len(spans), func(i int) bool { return spans[i].start >= start })
	for i := first; i < len(spans) && spans[i].start < end; i++ {
		if spans[i].gap != nil {
			gaps = append(gaps, spans[i])
		}
	}
	return gaps
}
