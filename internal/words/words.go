// Package words puts users' text into messages: short, and safe to print.
package words

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxQuoted is enough characters for any real resource name.
const maxQuoted = 200

// Quote returns text in double quotes, escaped, and cut short if it is long.
func Quote(text string) string {
	count := 0
	for i := range text {
		if count++; count > maxQuoted {
			return strconv.Quote(text[:i]) + "…"
		}
	}
	return strconv.Quote(text)
}

// Printable escapes what could move a terminal's cursor, start a line in a log
// or hide from the reader. It leaves all other text as it is.
func Printable(text string) string {
	var out strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if strconv.IsPrint(r) && (r != utf8.RuneError || size > 1) {
			out.WriteRune(r)
		} else {
			quoted := strconv.Quote(text[:size])
			out.WriteString(quoted[1 : len(quoted)-1])
		}
		text = text[size:]
	}
	return out.String()
}

// Or joins items as "a, b or c".
func Or(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " or " + items[len(items)-1]
}

// SomePlain joins the first few of texts, as [PlainAll] shows them, and counts the
// rest. Its cost does not grow with the list.
func SomePlain(texts []string) string {
	const shown = 4
	if len(texts) <= shown+1 {
		return strings.Join(PlainAll(texts), ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(PlainAll(texts[:shown]), ", "), len(texts)-shown)
}

// QuoteAll returns each of texts as [Quote] does.
func QuoteAll(texts []string) []string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = Quote(text)
	}
	return quoted
}

// PlainAll returns texts as they are, but quotes any that a sentence would blur:
// an empty or long one, or one with a space or a character that does not print.
func PlainAll(texts []string) []string {
	shown := QuoteAll(texts)
	for i, text := range texts {
		if text != "" && len(shown[i]) == len(text)+2 && !strings.Contains(text, " ") {
			shown[i] = text
		}
	}
	return shown
}
