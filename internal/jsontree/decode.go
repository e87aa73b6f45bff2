package jsontree

import (
	"encoding/binary"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// decode returns data as UTF-8 without a byte-order mark. With a fault, the text
// is good only for showing the place.
func decode(data []byte) (string, *Fault) {
	head := string(data[:min(len(data), 4)])
	switch {
	case isUTF32(head):
		return "", &Fault{Code: CodeNotUTF8, Message: "the text is UTF-32 or binary, not UTF-8; save it as UTF-8"}
	case strings.HasPrefix(head, "\xff\xfe"):
		return decodeUTF16(data[2:], binary.LittleEndian)
	case strings.HasPrefix(head, "\xfe\xff"):
		return decodeUTF16(data[2:], binary.BigEndian)
	// JSON starts with an ASCII character and holds no zero byte, so UTF-16 is
	// known without its mark.
	case len(head) >= 2 && head[0] != 0 && head[1] == 0:
		return decodeUTF16(data, binary.LittleEndian)
	case len(head) >= 2 && head[0] == 0 && head[1] != 0:
		return decodeUTF16(data, binary.BigEndian)
	}
	return checkUTF8(strings.TrimPrefix(string(data), "\ufeff"))
}

func isUTF32(head string) bool {
	return len(head) == 4 && (head[:2] == "\x00\x00" || head[1:] == "\x00\x00\x00" || head == "\xff\xfe\x00\x00")
}

func checkUTF8(text string) (string, *Fault) {
	if utf8.ValidString(text) {
		return text, nil
	}
	at := 0
	for {
		r, size := utf8.DecodeRuneInString(text[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	shown := strings.ToValidUTF8(text, "\ufffd")
	if !utf8.FullRuneInString(text[at:]) {
		return shown, cutOffCharacter(at)
	}
	message := fmt.Sprintf("the text is not UTF-8 (byte 0x%02X); save it as UTF-8", text[at])
	return shown, &Fault{Offset: at, Code: CodeNotUTF8, Message: message}
}

func decodeUTF16(data []byte, order binary.ByteOrder) (string, *Fault) {
	text := make([]byte, 0, len(data)/2)
	for len(data) >= 2 {
		r, size := rune(order.Uint16(data)), 2
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			r, size = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))), 4
			if r == utf8.RuneError {
				const message = "the text is not UTF-8, and as UTF-16 it has half a surrogate pair; save it as UTF-8"
				return string(text), &Fault{Offset: len(text), Code: CodeNotUTF8, Message: message}
			}
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	if len(data) > 0 {
		return string(text), cutOffCharacter(len(text))
	}
	return string(text), nil
}

func cutOffCharacter(offset int) *Fault {
	return &Fault{Offset: offset, Code: CodeCutOff, Message: "the document is cut off in the middle of a character"}
}
