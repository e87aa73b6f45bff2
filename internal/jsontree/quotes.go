package jsontree

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// This file reads strings whose quotes were changed by a word processor or an input method.

const (
	curlyDouble = "“”„‟＂"
	curlySingle = "‘’‚‛"

	// What a string in such quotes may hold: no quote that could be its end, and no line break.
	plainContents = `(?:[^"` + curlyDouble + `\\\r\n]|\\.)*`
	bareContents  = `[^"'` + curlyDouble + curlySingle + `\\\r\n]*`
)

var (
	anyQuotes = regexp.MustCompile(`^(?:["` + curlyDouble + `]` + plainContents + `["` + curlyDouble + `]|` +
		`[` + curlySingle + `]` + bareContents + `[` + curlySingle + `])`)

	// As in "a”, “b", which is one string to JSON and two to the eye.
	quotesBetweenStrings = regexp.MustCompile(`[` + curlyDouble + `][\s\pZ]*[,，:：][\s\pZ\[{［｛]*[` + curlyDouble + `]`)
)

// misquoted reads the string at pos if a quote of it is curly and the reading is certain:
// the very next quote closes it, and only what may follow a string comes after that.
func (r *reader) misquoted() (text string, ok bool) {
	written := anyQuotes.FindString(r.text[r.pos:])
	if written == "" || !endsString(r.text[r.pos+len(written):]) {
		return "", false
	}
	opening, before := utf8.DecodeRuneInString(written)
	closing, after := utf8.DecodeLastRuneInString(written)
	if opening == '"' && closing == '"' {
		return "", false
	}
	straight := reader{text: `"` + written[before:len(written)-after] + `"`}
	if text, ok = straight.quoted(); !ok {
		return "", false
	}

	m, wrong := Mend{Offset: r.pos, Old: written, New: straight.text}, opening
	if opening == '"' {
		m, wrong = Mend{Offset: r.pos + len(written) - after, Old: string(closing), New: `"`}, closing
	}
	var message string
	m.Code, message = describeQuote(wrong)
	r.slip(m, message)
	r.lastString, r.hasMisquoted = r.pos, true
	r.pos += len(written)
	return text, true
}

// endsString reports whether rest can be what follows a string.
func endsString(rest string) bool {
	next := strings.TrimLeftFunc(rest, func(c rune) bool { return c == ' ' || c == '\t' || isInvisible(c) })
	char, _ := utf8.DecodeRuneInString(next)
	isComment := len(next) < len(rest) && (char == '/' || char == '#')
	return isComment || strings.ContainsRune("\r\n:,]}：，］｝", char)
}

// checkQuotes stops at a string in straight quotes that may be meant as two. Once other
// strings have had curly quotes, those inside it cannot be taken for text.
func (r *reader) checkQuotes(n *Node) bool {
	if n.Kind == String {
		inside := n.Offset + 1
		match := quotesBetweenStrings.FindStringIndex(r.text[inside : n.End-1])
		if match != nil {
			// With the other quotes mended, the text would pass for sound.
			r.mends = slices.DeleteFunc(r.mends, func(m Mend) bool { return strings.HasSuffix(m.New, `"`) })
			return r.stop(inside+match[0], CodeCurlyQuote,
				`this curly quote may or may not end the string; mend the quotes by hand, with straight ones (")`)
		}
	}
	for i := range n.Items {
		if !r.checkQuotes(&n.Items[i]) {
			return false
		}
	}
	return true
}
