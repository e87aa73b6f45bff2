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
	if isUTF32(string(data[:min(len(data), 4)])) {
		return "", &Fault{Code: CodeNotUTF8, Message: "the text is UTF-32 or binary, not UTF-8; save it as UTF-8"}
	}
	e := EncodingOf(data)
	if data = data[len(e.Mark):]; e.UTF16 != nil {
		return decodeUTF16(data, e.UTF16)
	}
	return checkUTF8(string(data))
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
