package wildcard

import (
	"strings"
	"unicode/utf8"

	"github.com/gobwas/glob"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
)

// A Compiled is a pattern that is matched often.
//
// A user's build picks the version of gobwas/glob, and no decision may depend on it. Version
// 0.2.3 is wrong on multi-byte text, on ? against the empty text, and where a prefix overlaps
// a suffix. It also ends a pattern at a NUL, and backtracks into every star. So glob gets only
// short patterns of printable ASCII and one ?, against ASCII text of the same length.
type Compiled struct {
	glob interface{ Match(string) bool } // the versions give this type different names
}

// maxGlobLength keeps longer patterns from version 0.2.3, which matches them more slowly than 1.1.0.
const maxGlobLength = 4

// globSyntax turns marks into wildcards, and escapes every other special character.
var globSyntax = strings.NewReplacer(rule.One, `?`,
	`*`, `\*`, `?`, `\?`, `\`, `\\`, `[`, `\[`, `]`, `\]`, `{`, `\{`, `}`, `\}`)

// Compile prepares marked.
func Compile(marked string) Compiled {
	if !suitsGlob(marked) {
		return Compiled{}
	}
	compiled, err := glob.Compile(globSyntax.Replace(marked))
	if err != nil {
		return Compiled{}
	}
	return Compiled{compiled}
}

func suitsGlob(marked string) bool {
	if len(marked) > maxGlobLength || strings.Count(marked, rule.One) != 1 {
		return false
	}
	for _, c := range []byte(marked) {
		if c != rule.One[0] && (c < ' ' || c > '~') {
			return false
		}
	}
	return true
}

// Match is [Match] for the pattern that c was compiled from.
func (c Compiled) Match(marked, text string) bool {
	if c.glob == nil || len(text) != len(marked) || !isASCII(text) {
		return Match(marked, text)
	}
	lent := scratch.Copy(text) // or the request would escape through the interface
	matched := c.glob.Match(lent.String())
	lent.Release()
	return matched
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
