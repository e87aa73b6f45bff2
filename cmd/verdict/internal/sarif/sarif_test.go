package sarif

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/verdict/verdict"
)

func TestSARIFDoublesBraces(t *testing.T) {
	log := New("v1", verdict.Problems{{Severity: verdict.SeverityError, Message: `"${a}" or {0}`}}, func(string) []byte { return nil })
	assert.Equal(t, `"${{a}}" or {{0}}`, log.Runs[0].Results[0].Message.Text)
}

func TestARegionEndsWithWhatItStartsAt(t *testing.T) {
	const text = "{\"读\": [1,\r\n  \"a\\\"b\"], \"k\\\"\" : true}\n"
	for name, test := range map[string]struct {
		text         string
		line, column int
		want         region
	}{
		"an object":         {text, 1, 1, region{1, 1, 2, 25}},
		"a name":            {text, 1, 2, region{1, 2, 1, 5}},
		"an escaped name":   {text, 2, 12, region{2, 12, 2, 17}},
		"a list":            {text, 1, 7, region{1, 7, 2, 10}},
		"a string":          {text, 2, 3, region{2, 3, 2, 9}},
		"inside a value":    {text, 2, 5, region{2, 5, 2, 25}},
		"the whole file":    {text, 0, 0, region{1, 1, 1, 10}},
		"broken JSON":       {"{\n 'a': 1\n}", 2, 2, region{2, 2, 2, 8}},
		"beyond the text":   {"{", 3, 4, region{3, 4, 3, 4}},
		"a byte-order mark": {"\ufeff[12]", 1, 2, region{1, 2, 1, 4}},
	} {
		assert.Equal(t, test.want, newExtents([]byte(test.text)).regionAt(test.line, test.column), name)
	}
}

func FuzzARegionNeverEndsBeforeItStarts(f *testing.F) {
	f.Add([]byte("{\"a\": [1, {\"b\\\"\": null}], // c\r\n 'd'： 2,}"), uint8(1), uint8(7))
	f.Fuzz(func(t *testing.T, data []byte, line, column uint8) {
		r := newExtents(data).regionAt(int(line), int(column))
		assert.Positive(t, min(r.StartLine, r.StartColumn))
		assert.True(t, r.EndLine > r.StartLine || r.EndLine == r.StartLine && r.EndColumn >= r.StartColumn, "%+v", r)
	})
}
