package input

import (
	"bytes"
	"errors"
	"fmt"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/verdict/verdict/internal/jsontree"
)

// decodeGB18030 turns GB18030, and so GBK and GB2312, into UTF-8. It leaves
// alone a file that says by its first bytes that it is UTF-8 or UTF-16.
func decodeGB18030(data []byte) ([]byte, error) {
	if jsontree.EncodingOf(data) != (jsontree.Encoding{}) {
		return data, nil
	}
	// Most Chinese UTF-8 is also valid GB18030, for other characters. A deny on
	// those would never match.
	if utf8.Valid(data) && bytes.ContainsFunc(data, func(r rune) bool { return unicode.Is(unicode.Han, r) }) {
		return nil, errors.New("it is Chinese text in UTF-8, which --encoding gb18030 would misread; save all files in one encoding")
	}
	text, err := simplifiedchinese.GB18030.NewDecoder().Bytes(data)
	if err != nil {
		return nil, err
	}
	// The decoder writes U+FFFD for what it cannot read.
	if at := bytes.IndexRune(text, utf8.RuneError); at >= 0 {
		if back, err := simplifiedchinese.GB18030.NewEncoder().Bytes(text); err != nil || !bytes.Equal(back, data) {
			return nil, fmt.Errorf("it is not valid GB18030 after %q", bytes.ToValidUTF8(text[max(0, at-20):at], nil))
		}
	}
	return bytes.TrimPrefix(text, []byte("\ufeff")), nil
}
