package jsontree

import (
	"bytes"
	"encoding/binary"
)

// An Encoding is how a text is stored.
type Encoding struct {
	Mark  string           // the byte-order mark that the text starts with, if any
	UTF16 binary.ByteOrder // nil for UTF-8
}

// Width returns the number of bytes in a code unit.
func (e Encoding) Width() int {
	if e.UTF16 != nil {
		return 2
	}
	return 1
}

// MaxMark is the number of bytes that [EncodingOf] needs.
const MaxMark = 3

var marked = []Encoding{
	{Mark: "\xef\xbb\xbf"},
	{Mark: "\xff\xfe", UTF16: binary.LittleEndian},
	{Mark: "\xfe\xff", UTF16: binary.BigEndian},
}

// EncodingOf tells the encoding of JSON by its first bytes. JSON starts with an
// ASCII character and holds no zero byte, so UTF-16 is known without its mark.
// The zero Encoding is UTF-8 that does not say so.
func EncodingOf(start []byte) Encoding {
	for _, e := range marked {
		if bytes.HasPrefix(start, []byte(e.Mark)) {
			return e
		}
	}
	switch {
	case len(start) < 2 || (start[0] == 0) == (start[1] == 0):
		return Encoding{}
	case start[1] == 0:
		return Encoding{UTF16: binary.LittleEndian}
	}
	return Encoding{UTF16: binary.BigEndian}
}
