// Package value reads the values of conditions. Policies and requests go
// through the same readers, so the two cannot disagree about a text.
//
// No reader keeps its input, and none allocates on input that it can read.
package value

import (
	"encoding/base64"
	"encoding/binary"
	"slices"
	"strings"
	"unicode/utf8"
)

// AppendLower appends text to dst with its ASCII letters in lower case.
func AppendLower(dst []byte, text string) []byte {
	start := len(dst)
	dst = slices.Grow(dst, len(text))[:start+len(text)]
	CopyLower(dst[start:], text)
	return dst
}

// CopyLower is AppendLower into room that is there. Every decision does this to its action,
// so it goes a word at a time. The last word overlaps the one before it.
func CopyLower(dst []byte, text string) {
	if dst = dst[:len(text)]; len(text) < 8 {
		for i := range dst {
			dst[i] = LowerByte(text[i])
		}
		return
	}
	last := len(text) - 8
	for at := 0; at < last; at += 8 {
		binary.LittleEndian.PutUint64(dst[at:at+8], lowerWord(wordAt(text, at)))
	}
	binary.LittleEndian.PutUint64(dst[last:], lowerWord(wordAt(text, last)))
}

// lowerWord is [LowerByte] for each of eight bytes. Adding to a byte's low seven bits
// carries into its top bit exactly when they reach a bound.
func lowerWord(word uint64) uint64 {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	low := word &^ tops
	fromA, pastZ := low+(0x80-'A')*ones, low+(0x80-'Z'-1)*ones
	return word | (fromA&^pastZ&^word&tops)>>2
}

// Lower returns text with its ASCII letters in lower case.
func Lower(text string) string {
	for i := range len(text) {
		if LowerByte(text[i]) != text[i] {
			return string(AppendLower(make([]byte, 0, 64), text))
		}
	}
	return text
}

// EqualFold reports whether a and b differ at most in the case of ASCII
// letters. Unlike [strings.EqualFold], it does not take the Kelvin sign for k.
func EqualFold(a, b string) bool {
	if len(a) != len(b) || a == b {
		return len(a) == len(b)
	}
	for i := range len(a) {
		if a[i] != b[i] && LowerByte(a[i]) != LowerByte(b[i]) {
			return false
		}
	}
	return true
}

// HasPrefixFold reports whether text starts with prefix, as [EqualFold] compares them.
func HasPrefixFold(text, prefix string) bool {
	return EqualFold(text[:min(len(text), len(prefix))], prefix)
}

// LowersTo reports whether Lower(text) is lowered. It starts at the end, where a cloud's
// keys differ most.
func LowersTo(text, lowered string) bool {
	switch n := len(text); {
	case n != len(lowered) || n < 4:
		return EqualFold(text, lowered)
	case n < 8:
		return lowerWord(endsOf(text)) == endsOf(lowered)
	}
	for at := len(text) - 8; at > 0; at -= 8 {
		if lowerWord(wordAt(text, at)) != wordAt(lowered, at) {
			return false
		}
	}
	return lowerWord(wordAt(text, 0)) == wordAt(lowered, 0)
}

// IsUTF8 is [utf8.ValidString], but quicker on short ASCII.
func IsUTF8(text string) bool {
	var seen uint64
	rest := text
	for ; len(rest) >= 8; rest = rest[8:] {
		seen |= wordAt(rest, 0)
	}
	for i := range len(rest) {
		seen |= uint64(rest[i])
	}
	return seen&0x8080808080808080 == 0 || utf8.ValidString(text)
}

// endsOf returns the first four and the last four bytes of text.
func endsOf(text string) uint64 {
	return uint64(binary.LittleEndian.Uint32([]byte(text[:4])))<<32 | uint64(binary.LittleEndian.Uint32([]byte(text[len(text)-4:])))
}

func wordAt(text string, at int) uint64 { return binary.LittleEndian.Uint64([]byte(text[at : at+8])) }

// LowerByte returns an ASCII letter in lower case, and any other byte as it is.
func LowerByte(c byte) byte {
	if c-'A' < 26 {
		c += 'a' - 'A'
	}
	return c
}

// IsDigits reports whether text is one or more ASCII digits.
func IsDigits(text string) bool {
	digits, rest := cutDigits(text)
	return digits != "" && rest == ""
}

func cutDigits(text string) (digits, rest string) {
	i := 0
	for i < len(text) && text[i]-'0' < 10 {
		i++
	}
	return text[:i], text[i:]
}

// ParseBool reads true or false in any letter case.
func ParseBool(text string) (b, ok bool) {
	b = EqualFold(text, "true")
	return b, b || EqualFold(text, "false")
}

// IsARN reports whether text has the six fields of an Amazon resource name.
func IsARN(text string) bool {
	return strings.HasPrefix(text, "arn:") && strings.Count(text, ":") >= 5
}

// AppendBase64 reads padded standard base64 and appends its canonical form, so
// that two texts give the same result exactly when they hold the same bytes.
func AppendBase64(dst []byte, text string) ([]byte, bool) {
	// The decoder skips line ends, which are not base64.
	if len(text)%4 != 0 || strings.ContainsAny(text, "\r\n") {
		return dst, false
	}
	start := len(dst)
	dst = append(dst, text...)
	dst, err := base64.StdEncoding.AppendDecode(dst, dst[start:])
	if err != nil {
		return dst[:start], false
	}
	decodedEnd := len(dst)
	dst = base64.StdEncoding.AppendEncode(dst, dst[start+len(text):])
	return append(dst[:start], dst[decodedEnd:]...), true
}
