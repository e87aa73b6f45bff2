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
	const ones, lows = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	if n == 0 {
		return 0
	}
	at := 0
	for ; at <= len(text)-8; at += 8 {
		word := binary.LittleEndian.Uint64([]byte(text[at:at+8])) ^ ':'*ones
		colons := ^((word&lows + lows) | word | lows) >> 7 // 1 in each byte that is now zero
		sums := colons * ones                              // in each byte, the colons up to there
		if int(sums>>56) >= n {
			// The top bit of a byte is set from where the sum reaches n.
			return at + bits.TrailingZeros64((sums+uint64(0x80-n)*ones)&^lows)/8 + 1
		}
		n -= int(sums >> 56)
	}
	for ; at < len(text); at++ {
		if text[at] == ':' {
			if n--; n == 0 {
				return at + 1
			}
		}
	}
	return -1
}
