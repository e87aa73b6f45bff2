package jsontree_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/jsontree"
)

func TestMendingKeepsEveryLineAndColumn(t *testing.T) {
	for text, want := range map[string]string{
		"```json\n{\"a\"：1}\n```":    "       \n{\"a\":1}\n   ",
		"[1, /* 界\r\n */ 2，] // end": "[1,     \r\n    2 ]       ",
		"\u00a0 \u00a0[1,],":         "   [1 ] ",
	} {
		doc, mends, faults := jsontree.ReadMending([]byte(text), jsontree.PolicyDepth)
		require.Empty(t, faults, text)
		assert.Equal(t, want, string(jsontree.Mended(doc.Text, mends)))
	}
}

func TestQuotesAreMendedWhereTheReadingIsCertain(t *testing.T) {
	for text, want := range map[string]string{
		`{“a”：［“财务/*”，”b“, „c‟］}`:        `{"a":["财务/*","b", "c"]}`,
		`{"a”: "b", “c": "财”, "d": "财"}`: `{"a": "b", "c": "财", "d": "财"}`,
		"[\"a”\n, “b” // c\n]":           "[\"a\"\n, \"b\"     \n]",
		`{‘a’: ＂it’s \"b\"＂, “”: “,”}`:   `{"a": "it’s \"b\"", "": ","}`,
		`{“a”: "say “b”, then go"}`:      `{"a": "say “b”, then go"}`,
		`["a”, “b"]`:                     `["a”, “b"]`, // sound JSON is never read in another way
		`["a”, b"，1]`:                    `["a”, b",1]`,
	} {
		doc, mends, faults := jsontree.ReadMending([]byte(text), jsontree.PolicyDepth)
		require.Empty(t, faults, text)
		assert.Equal(t, want, string(jsontree.Mended(doc.Text, mends)))
	}
}

func TestQuotesInDoubtStayAFault(t *testing.T) {
	for _, text := range []string{
		`[“a “b” c”]`, `[“a "b" c”]`, `[‘it’s’]`, `[‘a"b’]`, `[“a’]`, `[“a\”]`, `[“a\x”]`, "[“a\nb”]", "[“a\tb”]",
		"[“a”#1”\n]", `[“a” “b”]`, `{“a”: ["b”, “c"]}`, `{"a": ["b”，“c"], “d”: 1}`,
	} {
		doc, mends, faults := jsontree.ReadMending([]byte(text), jsontree.PolicyDepth)
		assert.NotEmpty(t, faults, text)
		_, faults = jsontree.Read(jsontree.Mended(doc.Text, mends), jsontree.PolicyDepth)
		require.NotEmpty(t, faults, text)
		assert.Equal(t, "curly-quote", faults[0].Code, text)
	}
}

func TestEachMisquotedStringIsReportedWithTheOtherFaults(t *testing.T) {
	doc, faults := read("{“a”: [“b”,],\n\"c”: 1}")
	var got []string
	for _, f := range faults {
		got = append(got, position(doc, f.Offset)+" "+f.Code)
	}
	assert.Equal(t, []string{"1:2 curly-quote", "1:8 curly-quote", "1:11 trailing-comma", "2:3 curly-quote"}, got)
}

func TestEveryShortMixOfQuotesIsMendedAsItWasReadOrNotAtAll(t *testing.T) {
	var try func(items string, room int)
	try = func(items string, room int) {
		text := "[" + items + "]"
		doc, mends, faults := jsontree.ReadMending([]byte(text), jsontree.PolicyDepth)
		mended, left := jsontree.Read(jsontree.Mended(doc.Text, mends), jsontree.PolicyDepth)
		switch {
		case len(mends) > 0 && json.Valid([]byte(text)):
			t.Errorf("%s is sound, and was mended", text)
		case (len(faults) == 0) != (len(left) == 0):
			t.Errorf("%s has the faults %v, and once mended %v", text, faults, left)
		case len(faults) == 0:
			assert.Equal(t, plain(doc.Root), plain(mended.Root), text)
		}
		for _, next := range []string{`"`, "”", ",", "1"} {
			if room > 0 {
				try(items+next, room-1)
			}
		}
	}
	try("", 8)
}
