package source_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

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

func TestLinesAreTheSameInEveryForm(t *testing.T) {
	// In UTF-16, 上 and 不 hold the bytes of LF and CR.
	text := strings.Join([]string{`"上不"`, ``, " \t", `"` + strings.Repeat("xx上x不", 30_000) + `"`, `["😀"]`}, "\n")
	want := []string{`1 "上不"`, `4 too-large`, `5 ["😀"]`}
	for name, form := range map[string]encoding.Encoding{
		"UTF-8":         unicode.UTF8,
		"UTF-8 marked":  unicode.UTF8BOM,
		"UTF-16LE":      unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":      unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE bare": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE bare": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			for _, last := range []string{"", end} {
				data, err := form.NewEncoder().String(strings.ReplaceAll(text, "\n", end) + last)
				require.NoError(t, err)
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
	assert.Equal(t, source.TooLarge, f.Err.Code)
	assert.Equal(t, 1001, in.read)
	assert.Nil(t, r.Read("in", io.LimitReader(in, 1000)).Err)
}
