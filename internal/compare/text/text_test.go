package text_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/wildcard"
)

func plenty() *logic.Budget { return &logic.Budget{Left: 1 << 40} }

var marks = strings.NewReplacer("*", rule.Star, "?", rule.One)

func name(view rule.View, fields ...string) rule.Name {
	n := rule.Name{View: view}
	for _, field := range fields {
		n.Fields = append(n.Fields, rule.Pattern{Text: marks.Replace(field)})
	}
	return n
}

// matches is what [rule.Name] says, with the evaluator's own wildcards.
func matches(n rule.Name, s string) bool {
	fields := strings.SplitN(n.View.Apply(s), ":", len(n.Fields))
	return slices.EqualFunc(n.Fields, fields, func(p rule.Pattern, field string) bool { return wildcard.Match(p.Text, field) })
}

func passes(test text.Test, s string) bool {
	match := func(p text.Pattern) bool { return p.Match(s, plenty()) }
	if test.Changed != nil && match(test.Changed) {
		return slices.ContainsFunc(test.Then, match)
	}
	return match(test.Otherwise)
}

// upTo returns every text of at most n letters, shortest first.
func upTo(n int, letters ...string) []string {
	all := []string{""}
	for from := 0; n > 0; n-- {
		shorter := all[from:]
		from = len(all)
		for _, s := range shorter {
			for _, letter := range letters {
				all = append(all, s+letter)
			}
		}
	}
	return all
}

func TestACompiledNamePassesJustWhatTheNameMatches(t *testing.T) {
	texts := append(upTo(4, "a", "A", ":", "é"), "name/a", "name/name/a", "name/", "\xffa")
	for _, pattern := range upTo(3, "a", ":", "*", "?") {
		for _, n := range []rule.Name{
			name(rule.AsGiven, pattern), name(rule.LowerCase, pattern), name(rule.Unlabelled, pattern),
			name(rule.FoldCase, strings.ToUpper(pattern)), name(rule.AsGiven, pattern, "*a"),
		} {
			test := text.Compile(n, plenty())
			for _, s := range texts {
				if passes(test, s) != matches(n, s) {
					t.Fatalf("%q in view %d on %q: the name gives %v", n.Fields, n.View, s, matches(n, s))
				}
			}
		}
	}
}

func TestAPatternMatchesAnObjectInBothItsSpellings(t *testing.T) {
	paths := []string{"b-1/k", "b-c-1/d/k", "b-12/", "prefix//1/b/k", "prefix//12/b-c/d/k", "prefix//1/b/", "b/k", "prefix//x/b/k"}
	for view, patterns := range map[rule.View][]string{
		rule.BucketFirst: {"b-1/*", "b*/k", "*-12/*", "*/d/*", "b*"},
		rule.OwnerFirst:  {"prefix//1/b/*", "prefix//1*/k", "prefix//*/b-c/*"},
	} {
		for _, pattern := range patterns {
			n := name(view, "qcs", "*", "*", "*", "*", pattern)
			test := text.Compile(n, plenty())
			for _, path := range paths {
				for _, head := range []string{"qcs::cos:r:uid/1:", "qcs::cvm:r:uid/1:"} {
					assert.Equal(t, matches(n, head+path), passes(test, head+path), "%s on %s", pattern, head+path)
				}
			}
		}
	}
}

func TestFindGivesAShortestTextOrProvesThatThereIsNone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	patterns, texts := upTo(3, "a", "b", "*", "?"), upTo(6, "a", "b", "c")
	const rounds = 300
	found := 0
	for range rounds {
		var demands []text.Demand
		var written []string
		for i := range 3 {
			pattern := patterns[random.IntN(len(patterns))]
			test := text.Compile(name(rule.AsGiven, pattern), plenty())
			demands, written = append(demands, text.Demand{Pattern: test.Otherwise, Not: i == 2}), append(written, pattern)
		}
		meets := func(s string) bool {
			match := func(i int) bool { return wildcard.Match(marks.Replace(written[i]), s) }
			return match(0) && match(1) && !match(2)
		}
		shortest := slices.IndexFunc(texts, meets)
		got, ok := text.Find(demands, plenty())
		require.Equal(t, shortest >= 0, ok, "%q", written)
		if ok {
			found++
			require.True(t, meets(got), "%q: %q", written, got)
			require.Len(t, got, len(texts[shortest]), "%q", written)
		}
	}
	assert.True(t, rounds/10 < found && found < rounds*9/10, "%d of %d have a text, which makes a poor test", found, rounds)
}

func TestFindClaimsNothingWhenItsBudgetIsSpent(t *testing.T) {
	budget := &logic.Budget{Left: 10}
	_, ok := text.Find([]text.Demand{{Pattern: text.Literal("abc")}}, budget)
	assert.False(t, ok)
	assert.True(t, budget.Spent())
}

func TestCoversIsNeverWrong(t *testing.T) {
	patterns, texts := upTo(3, "a", "*", "?"), upTo(4, "a", "b")
	covered := 0
	for _, w := range patterns {
		for _, n := range patterns {
			wide, narrow := name(rule.AsGiven, w), name(rule.AsGiven, n)
			if !text.Covers(wide, narrow, plenty()) {
				require.NotEqual(t, w, n)
				continue
			}
			covered++
			escapes := func(s string) bool { return matches(narrow, s) && !matches(wide, s) }
			require.False(t, slices.ContainsFunc(texts, escapes), "%s does not cover %s", w, n)
		}
	}
	assert.Greater(t, covered, 5*len(patterns))
}
