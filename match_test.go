package verdict

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/program"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/wildcard"
)

// threeOf returns every word of three parts.
func threeOf(parts ...string) (words []string) {
	for _, a := range parts {
		for _, b := range parts {
			for _, c := range parts {
				words = append(words, a+b+c)
			}
		}
	}
	return words
}

func TestEveryShapeOfPatternMatchesAsTheGeneralMatcherDoes(t *testing.T) {
	var b program.Builder
	tried := map[program.Shape]bool{}
	for _, marked := range threeOf("", "a", "界", rule.Star, rule.One) {
		name := rule.Whole(rule.Pattern{Text: marked})
		packed := &b.Element(rule.Element{Names: []rule.Name{name}}, "").Names[0].Tail
		tried[packed.Shape] = true
		for _, text := range threeOf("", "a", "界", "a/", rule.Star) {
			want := rule.TruthOf(wildcard.Match(marked, text))
			require.Equal(t, want, new(trial).matchPattern(packed, text), "%q on %q", marked, text)
		}
	}
	assert.Len(t, tried, 4, "a literal, a prefix, stars and the general shape")
}
