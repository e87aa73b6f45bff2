package terraform

import (
	"io"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/zclconf/go-cty/cty/function"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// This file has the prices of the functions whose work is not in step with the size
// of their arguments. A step is about a microsecond.

// A price returns the steps that a call will take. Its arguments are known.
type price func(c call) int

// priced is [whole] for a function that is charged before it runs.
func priced(f function.Function, least, most int, steps price) builtin {
	return builtin{least, most, func(c call) (located.Value, error) {
		if gap := located.FirstGap(c.args...); gap != nil {
			return gap.Opaque(), nil
		}
		if err := c.spend(c.at, steps(c)); err != nil {
			return located.Value{}, err
		}
		return c.library(f)
	}}
}

// product multiplies, and stops at a number that is over every limit.
func product(a, b int) int { return int(min(int64(a)*int64(b), 1<<29)) }

func splitPrice(c call) int { return strings.Count(c.args[1].Text, c.args[0].Text) }

func trimPrice(c call) int { return product(len(c.args[0].Text), len(c.args[1].Text)) / 256 }

// csvPrice counts the cells, and the header once for each row.
func csvPrice(c call) int {
	text := c.args[0].Text
	rows := strings.Count(text, "\n")
	header, _, _ := strings.Cut(strings.TrimLeft(text, "\r\n"), "\n")
	if strings.Count(header, `"`)%2 == 1 {
		header = text // it goes on in the next line
	}
	return 2*(rows+strings.Count(text, ",")) + product(rows, len(header))/64
}

// setPrice is for making one set of all the arguments' items.
func setPrice(c call) int {
	items := 0
	for _, arg := range c.args {
		items += len(arg.Items)
	}
	return hashingSteps(items, located.NewList(c.at, c.args...))
}

// hashingSteps is for putting n items that are made of v's parts into a set. cty hashes a
// number by its first ten digits, and compares two with one hash by writing both out.
func hashingSteps(n int, v located.Value) int {
	return product(n, n)/64 + product(n, product(longNumbers(v), numberSteps))
}

// numberSteps is what it takes to write out a number of 512 bits.
const numberSteps = 64

func longNumbers(v located.Value) (n int) {
	if v.Kind == located.Number && (len(v.Text) > 10 || strings.Contains(v.Text, ".")) {
		n = 1
	}
	for i := range v.Items {
		n += longNumbers(v.Items[i])
	}
	return n
}

func regexPrice(c call) int {
	_, steps := c.search(c.args[0].Text, c.args[1].Text, 1)
	return steps
}

func regexallPrice(c call) int {
	_, steps := c.search(c.args[0].Text, c.args[1].Text, many)
	return steps
}

// search tries a regular expression on a text, for at most so many matches and as long
// as steps are left. Its price cannot be told in advance: each match may read a few
// characters, or all the rest of the text.
func (r *run) search(pattern, text string, most int) (matches, steps int) {
	left := maxSteps - r.steps
	steps = patternSteps(pattern)
	if steps > left {
		return 0, steps
	}
	parsed, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return 0, steps // the function itself reports this
	}
	size := programSize(parsed)
	steps += size
	if steps > left {
		return 0, steps
	}
	// A later search starts one character early, so that ^ and \b see what is before it.
	first, err := regexp.Compile("(" + pattern + ")")
	later, _ := regexp.Compile(`\A(?s:..*?)(` + pattern + ")")
	if err != nil || later == nil {
		return len(text), steps + product(len(text), product(len(text), size))
	}
	const perStep = 32 // instructions
	perChar := product(size, 1+parsed.MaxCap()/8)
	for at := 0; matches < most && at <= len(text) && steps <= left; matches++ {
		re, from := first, 0
		if at > 0 {
			_, width := utf8.DecodeLastRuneInString(text[:at])
			re, from = later, at-width
		}
		in := meteredText{Reader: *strings.NewReader(text[from:]), limit: 1 + (left-steps)*perStep/perChar}
		match := re.FindReaderSubmatchIndex(&in)
		steps += 2 + parsed.MaxCap() + product(in.read, perChar)/perStep
		if match == nil {
			break
		}
		at = from + match[3]
		if match[2] == match[3] {
			_, width := utf8.DecodeRuneInString(text[at:])
			at += max(1, width)
		}
	}
	return matches, steps
}

// patternSteps is for parsing. A class of Unicode is long, and a wide range is folded
// character by character.
func patternSteps(pattern string) int {
	steps := len(pattern) + product(200, strings.Count(strings.ToLower(pattern), `\p`))
	isWide := strings.Contains(pattern, `\x{`) || utf8.RuneCountInString(pattern) < len(pattern)
	if isWide && foldsCase(pattern) {
		steps += product(10_000, strings.Count(pattern, "-"))
	}
	return steps
}

var foldsCase = regexp.MustCompile(`\(\?[a-zA-Z]*i`).MatchString

// programSize returns about the number of instructions, with repeats written out.
func programSize(re *syntax.Regexp) int {
	size := 2
	if re.Op == syntax.OpLiteral {
		size = len(re.Rune)
	}
	for _, sub := range re.Sub {
		size += product(programSize(sub), max(1, re.Min, re.Max))
	}
	return product(size, 1)
}

// A meteredText counts the characters that are read, and ends after a limit.
type meteredText struct {
	strings.Reader
	read, limit int
}

func (t *meteredText) ReadRune() (r rune, size int, err error) {
	if t.read >= t.limit {
		return 0, 0, io.EOF
	}
	t.read++
	return t.Reader.ReadRune()
}
