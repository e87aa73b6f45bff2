package rule

import "strings"

// Marks stand for the parts of a [Pattern] that are not literal. None of them
// can occur in UTF-8, which all policy text is, so nothing needs an escape.
const (
	Star = "\xff" // any run of characters
	One  = "\xfe" // one code point
	Slot = "\xfd" // the value of the next variable
)

// A Pattern matches a whole text.
type Pattern struct {
	Text string     // literal text and marks
	Vars []Variable // one for each Slot, in order
}

// Anything matches every text.
func Anything() Pattern { return Pattern{Text: Star} }

// IndexMark returns the index of the first mark in text, or -1.
func IndexMark(text string) int {
	for i := range len(text) {
		if text[i] >= Slot[0] {
			return i
		}
	}
	return -1
}

// Runs returns the literal runs between the marks of p, empty ones included.
func (p Pattern) Runs() []string {
	var runs []string
	for text := p.Text; ; {
		i := IndexMark(text)
		if i < 0 {
			return append(runs, text)
		}
		runs, text = append(runs, text[:i]), text[i+1:]
	}
}

// String writes the marks of p the way a policy does. It is for people: a
// literal star prints like a wildcard.
func (p Pattern) String() string {
	text := strings.ReplaceAll(strings.ReplaceAll(p.Text, Star, "*"), One, "?")
	for _, v := range p.Vars {
		text = strings.Replace(text, Slot, "${"+v.Key.Name+"}", 1)
	}
	return text
}

// A Variable stands for the one value of a key, as literal text. A key with
// several values, or with one that is not text in UTF-8, makes the pattern
// unknown whatever its other parts are.
type Variable struct {
	Key            Key
	Written        string // the key's name for messages, if Key.Name is folded
	IfMissing      Fallback
	Default        string
	BlankIsMissing bool

	// Guarded makes the pattern false, before the variable is looked at, on a
	// text that does not start with the pattern's first literal run.
	Guarded bool
}

// A Fallback is what a variable does when its key is missing.
type Fallback uint8

// The fallbacks. Where one pattern meets both, unknown wins over no match.
const (
	BeUnknown Fallback = iota
	MatchNothing
	UseDefault
)
