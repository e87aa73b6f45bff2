package jsontree

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/words"
)

// quoted reads the string at pos. Without escapes, it is a slice of the text.
func (r *reader) quoted() (string, bool) {
	r.lastString = r.pos
	text, run := r.text, r.pos+1
	var unescaped []byte // the contents before run
	for i := run; i < len(text); {
		switch c := text[i]; {
		case c > '"' && c != '\\':
			i++
		case c == '"':
			// After a curly closing quote, this is the opening one of the next string.
			if i+1 < len(text) && !followsString[text[i+1]] && !endsString(text[i+1:]) {
				if contents, ok := r.misquoted(); ok {
					return contents, true
				}
			}
			r.pos = i + 1
			if unescaped == nil {
				return text[run:i], true
			}
			return string(append(unescaped, text[run:i]...)), true
		case c == '\\':
			char, size := Unescape(text[i:])
			if size == 0 {
				return "", r.badEscape(i)
			}
			unescaped = utf8.AppendRune(append(unescaped, text[run:i]...), char)
			i += size
			run = i
		case c < ' ':
			return r.unclosed(i)
		default:
			i++
		}
	}
	return r.unclosed(len(text))
}

var followsString = [256]bool{
	':': true, ',': true, ']': true, '}': true, ' ': true, '\t': true, '\r': true, '\n': true, '/': true, '#': true,
}

// unclosed reads the string at pos, which has no straight closing quote before end.
func (r *reader) unclosed(end int) (string, bool) {
	contents, ok := r.misquoted()
	return contents, ok || r.brokenString(end)
}

// Unescape returns the character that the escape at the start of text stands for,
// and the escape's length. That is 0 if the escape is not valid.
func Unescape(text string) (char rune, size int) {
	if len(text) < 2 {
		return 0, 0
	}
	if i := strings.IndexByte(`"\/bfnrt`, text[1]); i >= 0 {
		return rune("\"\\/\b\f\n\r\t"[i]), 2
	}
	first, ok := codeUnit(text)
	if !ok {
		return 0, 0
	}
	if !utf16.IsSurrogate(first) {
		return first, 6
	}
	second, _ := codeUnit(text[6:])
	if char = utf16.DecodeRune(first, second); char == utf8.RuneError {
		return 0, 0
	}
	return char, 12
}

// codeUnit reads \uXXXX at the start of text.
func codeUnit(text string) (rune, bool) {
	if len(text) < 6 || text[:2] != `\u` {
		return 0, false
	}
	unit, err := strconv.ParseUint(text[2:6], 16, 16)
	return rune(unit), err == nil
}

func (r *reader) badEscape(at int) bool {
	rest := r.text[at:]
	if len(rest) < len(`\ud83d\ude00`) && !strings.Contains(rest, `"`) {
		return r.brokenString(len(r.text))
	}
	if _, ok := codeUnit(rest); ok {
		return r.stop(at, CodeEscape, "the escape "+rest[:6]+" is half of a surrogate pair, and no character")
	}
	char, _ := utf8.DecodeRuneInString(rest[1:])
	if char == 'u' {
		return r.stop(at, CodeEscape, `the escape \u needs four hexadecimal digits; write a backslash as \\`)
	}
	return r.stop(at, CodeEscape, "unknown escape: a backslash before "+words.Quote(string(char))+`; write a backslash as \\`)
}

// brokenString explains a string that runs into a control character or the end.
func (r *reader) brokenString(at int) bool {
	if at < len(r.text) && r.text[at] != '\n' && r.text[at] != '\r' {
		return r.stop(at, CodeControl, fmt.Sprintf(`control character %U in a string; remove it or write \u%04x`, r.text[at], r.text[at]))
	}
	if strings.TrimLeft(r.text[at:], spaces) == "" && !strings.ContainsAny(r.text[max(r.lastString, at-1):at], "]}") {
		return r.stop(at, CodeCutOff, "the document is cut off inside a string")
	}
	if r.blameClosingQuote(at) {
		return false
	}
	if at == len(r.text) {
		return r.stop(at, CodeCutOff, "the document is cut off inside a string, or a closing quote is missing")
	}
	return r.stop(at, CodeControl, `line break in a string; close the string with " or join the lines`)
}

// literal reads a number, true, false or null.
func (r *reader) literal() (kind Kind, text string, ok bool) {
	rest := r.text[r.pos:]
	text = leadingWord(rest)
	switch {
	case text == "true" || text == "false":
		kind = Bool
	case text == "null":
		kind = Null
	case isNumber(text):
		kind = Number
	case text != "" && text == rest && len(r.open) > 0:
		return Invalid, "", r.cutOff()
	default:
		return Invalid, "", r.unexpected("a value")
	}
	r.pos += len(text)
	return kind, text, true
}

// leadingWord returns the ASCII letters, digits, signs and points that start text.
func leadingWord(text string) string {
	for i := range len(text) {
		c := text[i]
		isLetter := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
		if !isLetter && !isDigit(c) && c != '-' && c != '+' && c != '.' {
			return text[:i]
		}
	}
	return text
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isNumber(text string) bool {
	whole, rest := cutDigits(strings.TrimPrefix(text, "-"))
	if whole == "" || whole[0] == '0' && len(whole) > 1 {
		return false
	}
	var digits string
	if strings.HasPrefix(rest, ".") {
		if digits, rest = cutDigits(rest[1:]); digits == "" {
			return false
		}
	}
	if len(rest) > 1 && (rest[0] == 'e' || rest[0] == 'E') {
		if rest = rest[1:]; rest[0] == '+' || rest[0] == '-' {
			rest = rest[1:]
		}
		if digits, rest = cutDigits(rest); digits == "" {
			return false
		}
	}
	return rest == ""
}

func cutDigits(text string) (digits, rest string) {
	i := 0
	for i < len(text) && isDigit(text[i]) {
		i++
	}
	return text[:i], text[i:]
}
