// Package value reads the values of conditions. Policies and requests go
// through the same readers, so the two cannot disagree about a text.
//
// No reader keeps its input, and none allocates on input that it can read.
package value

import (
	"encoding/base64"
	"strings"
)

// AppendLower appends text to dst with its ASCII letters in lower case.
func AppendLower(dst []byte, text string) []byte {
	dst = append(dst, text...)
	added := dst[len(dst)-len(text):]
	for i, c := range added {
		added[i] = lower(c)
	}
	return dst
}

// Lower returns text with its ASCII letters in lower case.
func Lower(text string) string {
	for i := range len(text) {
		if lower(text[i]) != text[i] {
			return string(AppendLower(make([]byte, 0, 64), text))
		}
	}
	return text
}

// EqualFold reports whether a and b differ at most in the case of ASCII
// letters. Unlike [strings.EqualFold], it does not take the Kelvin sign for k.
func EqualFold(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) {
		if a[i] != b[i] && lower(a[i]) != lower(b[i]) {
			return false
		}
	}
	return true
}

func lower(c byte) byte {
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
