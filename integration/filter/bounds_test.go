package filter_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/filter"
)

func bytesToMake(set *verdict.Set, q filter.Query) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _ = filter.New(set, q)
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestARepeatedVariableIsNotMultipliedByItself(t *testing.T) {
	q := query("d/")
	q.Context = verdict.Context{"LABEL": "a"}
	for _, variable := range []string{"${size}", "${label}"} { // not text, and given twice
		repeating := func(n int) *verdict.Set { return compile(t, aws, allow(strings.Repeat(variable, n))) }
		_, err := filter.New(repeating(2), q)
		require.ErrorAs(t, err, new(*filter.InexactError))
		assert.Less(t, bytesToMake(repeating(2000), q), 8*bytesToMake(repeating(500), q), variable)
	}
}

func TestAPatternIsNotMultipliedByThePrefix(t *testing.T) {
	set := compile(t, aws, allow("*"+strings.Repeat("?", 2000)+"x"))
	assert.Less(t, bytesToMake(set, query(strings.Repeat("d", 100))), 2*bytesToMake(set, query("d")))
}

func TestStarsAndQuestionMarksMayStandInAnyOrder(t *testing.T) {
	var rows []row
	for _, name := range []string{"", "x", "ax", "aax", "aaax", "éééax", "xaa", "xaaaaa"} {
		rows = append(rows, row{"name": name})
	}
	for _, pattern := range []string{"*????x", "?*?*??x", "d*?/*?x", "d/x*??*?", "d/*?*", "*?/?*x"} {
		set, q := compile(t, aws, allow(pattern)), query("d/")
		assert.Equal(t, allowed(set, q, rows), passing(newFilter(t, set, q).Tree(), rows), pattern)
	}
}
