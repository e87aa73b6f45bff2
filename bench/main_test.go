package main

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func runSmall(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	c := smallConfig(t, args...)
	c.out = &out
	require.NoError(t, c.run())
	return regexp.MustCompile(" +").ReplaceAllString(out.String(), " ")
}

func TestARunWritesEveryTableAndTheChart(t *testing.T) {
	dir := t.TempDir()
	chartFile, profile := filepath.Join(dir, "chart.svg"), filepath.Join(dir, "cpu.prof")
	out := runSmall(t, "-svg", chartFile, "-cpuprofile", profile, "-corpus", filepath.Join(dir, "missing"))

	for _, name := range shapeNames()[1:] {
		assert.Contains(t, out, "\n| "+name+" | ")
	}
	for _, e := range engines {
		assert.Regexp(t, `\n\| `+e.name+` \| \d`, out)
	}
	assert.Contains(t, out, "skipped: the -corpus file is not there")
	assert.NotRegexp(t, "NaN|Inf", out)

	text, err := os.ReadFile(chartFile)
	require.NoError(t, err)
	var svg struct {
		Labels []string `xml:"text"`
	}
	require.NoError(t, xml.Unmarshal(text, &svg))
	assert.Subset(t, svg.Labels, list("verdict", "cedar-go", "OPA", "Casbin", "small", "conds-1k"))

	info, err := os.Stat(profile)
	require.NoError(t, err)
	assert.Positive(t, info.Size())
}

func TestFiltersLeaveTheRestOut(t *testing.T) {
	out := runSmall(t, "-shapes", "tenants-1*,union", "-engines", "verdict")
	var firstCells []string
	for _, row := range regexp.MustCompile(`(?m)^\| ([a-z]\S*)`).FindAllStringSubmatch(out, -1) {
		firstCells = append(firstCells, row[1])
	}
	assert.Equal(t, list("verdict", "verdict", "union"), firstCells)
	assert.Len(t, smallConfig(t, "-shapes", "peers").chosen(allShapes()), len(peerShapes))
}

func TestTheRatioIsToTheFastestPeer(t *testing.T) {
	var out strings.Builder
	scores := []score{
		{verdictTyped, 100},
		{engine{name: "slow", role: peer}, 9000},
		{engine{name: "quick", role: peer}, 1500},
		{engine{name: "split", role: sharded}, 300},
		{engine{name: "scan", role: reference}, 50},
	}
	(&config{out: &out}).printRatios([]contest{
		{shape{name: "easy"}, 50, scores},
		{shape{name: "hard"}, 1000, scores},
	})
	assert.Contains(t, out.String(), `
| Shape | Statements | verdict, ns | Fastest peer | Its ns | Ratio |
| ----- | ---------: | ----------: | ------------ | -----: | ----: |
| easy  |         50 |         100 | quick        |  1,500 |  15.0 |
| hard  |      1,000 |         100 | quick        |  1,500 |  15.0 |
`)
}

func TestBadFlagsAreRefusedBeforeAnythingRuns(t *testing.T) {
	for _, tt := range []struct{ args, message string }{
		{"-shapes small,tennants", `nothing is called "tennants"`},
		{"-engines [", `nothing is called "["`},
		{"-requests 100", "multiple of 3"},
		{"-rounds 0", "above zero"},
		{"-round 0s", "above zero"},
		{"-engines verdict -svg chart.svg", "-svg needs"},
		{"-shapes union -svg chart.svg", "-svg needs"},
		{"-shapes union -engines opa", "only verdict runs"},
		{"small", `unexpected argument "small"`},
	} {
		var stderr strings.Builder
		_, err := parseFlags(strings.Fields(tt.args), &stderr)
		require.Error(t, err, tt.args)
		assert.Contains(t, stderr.String(), tt.message, tt.args)
	}
}
