package verdict

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/program"
	"github.com/verdict/verdict/internal/rule"
)

// slowMatcher is the plain twin of every matcher in match.go.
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

func packed(marked string) *program.Pattern {
	b := program.Builder{Glob: compileGlob}
	return &b.Element(rule.Element{Names: []rule.Name{rule.Whole(rule.Pattern{Text: marked})}}, "").Names[0].Tail
}

func agreeWithRegexp(t *testing.T, patterns, texts []string) (shapes map[program.Shape]int) {
	shapes = map[program.Shape]int{}
	for _, marked := range patterns {
		slow, compiled := slowMatcher(marked), packed(marked)
		shapes[compiled.Shape]++
		for _, text := range texts {
			want := slow.MatchString(text)
			if got := new(trial).matchPattern(compiled, text); got != rule.TruthOf(want) || matchMarked(marked, text) != want {
				require.Failf(t, "matchers disagree", "%s on %q: regexp %v, shape %d %v, matchMarked %v",
					slow, text, want, compiled.Shape, got == yes, matchMarked(marked, text))
			}
		}
	}
	return shapes
}

func TestEveryMatcherAgreesWithRegexpOnAllShortInputs(t *testing.T) {
	shapes := agreeWithRegexp(t, everyWord(5, "a", "界", rule.Star, rule.One), everyWord(5, "a", "界", "/"))
	for _, s := range []program.Shape{program.Literal, program.Prefix, program.Stars, program.General} {
		assert.Positive(t, shapes[s], "shape %d was never tried", s)
	}
}

func TestSpecialCharactersOfGlobArePlain(t *testing.T) {
	for _, c := range strings.Split("* ? \\ [ ] { } ! , - ^ \n \x00 \uFFFD", " ") {
		agreeWithRegexp(t, everyWord(3, "a", c, rule.Star, rule.One), everyWord(3, "a", "b", c))
	}
	agreeWithRegexp(t, []string{"{a,b}" + rule.One, "[a-c]" + rule.One, "[!a]" + rule.One}, []string{"ax", "bx", "{a,b}x", "[a-c]x", "[!a]x"})
}

func TestBytesThatAreNotUTF8AreNeverWildcards(t *testing.T) {
	agreeWithRegexp(t, everyWord(4, "a", rule.Star, rule.One), everyWord(4, "a", rule.Star, rule.One, "\xe7"))
}

// A matcher that backtracks into every star would need longer than the universe
// has for this, so ending at all is the test.
func TestHostilePatternsEnd(t *testing.T) {
	text := strings.Repeat("a", 5000)
	for _, unit := range []string{rule.Star + "a", rule.Star + rule.One + "a"} {
		marked := strings.Repeat(unit, 40) + rule.Star + "b" + rule.Star
		compiled := packed(marked)
		assert.Equal(t, no, new(trial).matchPattern(compiled, text))
		assert.Equal(t, yes, new(trial).matchPattern(compiled, text+"b"))
		assert.Zero(t, testing.AllocsPerRun(1, func() { new(trial).matchPattern(compiled, text) }))
	}
}
