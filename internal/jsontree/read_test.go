package jsontree_test

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/samples"
)

func read(text string) (*jsontree.Document, []jsontree.Fault) {
	return jsontree.Read([]byte(text), jsontree.PolicyDepth)
}

func position(doc *jsontree.Document, offset int) string {
	line, column := doc.Locate(offset)
	return fmt.Sprintf("%d:%d", line, column)
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestTreeKeepsOrderPlacesAndNumbersAsWritten(t *testing.T) {
	doc, faults := read(`{"b": [1.50e+3, null], "\u0061": "\ud83d\ude00\n\/", "c": true}`)
	require.Empty(t, faults)
	assert.Equal(t, jsontree.Node{Kind: jsontree.Object, End: 63, Items: []jsontree.Node{
		{Kind: jsontree.Array, Name: "b", NameOffset: 1, Offset: 6, End: 21, Items: []jsontree.Node{
			{Kind: jsontree.Number, Offset: 7, End: 14, Text: "1.50e+3"},
			{Kind: jsontree.Null, Offset: 16, End: 20, Text: "null"},
		}},
		{Kind: jsontree.String, Name: "a", NameOffset: 23, Offset: 33, End: 51, Text: "😀\n/"},
		{Kind: jsontree.Bool, Name: "c", NameOffset: 53, Offset: 58, End: 62, Text: "true"},
	}}, doc.Root)
}

func TestEncodingAndLineEndsChangeNeitherValuesNorPositions(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r"} {
		text := "{" + end + end + ` "财务😀": "报表"` + end + "}"
		for name, data := range map[string]string{
			"UTF-8":              text,
			"UTF-8 with mark":    "\ufeff" + text,
			"UTF-16LE":           inUTF16(text, binary.LittleEndian),
			"UTF-16BE":           inUTF16(text, binary.BigEndian),
			"UTF-16LE with mark": inUTF16("\ufeff"+text, binary.LittleEndian),
			"UTF-16BE with mark": inUTF16("\ufeff"+text, binary.BigEndian),
		} {
			t.Run(fmt.Sprintf("%s %q", name, end), func(t *testing.T) {
				doc, faults := read(data)
				require.Empty(t, faults)
				member := doc.Root.Items[0]
				assert.Equal(t, "财务😀", member.Name)
				assert.Equal(t, "报表", member.Text)
				assert.Equal(t, "3:9", position(doc, member.Offset))
			})
		}
	}
}

func TestFaultNamesItsCauseAndPlace(t *testing.T) {
	const goesOn, stops = true, false
	for _, c := range []struct {
		text, at, code, mentions string
		usable                   bool
	}{
		{"", "1:1", "empty", "empty", stops},
		{"\ufeff \r\n", "1:1", "empty", "empty", stops},
		{"{ // why\n}", "1:3", "comment", "comment", goesOn},
		{"{ // why\r}", "1:3", "comment", "comment", goesOn},
		{"[1, /* a\nb */ 2]", "1:5", "comment", "comment", goesOn},
		{"# title\n{}", "1:1", "comment", "comment", goesOn},
		{"[1,\n]", "1:3", "trailing-comma", "trailing comma", goesOn},
		{`{"a": 1,}`, "1:8", "trailing-comma", "trailing comma", goesOn},
		{"{},\n", "1:3", "trailing-comma", "trailing comma", goesOn},
		{"```json\n{}", "1:1", "code-fence", "Markdown code fence", goesOn},
		{"{}\n~~~\n", "2:1", "code-fence", "Markdown code fence", goesOn},
		{"Policy:\n\n```json\n{}\n```", "3:1", "code-fence", "Markdown code fence", stops},
		{"[\n```", "2:1", "code-fence", "Markdown code fence", stops},
		{"{\n\u00a0 \u00a0 }", "2:1", "no-break-space", "no-break space", goesOn},
		{"{\u3000}", "1:2", "invisible-character", "full-width space", goesOn},
		{"{\u200b}", "1:2", "invisible-character", "U+200B", goesOn},
		{"\ufeff\ufeff{}", "1:1", "invisible-character", "byte-order mark", goesOn},
		{`{"财务"：1}`, "1:6", "full-width-punctuation", "full-width punctuation", goesOn},
		{`[1，2]`, "1:3", "full-width-punctuation", "full-width punctuation", goesOn},
		{`[1、2]`, "1:3", "full-width-punctuation", "full-width punctuation", stops},
		{`{"a": 【1】}`, "1:7", "full-width-punctuation", "full-width punctuation", stops},
		{`{＂a＂: 1}`, "1:2", "full-width-punctuation", "full-width punctuation", goesOn},
		{`{“a”: 1}`, "1:2", "curly-quote", "curly quotes", goesOn},
		{`{“a“b”c”: 1}`, "1:2", "curly-quote", "curly quotes", stops},
		{"[\"a”,\n\"b\"]", "1:4", "curly-quote", "curly quotes", goesOn},
		{`{"a”: "b"}`, "1:4", "curly-quote", "curly quotes", goesOn},
		{`{"a": "b”}`, "1:9", "curly-quote", "curly quotes", goesOn},
		{`{'a': 1}`, "1:2", "single-quote", "single quotes", stops},
		{`["a', "b"]`, "1:4", "single-quote", "single quotes", stops},
		{"{\"a\": [1\n\n", "1:9", "cut-off", "cut off", stops},
		{`{"a": "b`, "1:9", "cut-off", "cut off", stops},
		{"{ /* a", "1:3", "cut-off", "cut off", stops},
		{"{}\n{}", "2:1", "second-document", "second document", goesOn},
		{"{},\n{}", "1:3", "second-document", "second document", goesOn},
		{"Version: '1'\nStatement: []", "1:1", "yaml", "YAML", stops},
		{"# policy\n---\nStatement:\n", "2:1", "yaml", "YAML", stops},
		{"- Effect: Allow", "1:1", "yaml", "YAML", stops},
		{`"Version": "1"`, "1:1", "syntax", `opening "{"`, stops},
		{`{"a": 1, "\u0061": 2}`, "1:10", "repeated-member", `"a"`, goesOn},
		{"[\n\"\xb2\xc6\xce\xf1\"]", "2:2", "not-utf8", "not UTF-8", stops},
		{"\xff\xfe\x00\x00{\x00\x00\x00", "1:1", "not-utf8", "UTF-32", stops},
		{"\xff\xfe\"\x00\x00\xd8\"\x00", "1:2", "not-utf8", "surrogate", stops},
		{`["\ud83d", "and more"]`, "1:3", "bad-escape", "surrogate", stops},
		{`["\ude00\ud83d"]`, "1:3", "bad-escape", "surrogate", stops},
		{`["C:\users"]`, "1:5", "bad-escape", "hexadecimal", stops},
		{`["\*"]`, "1:3", "bad-escape", `"*"`, stops},
		{"[\"a\tb\"]", "1:4", "control-character", "U+0009", stops},
		{"[\"a\nb\"]", "1:4", "control-character", "line break", stops},
		{strings.Repeat("[", 500_000), "1:33", "too-deep", "nested too deeply", stops},
		{`["a" "b"]`, "1:6", "syntax", "comma", stops},
		{`[1,,2]`, "1:4", "syntax", "expected a value", stops},
		{`[,]`, "1:2", "syntax", "expected a value", stops},
		{`[True]`, "1:2", "syntax", "lower case", stops},
		{`[007]`, "1:2", "syntax", `"007"`, stops},
		{`{Effect: 1}`, "1:2", "syntax", "double quotes", stops},
		{`{\"a\": 1}`, "1:2", "syntax", "copied out of a string", stops},
		{`[1, ...]`, "1:5", "syntax", "left out", stops},
		{"{}}", "1:3", "syntax", "the end of the document", stops},
		{"{}\x00", "1:3", "syntax", "zero byte", stops},
		{"{\x1b}", "1:2", "syntax", `"\x1b"`, stops},
	} {
		t.Run(fmt.Sprintf("%.40q", c.text), func(t *testing.T) {
			doc, faults := read(c.text)
			require.Len(t, faults, 1)
			assert.Equal(t, c.code, faults[0].Code)
			assert.Contains(t, faults[0].Message, c.mentions)
			assert.Equal(t, c.at, position(doc, faults[0].Offset))
			assert.Equal(t, c.usable, doc.Root.Kind != jsontree.Invalid)
		})
	}
}

func TestEveryPrefixOfADocumentIsCutOff(t *testing.T) {
	const text = "{\"a\": [true, -1.5e+3, null, \"财“务”\\n\\ud83d\\ude00 it's\"],\r\n \"b\": {\"${c}\": \"'d'\"}}"
	for _, data := range []string{text, inUTF16("\ufeff"+text+"😀", binary.BigEndian)[:2*len([]rune(text))+2]} {
		for size := 3; size < len(data); size++ {
			_, faults := read(data[:size])
			require.Len(t, faults, 1, "%q", data[:size])
			assert.Equal(t, "cut-off", faults[0].Code, "%q", data[:size])
		}
	}
}

func TestFaultPointsAtTheInnermostValue(t *testing.T) {
	for text, want := range map[string]string{
		`{"a/b": [0, {"~": 1, "~": 2}]}`: "/a~1b/1/~0",
		`{"a": [0, "\x"]}`:               "/a/1",
		`{"a": [0, 1,]}`:                 "/a",
		`{"a": [0],}`:                    "",
	} {
		_, faults := read(text)
		require.Len(t, faults, 1, text)
		assert.Equal(t, want, faults[0].Pointer, text)
	}
}

func TestRepeatedMemberIsFoundAndLeftOutAtAnySize(t *testing.T) {
	for _, size := range []int{1, 15, 16, 17, 200_000} {
		var text strings.Builder
		for i := range size {
			fmt.Fprintf(&text, `"%d": 0, `, i)
		}
		doc, faults := read(fmt.Sprintf(`{%s"0": 1, "new": 0, "%d": 1, "new": 1}`, &text, size-1))
		assert.Len(t, faults, 3)
		assert.Len(t, doc.Root.Items, size+1)
		assert.Equal(t, "0", doc.Root.Items[0].Text)
	}
}

func TestFaultsAreCappedInNumberAndSize(t *testing.T) {
	_, faults := read(`{"` + strings.Repeat("~", 100_000) + `": [` + strings.Repeat("0，", 10_000) + "0]}")
	assert.Len(t, faults, 101)
	assert.Less(t, len(fmt.Sprint(faults)), 20_000)
}

func TestMendsAreAllListedAndNoneIsInsideAString(t *testing.T) {
	doc, mends, faults := jsontree.ReadMending([]byte("```\n｛\"a：\u00a0// b\"：\u00a0[1， /* c */]}\n```"), 2)
	require.Empty(t, faults)
	assert.Equal(t, "a：\u00a0// b", doc.Root.Items[0].Name)
	var got []string
	for _, m := range mends {
		got = append(got, m.Code+" "+m.Old+">"+m.New)
	}
	assert.Equal(t, []string{
		"code-fence ```>", "full-width-punctuation ｛>{", "full-width-punctuation ：>:", "no-break-space \u00a0> ",
		"full-width-punctuation ，>,", "trailing-comma ,>", "comment /* c */>", "code-fence ```>",
	}, got)

	_, mends, _ = jsontree.ReadMending([]byte(strings.Repeat("//\n", 500)+"{}"), 1)
	assert.Len(t, mends, 500)
}

func TestLocateGivesTheSameAnswerInAnyOrder(t *testing.T) {
	const text = "ab\r\n财务\r\rc\n\nd"
	moving := &jsontree.Document{Text: text}
	for from := range len(text) + 1 {
		for to := range len(text) + 1 {
			moving.Locate(from)
			require.Equal(t, position(&jsontree.Document{Text: text}, to), position(moving, to), "from %d to %d", from, to)
		}
	}
	assert.Equal(t, "6:2", position(moving, 1000))
}

func TestCompactKeepsSpaceInsideStrings(t *testing.T) {
	doc, _ := read(" { \"a \\\" b\\\\\" :\r\n\t[ 1 , 2 ] } ")
	assert.Equal(t, `{"a \" b\\":[1,2]}`, doc.Compact())
}

func BenchmarkRead(b *testing.B) {
	data := []byte("[" + strings.Join(samples.Policies(b), ",") + "]")
	for _, reader := range []struct {
		name string
		read func()
	}{
		{"jsontree", func() { jsontree.Read(data, jsontree.PolicyDepth) }},
		{"encoding-json", func() { _ = json.Unmarshal(data, new(any)) }},
	} {
		b.Run(reader.name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			b.ReportAllocs()
			for b.Loop() {
				reader.read()
			}
		})
	}
}

func TestReadAllocatesOnceForEachListAndObject(t *testing.T) {
	const objects = 1000
	data := []byte("[" + strings.Repeat(`{"a": "b", "c": ["d", 1]},`, objects) + "0]")
	allocations := testing.AllocsPerRun(3, func() { jsontree.Read(data, 3) })
	assert.InDelta(t, 2*objects, allocations, 20)
}
