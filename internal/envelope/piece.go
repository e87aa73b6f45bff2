package envelope

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/jsontree"
)

// A piece is decoded text that remembers where it came from: byte i was written at
// offsets[i], and one more entry places the end.
type piece struct {
	text    string
	offsets []int
}

// whole returns text without the white space that a shell or an editor adds.
func whole(text string) piece {
	p := piece{text: strings.TrimRight(text, " \t\r\n")}
	p.offsets = make([]int, len(p.text)+1)
	for i := range p.offsets {
		p.offsets[i] = i
	}
	return p
}

// contents returns the contents of n, a string in text.
func contents(text string, n jsontree.Node) piece {
	offsets := make([]int, 0, len(n.Text)+1)
	for at := n.Offset + 1; at < n.End-1; {
		written, size := 1, 1
		if text[at] == '\\' {
			var char rune
			char, written = jsontree.Unescape(text[at:])
			size = utf8.RuneLen(char)
		}
		for range size {
			offsets = append(offsets, at)
		}
		at += written
	}
	return piece{n.Text, append(offsets, n.End-1)}
}

func (p piece) withoutByteOrderMark() piece {
	text := strings.TrimPrefix(p.text, "\ufeff")
	return piece{text, p.offsets[len(p.text)-len(text):]}
}

// isURLEncoded reports whether text starts like a URL-encoded JSON object.
var isURLEncoded = regexp.MustCompile(`(?i)^(?:[\s+]|%(?:20|09|0A|0D|EF%BB%BF))*%(?:25)?7B`).MatchString

func (p piece) urlDecoded() (piece, *jsontree.Fault) {
	plusIsSpace := isFormEncoded(p.text)
	text, offsets := make([]byte, 0, len(p.text)), make([]int, 0, len(p.offsets))
	for i := 0; i < len(p.text); i++ {
		c, at := p.text[i], p.offsets[i]
		switch {
		case c == '+' && plusIsSpace:
			c = ' '
		case c == '%':
			digits := p.text[i+1 : min(i+3, len(p.text))]
			code, err := strconv.ParseUint(digits, 16, 8)
			if err != nil || len(digits) < 2 {
				const message = `the policy is URL-encoded, but this "%" is not followed by two hexadecimal digits`
				return piece{}, &jsontree.Fault{Offset: at, Code: CodeURLEncoding, Message: message}
			}
			c, i = byte(code), i+2
		}
		text, offsets = append(text, c), append(offsets, at)
	}
	return piece{string(text), append(offsets, p.offsets[len(p.text)])}, nil
}

// isFormEncoded reports whether "+" stands for a space. Encoders for forms and
// queries escape ":" and "+", and write no %20. Encoders for paths leave ":" and "+"
// as they are. A policy always has a colon, so its text shows which kind wrote it.
func isFormEncoded(text string) bool {
	text = strings.ToUpper(text)
	return !strings.Contains(text, "%20") && (strings.Contains(text, "%3A") || strings.Contains(text, "%2B"))
}
