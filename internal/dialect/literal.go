package dialect

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/words"
)

// Literal spells text so that in a resource or a condition's value of one of d's versions
// it stands for itself alone.
func (d *Dialect) Literal(version, text string) (string, error) {
	if !utf8.ValidString(text) {
		return "", fmt.Errorf("%s is not UTF-8, so no policy can hold it", words.Quote(text))
	}
	variables := d.variables[version]
	var out strings.Builder
	for i, c := range text {
		char, after := string(c), text[i+utf8.RuneLen(c):]
		isWildcard := c == '*' || c == '?' && d.likeWildcards == starAndOne
		// At the end of the text, a $ could meet a { of whatever is put after it.
		startsVariable := c == '$' && variables != nil && (after == "" || after[0] == '{')
		if !isWildcard && !startsVariable {
			out.WriteString(char)
			continue
		}
		escape := "${" + char + "}"
		if _, found, _, _ := variables.next(escape); found.text != char {
			return "", fmt.Errorf("version %q of %s cannot spell the %q of %s as plain text",
				version, d.Title, char, words.Quote(text))
		}
		out.WriteString(escape)
	}
	if d.widens(version, out.String()) {
		return "", fmt.Errorf("as a resource of %s, %s would match other names too; want only the last part of a name",
			d.Title, words.Quote(text))
	}
	return out.String(), nil
}

// widens reports whether the cloud reads a star into a resource that has none, as in a
// field that is empty or left out.
func (d *Dialect) widens(version, resource string) bool {
	if !strings.HasPrefix(resource, d.Resources.Scheme+":") {
		return false
	}
	lowerer := d.Lowerer(version)
	for _, name := range lowerer.Resources([]string{resource}).Names {
		if slices.ContainsFunc(name.Fields, func(p rule.Pattern) bool { return strings.Contains(p.Text, rule.Star) }) {
			return true
		}
	}
	return false
}
