package canonical

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/jsontree"
)

func appendNode(out []byte, n jsontree.Node, depth int) []byte {
	switch n.Kind {
	case jsontree.String:
		return appendString(out, n.Text)
	case jsontree.Array:
		return append(appendItems(append(out, '['), n, depth), ']')
	case jsontree.Object:
		return append(appendItems(append(out, '{'), n, depth), '}')
	}
	return append(out, n.Text...)
}

// appendItems gives each item a line, so that a change to one is a line in a diff.
func appendItems(out []byte, parent jsontree.Node, depth int) []byte {
	if len(parent.Items) == 0 {
		return out
	}
	for i, item := range parent.Items {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendLineStart(out, depth+1)
		if parent.Kind == jsontree.Object {
			out = append(appendString(out, item.Name), ": "...)
		}
		out = appendNode(out, item, depth+1)
	}
	return appendLineStart(out, depth)
}

func appendLineStart(out []byte, depth int) []byte {
	out = append(out, '\n')
	for range depth {
		out = append(out, "  "...)
	}
	return out
}

// appendString escapes what JSON requires, and what could break or reorder a line
// in front of a reviewer.
func appendString(out []byte, text string) []byte {
	out = append(out, '"')
	for _, char := range text {
		switch short := strings.IndexRune("\"\\\b\f\n\r\t", char); {
		case short >= 0:
			out = append(out, '\\', `"\bfnrt`[short])
		case unicode.In(char, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control):
			out = fmt.Appendf(out, `\u%04x`, char)
		default:
			out = utf8.AppendRune(out, char)
		}
	}
	return append(out, '"')
}
