package source_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/source"
)

// readLines returns "number text" for each line, or "number problem".
func readLines(in io.Reader) []string {
	var lines []string
	for number, f := range (source.Reader{MaxSize: 40}).Lines("in", in) {
		doc := source.ReadDoc(f, number)
		text := doc.Text
		if problems := doc.TakeProblems(); problems != nil {
			text = problems[0].Code
		}
		lines = append(lines, fmt.Sprint(number, " ", text))
	}
	return lines
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestLinesAreTheSameInEveryForm(t *testing.T) {
	// In UTF-16, 上 and 不 hold the bytes of LF and CR.
	text := strings.Join([]string{`"上不"`, ``, " \t", `"` + strings.Repeat("xx上x不", 30_000) + `"`, `["😀"]`}, "\n")
	want := []string{`1 "上不"`, `4 too-large`, `5 ["😀"]`}
	for name, encode := range map[string]func(text string) string{
		"UTF-8":         func(text string) string { return text },
		"UTF-8 marked":  func(text string) string { return "\ufeff" + text },
		"UTF-16LE":      func(text string) string { return inUTF16(binary.LittleEndian, "\ufeff"+text) },
		"UTF-16BE":      func(text string) string { return inUTF16(binary.BigEndian, "\ufeff"+text) },
		"UTF-16LE bare": func(text string) string { return inUTF16(binary.LittleEndian, text) },
		"UTF-16BE bare": func(text string) string { return inUTF16(binary.BigEndian, text) },
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			for _, last := range []string{"", end} {
				data := encode(strings.ReplaceAll(text, "\n", end) + last)
				assert.Equal(t, want, readLines(iotest.OneByteReader(strings.NewReader(data))), "%s %q %q", name, end, last)
				assert.Equal(t, want, readLines(strings.NewReader(data)), "%s %q %q, read whole", name, end, last)
			}
		}
	}
}

func TestShortAndBrokenStreams(t *testing.T) {
	for text, want := range map[string][]string{
		"":                     nil,
		"\xef\xbb\xbf":         nil,
		"1":                    {"1 1"},
		"\"\xff\"\n2":          {"1 not-utf8", "2 2"},
		"\xff\xfe1\x00\n\x002": {"1 1", "2 cut-off"},
	} {
		assert.Equal(t, want, readLines(strings.NewReader(text)), "%q", text)
	}
}

func TestALineThatAnErrorCutsShortIsNotRead(t *testing.T) {
	in := io.MultiReader(strings.NewReader("1\n23"), iotest.ErrReader(errors.New("disk fault")))
	assert.Equal(t, []string{"1 1", "0 unreadable"}, readLines(in))
}

type endless struct{ read int }

func (e *endless) Read(p []byte) (int, error) {
	e.read += len(p)
	return len(p), nil
}

func TestReadStopsJustPastItsLimit(t *testing.T) {
	r, in := source.Reader{MaxSize: 1000}, &endless{}
	f := r.Read("in", in)
	require.NotNil(t, f.Err)
	assert.Equal(t, source.CodeTooLarge, f.Err.Code)
	assert.Equal(t, 1001, in.read)
	assert.Nil(t, r.Read("in", io.LimitReader(in, 1000)).Err)
}
