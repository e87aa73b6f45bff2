package wildcard

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/rule"
)

// slowMatcher is the plain twin of every matcher here. It reads a byte that is not UTF-8
// as U+FFFD, so a pattern with that character must meet only valid text.
func slowMatcher(marked string) *regexp.Regexp {
	var expr strings.Builder
	for i, run := range (rule.Pattern{Text: marked}).Runs() {
		if i > 0 {
			expr.WriteString(map[string]string{rule.Star: ".*", rule.One: "."}[marked[:1]])
			marked = marked[1:]
		}
		expr.WriteString(regexp.QuoteMeta(run))
		marked = marked[len(run):]
	}
	return regexp.MustCompile(`(?s)^` + expr.String() + `$`)
}

// everyWord returns all the words of up to n letters.
func everyWord(n int, letters ...string) []string {
	all := []string{""}
	for start := 0; n > 0; n-- {
		end := len(all)
		for _, word := range all[start:end] {
			for _, letter := range letters {
				all = append(all, word+letter)
			}
		}
		start = end
	}
	return all
}

// agree holds both matchers to regexp, and returns the number of pairs that match.
func agree(t *testing.T, patterns, texts []string) (matches int) {
	for _, marked := range patterns {
		slow, compiled := slowMatcher(marked), Compile(marked)
		require.Equal(t, suitsGlob(marked), compiled.glob != nil, "glob takes what it is meant to: %q", marked)
		for _, text := range texts {
			want, plain, prepared := slow.MatchString(text), Match(marked, text), compiled.Match(marked, text)
			if plain != want || prepared != want {
				require.Failf(t, "matchers disagree", "%s on %q: want %v, Match %v, compiled %v", slow, text, want, plain, prepared)
			}
			if want {
				matches++
			}
		}
	}
	return matches
}

func TestAllShortInputs(t *testing.T) {
	agree(t, everyWord(5, "a", "界", rule.Star, rule.One), everyWord(5, "a", "界", "/"))
	agree(t, everyWord(6, "a", "b", rule.One), everyWord(7, "a", "b"))
}

func TestEveryASCIICharacterIsPlain(t *testing.T) {
	for c := range rune(128) {
		agree(t, everyWord(3, "a", string(c), rule.One), everyWord(3, "a", "b", string(c)))
	}
	agree(t, everyWord(3, "a", "\uFFFD", rule.Star, rule.One), everyWord(3, "a", "b", "\uFFFD"))
	agree(t, []string{"{a,b}" + rule.One, "[a-c]" + rule.One, "[!a]" + rule.One},
		[]string{"ax", "bx", "{a,b}x", "[a-c]x", "[!a]x"})
}

func TestBytesThatAreNotUTF8AreSingleCharacters(t *testing.T) {
	agree(t, everyWord(5, "é", rule.Star, rule.One), everyWord(4, "\xc3", "\xa9", "\xe7", rule.Star, rule.One))
}

// Each pattern is made from its text and then perhaps spoilt, so that about half match.
// Runs reach over several blocks.
func TestRandomInputs(t *testing.T) {
	const rounds = 3000
	alphabets := [][]string{{"a"}, {"a", "b"}, {"a", "é", "界", "😀"}, strings.Split(`a*?\[]{},!-`, "")}
	random, matches := rand.New(rand.NewPCG(1, 2)), 0
	for range rounds {
		letters := alphabets[random.IntN(len(alphabets))]
		length, oneIn := []int{8, 40, 300}[random.IntN(3)], []int{3, 20}[random.IntN(2)]
		var pattern []string
		var text strings.Builder
		for range 1 + random.IntN(length) {
			letter := letters[random.IntN(len(letters))]
			text.WriteString(letter)
			if random.IntN(oneIn) == 0 {
				letter = rule.One
			}
			pattern = append(pattern, letter)
		}
		for range random.IntN(4) {
			pattern[random.IntN(len(pattern))] = rule.Star
		}
		if random.IntN(2) == 0 {
			pattern[random.IntN(len(pattern))] = []string{"", "b", rule.One + rule.One}[random.IntN(3)]
		}
		marked, padding := strings.Join(pattern, ""), strings.Repeat(letters[0], random.IntN(70))
		matches += agree(t, []string{marked}, []string{text.String()})
		agree(t, []string{rule.Star + marked + rule.Star + rule.One}, []string{padding + text.String() + padding})
	}
	assert.InDelta(t, rounds/2, matches, rounds/3)
}

// A matcher that backtracks into every star would never end on these.
func TestHostilePatternsEndAndDoNotAllocate(t *testing.T) {
	text := strings.Repeat("a", 5000)
	for _, unit := range []string{rule.Star + "a", rule.Star + rule.One + "a", "a" + rule.One} {
		marked := rule.Star + strings.Repeat(unit, 200) + "b" + rule.Star
		compiled := Compile(marked)
		assert.False(t, compiled.Match(marked, text))
		assert.True(t, compiled.Match(marked, text+"b"))
		assert.Zero(t, testing.AllocsPerRun(20, func() { compiled.Match(marked, text) }))
	}
}

func TestGlobDoesNotAllocate(t *testing.T) {
	marked := "v1." + rule.One
	compiled := Compile(marked)
	require.NotNil(t, compiled.glob)
	assert.Zero(t, testing.AllocsPerRun(20, func() { compiled.Match(marked, "v1.2") }))
}

func FuzzMatch(f *testing.F) {
	f.Add("*a?界*?", "ba-界界")
	f.Add("v1.?", "v1.2")
	marks := strings.NewReplacer("*", rule.Star, "?", rule.One, "\uFFFD", "")
	f.Fuzz(func(t *testing.T, pattern, text string) {
		agree(t, []string{marks.Replace(strings.ToValidUTF8(pattern, ""))}, []string{text})
	})
}
