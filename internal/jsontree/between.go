package jsontree

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file reads what stands between values: white space and punctuation, and
// the things that people put there which JSON does not allow.

const spaces = " \t\r\n"

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\r' || c == '\t' }

// The full-width forms of JSON's punctuation, in the order of the plain ones.
const (
	plainPunctuation     = ":,{}[]"
	fullWidthPunctuation = "：，｛｝［］"
)

// peek skips to the next token and returns its first byte, or 0 at the end. For
// full-width punctuation it returns the plain form.
func (r *reader) peek() byte {
	for r.pos < len(r.text) {
		c := r.text[r.pos]
		switch {
		case isSpace(c):
			r.pos++
		case c < utf8.RuneSelf && c != '/' && c != '#':
			return c
		case !r.skipComment() && !r.skipInvisible():
			char, size := utf8.DecodeRuneInString(r.text[r.pos:])
			if i := strings.IndexRune(fullWidthPunctuation, char); i >= 0 {
				return plainPunctuation[i/size]
			}
			return c
		}
	}
	return 0
}

// take moves past the punctuation that peek returned.
func (r *reader) take() {
	if r.text[r.pos] < utf8.RuneSelf {
		r.pos++
		return
	}
	plain := r.peek()
	char, size := utf8.DecodeRuneInString(r.text[r.pos:])
	r.slip(Mend{r.pos, CodeFullWidth, string(char), string(plain)}, fmt.Sprintf(`full-width punctuation "%c"; write "%c"`, char, plain))
	r.pos += size
}

func (r *reader) skipComment() bool {
	rest := r.text[r.pos:]
	var size int
	switch {
	case strings.HasPrefix(rest, "//"), rest[0] == '#':
		size = len(firstLine(rest))
	case strings.HasPrefix(rest, "/*"):
		body, _, closed := strings.Cut(rest[2:], "*/")
		if !closed {
			return false
		}
		size = len(body) + len("/**/")
	default:
		return false
	}
	r.slip(Mend{r.pos, CodeComment, rest[:size], ""}, "a comment is not allowed in JSON; remove it")
	r.pos += size
	return true
}

func firstLine(text string) string {
	if end := strings.IndexAny(text, "\r\n"); end >= 0 {
		return text[:end]
	}
	return text
}

// isInvisible reports whether c is outside ASCII and shows as a space or not at all.
func isInvisible(c rune) bool {
	return c >= utf8.RuneSelf && unicode.IsSpace(c) || strings.ContainsRune("\u200b\u200c\u200d\u2060\ufeff", c)
}

// skipInvisible skips a run of one such character as one fault: pasted indentation
// is made of them, often with plain spaces between.
func (r *reader) skipInvisible() bool {
	char, _ := utf8.DecodeRuneInString(r.text[r.pos:])
	if !isInvisible(char) {
		return false
	}
	code, name := CodeInvisible, "invisible character"
	switch char {
	case '\u00a0', '\u2007', '\u202f':
		code, name = CodeNoBreakSpace, "no-break space"
	case '\u3000':
		name = "full-width space"
	case '\ufeff':
		name = "stray byte-order mark"
	}
	end := len(r.text) - len(strings.TrimLeft(r.text[r.pos:], " "+string(char)))
	r.slip(Mend{r.pos, code, r.text[r.pos:end], " "}, fmt.Sprintf("%s (%U) outside a string; use a plain space", name, char))
	r.pos = end
	return true
}

var fence = regexp.MustCompile("^(?:`{3,}|~{3,})(?: *[A-Za-z][A-Za-z0-9]*)?")

// skipFence skips a Markdown code fence, with the name of its language.
func (r *reader) skipFence() {
	if c := r.peek(); c != '`' && c != '~' {
		return
	}
	if found := fence.FindString(r.text[r.pos:]); found != "" {
		r.slip(Mend{r.pos, CodeFence, found, ""}, "a Markdown code fence is not part of the JSON; remove it")
		r.pos += len(found)
	}
}

// start moves to the document's value.
func (r *reader) start() bool {
	r.skipFence()
	c := r.peek()
	switch {
	case r.pos == len(r.text):
		return r.stop(0, CodeEmpty, "the document is empty; expected a JSON object")
	case c == '{' || c == '[' || c == '"':
		return true
	}
	if match := fenceInProse.FindStringSubmatchIndex(r.text[r.pos:]); match != nil {
		return r.stop(r.pos+match[2], CodeFence, "a Markdown code fence with other text around it; keep only the JSON")
	}
	if yamlStart.MatchString(r.text[r.pos:]) {
		r.faults = nil // YAML may have comments
		return r.stop(r.pos, CodeYAML, "this looks like YAML; only JSON is read")
	}
	return true
}

// finish checks that nothing follows the document's value.
func (r *reader) finish() bool {
	r.skipFence()
	c := r.peek()
	switch {
	case r.pos == len(r.text):
		return true
	case r.stack[0].Kind == String && c == ':':
		return r.stop(r.stack[0].Offset, CodeSyntax, `a member outside any object: the opening "{" is missing, or this is YAML`)
	case secondDocument.MatchString(r.text[r.pos:]):
		r.report(r.pos, CodeSecondDocument, "a second document after the first; keep each in a file of its own")
		return true
	case c == ',' && strings.Trim(r.text[r.pos:], spaces) == ",":
		r.slip(Mend{r.pos, CodeTrailingComma, ",", ""}, "a trailing comma after the document is not allowed in JSON; remove it")
		return true
	}
	return r.unexpected("the end of the document")
}
