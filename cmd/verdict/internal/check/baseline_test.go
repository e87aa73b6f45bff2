package check

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/reformat"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/samples"
	"github.com/verdict/verdict/internal/source"
)

func checkWith(t *testing.T, baseline string, args ...string) *Report {
	checker := Checker{In: input.NewReader(&cobra.Command{}), Baseline: baseline}
	report, err := checker.Check(args)
	require.NoError(t, err)
	return report
}

// The files are as users stored them. When this fails, mend the code and never them.
const released = "../../../../testdata/released/baseline/"

func TestAReleasedBaselineStillAcceptsItsFindings(t *testing.T) {
	const name = released + "verdict.baseline"
	report := checkWith(t, name, released+"policy.json", released+"main.tf")
	require.NoError(t, report.ApplyBaseline(name))
	stored, err := readBaseline(name)
	require.NoError(t, err)
	assert.Equal(t, len(stored.entries), report.Counts.InBaseline, "left over: %v", report.Entries().Problems())
}

func TestABaselineOfTheCorpusSurvivesFormatting(t *testing.T) {
	documents := samples.Corpus(t)
	t.Chdir(t.TempDir())
	save := func(format func(text string) []byte) {
		for i, doc := range documents {
			if doc.Valid {
				require.NoError(t, os.WriteFile(fmt.Sprint(i, ".json"), format(doc.Text), 0o600))
			}
		}
	}
	save(func(text string) []byte {
		doc, _ := jsontree.Read([]byte(text), jsontree.PolicyDepth)
		return []byte(doc.Compact())
	})
	before := checkWith(t, "known", ".")
	require.NoError(t, before.WriteBaseline("known"))
	require.Greater(t, before.Counts.InBaseline, 100)

	save(func(text string) []byte {
		formatted, err := reformat.File(input.NewReader(nil), source.Policy{File: source.File{Data: []byte(text)}}, false)
		require.NoError(t, err)
		return formatted.Text
	})
	after := checkWith(t, "known", ".")
	require.NoError(t, after.ApplyBaseline("known"))
	assert.Empty(t, after.Entries())
	assert.Equal(t, before.Counts, after.Counts)
}

func TestABaselineHidesNothingBeyondWhatLintLists(t *testing.T) {
	t.Chdir(t.TempDir())
	save := func(count int) {
		var statements []string
		for i := range count {
			statements = append(statements, fmt.Sprintf(`{"Effect": "Deny", "Action": "a%d", "Resource": "*"}`, i))
		}
		text := `{"Version": "1", "Statement": [` + strings.Join(statements, ",\n") + "]}"
		require.NoError(t, os.WriteFile("p.json", []byte(text), 0o600))
	}
	save(maxListed + 5)
	require.NoError(t, checkWith(t, "known", "p.json").WriteBaseline("known"))
	save(maxListed + 6)
	report := checkWith(t, "known", "p.json")
	require.NoError(t, report.ApplyBaseline("known"))
	assert.Contains(t, report.Entries().Problems().Error(), "names no service")
}

const soundBaseline = `{"baseline": 1, "findings": [
	{"file": "p.json", "code": "a-b", "digest": "0123456789abcdef0123456789abcdef", "count": 2}]}`

func TestADamagedBaselineIsRefusedAtItsPlace(t *testing.T) {
	for _, test := range []struct{ old, new, want string }{
		{`"baseline": 1`, `"baseline": 2`, "b:1:1: this is not a baseline that this version reads"},
		{`"findings"`, `"finding"`, `b:1:17: unknown member "finding"`},
		{`"code": "a-b", `, "", `b:2:2: the finding has no "code"`},
		{`"count": 2`, `"count": 0`, "the count must be"},
		{`"count": 2`, `"count": 1e30`, "the count must be"},
		{`"count": 2`, `"count": 2, "count": 3`, `"count"`},
		{`"0123`, `"*`, "the digest must be"},
		{`]}`, ``, "cut off"},
	} {
		_, err := parseBaseline("b", strings.NewReader(strings.Replace(soundBaseline, test.old, test.new, 1)))
		assert.ErrorContains(t, err, test.want, test.new)
	}
	_, err := parseBaseline("b", strings.NewReader(soundBaseline+strings.Repeat(" ", maxBaselineSize)))
	assert.ErrorContains(t, err, "too large")
}

func FuzzBaseline(f *testing.F) {
	f.Add(soundBaseline)
	f.Add(`{"baseline": 1, "findings": []}`)
	f.Fuzz(func(t *testing.T, text string) {
		b, err := parseBaseline("b", strings.NewReader(text))
		if err != nil {
			require.ErrorAs(t, err, new(verdict.Problems))
			return
		}
		written, err := b.marshal()
		require.NoError(t, err)
		again, err := parseBaseline("b", bytes.NewReader(written))
		require.NoError(t, err)
		require.Equal(t, b, again)
	})
}
