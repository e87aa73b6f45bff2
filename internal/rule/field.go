package rule

import (
	"encoding/binary"
	"math/bits"
	"strings"
)

// Field returns field i of text when it is cut at its first cuts colons. It
// reports false if the field does not exist, but does not look beyond it.
func Field(text string, cuts, i int) (string, bool) {
	start := FieldStart(text, i)
	if start < 0 {
		return "", false
	}
	if i == cuts {
		return text[start:], true
	}
	field, _, ok := strings.Cut(text[start:], ":")
	return field, ok
}

// FieldStart returns the index after the first n colons of text, or -1 if it has
// fewer. Nearly every decision asks this of its resource, and fields are too short
// for a call of [strings.IndexByte] each, so it reads a word at a time.
func FieldStart(text string, n int) int {
	at := 0
	for ; n > 0 && at+8 <= len(text); at += 8 {
		const lows = 0x7f7f7f7f7f7f7f7f
		word := binary.LittleEndian.Uint64([]byte(text[at:at+8])) ^ ':'*0x0101010101010101
		// The top bit of each byte that is now zero.
		for colons := ^((word&lows + lows) | word | lows); colons != 0; colons &= colons - 1 {
			if n--; n == 0 {
				return at + bits.TrailingZeros64(colons)/8 + 1
			}
		}
	}
	for ; n > 0; at++ {
		if at == len(text) {
			return -1
		}
		if text[at] == ':' {
			n--
		}
	}
	return at
}
