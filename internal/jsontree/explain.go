package jsontree

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/words"
)

// This file finds the cause of a fault that ends the reading.

var (
	// A marker, a directive, a list item or a key.
	yamlStart = regexp.MustCompile(`^(?:---|%YAML|- |[A-Za-z_][\w.-]* *:(?:\s|$))`)

	fenceInProse = regexp.MustCompile("[\r\n] *(```)\\w*\\s*{")

	secondDocument = regexp.MustCompile("^(?:,|---|```\\w*)?\\s*[{\\[]")
)

const (
	curlyQuotes = "“”„‟‘’‚‛"

	// What else a Chinese input method gives for JSON's punctuation.
	otherFullWidth = "、。【】「」『』"
)

// unexpected reports that the text at pos is not what is wanted.
func (r *reader) unexpected(want string) bool {
	rest := r.text[r.pos:]
	// A string that lacks its closing quote ends at the next one's opening quote.
	if strings.HasSuffix(r.text[:r.pos], `"`) && rest != "" && r.blameClosingQuote(r.pos) {
		return false
	}
	char, _ := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return r.cutOff()
	case strings.HasPrefix(rest, "/*"):
		return r.stop(r.pos, CodeCutOff, `the document is cut off inside a comment: "/*" has no "*/"`)
	case fence.MatchString(rest):
		return r.stop(r.pos, CodeFence, "a Markdown code fence where "+want+" should be")
	case strings.ContainsRune(curlyQuotes+"'", char):
		return r.wrongQuote(r.pos)
	case strings.ContainsRune(otherFullWidth, char), '！' <= char && char <= '～' && !unicode.IsLetter(char) && !unicode.IsDigit(char):
		return r.stop(r.pos, CodeFullWidth, fmt.Sprintf(`full-width punctuation "%c"; expected %s`, char, want))
	case char == 0:
		return r.stop(r.pos, CodeSyntax, "expected "+want+", found a zero byte; the file is damaged, or part of it is UTF-16")
	}
	found := leadingWord(rest)
	if found == "" {
		found = string(char)
	}
	return r.stop(r.pos, CodeSyntax, "not valid JSON: expected "+want+", found "+words.Quote(found)+hint(rest))
}

// hint guesses at the slip that left rest where it does not belong.
func hint(rest string) string {
	switch word := strings.ToLower(leadingWord(rest)); {
	case rest[0] == '"':
		return "; is a comma, a colon or a quote missing before it?"
	case strings.HasPrefix(rest, `\"`):
		return "; this looks like JSON copied out of a string, with its escapes"
	case strings.HasPrefix(rest, "..."), strings.HasPrefix(rest, "…"):
		return "; part of the document was left out"
	case word == "true" || word == "false" || word == "null":
		return "; JSON writes " + word + " in lower case, and text in double quotes"
	case word != "":
		return "; text goes in double quotes"
	}
	return ""
}

func (r *reader) cutOff() bool {
	missing := "a value"
	if len(r.open) > 0 {
		missing = `a closing "]"`
		if r.stack[r.open[len(r.open)-1]].Kind == Object {
			missing = `a closing "}"`
		}
	}
	return r.stop(len(strings.TrimRight(r.text, spaces)), CodeCutOff, "the document is cut off: "+missing+" is missing")
}

// falseClosingQuote is a quote of the wrong kind before what may follow a string.
var falseClosingQuote = regexp.MustCompile(`[` + curlyQuotes + `'＂]\s*(?:[:,\]}：，]|$)`)

// blameClosingQuote reports a quote of the wrong kind that was meant to close the
// latest string, which ran on to end. It returns whether there is one.
func (r *reader) blameClosingQuote(end int) bool {
	match := falseClosingQuote.FindStringIndex(r.text[r.lastString:end])
	if match != nil {
		r.wrongQuote(r.lastString + match[0])
	}
	return match != nil
}

func (r *reader) wrongQuote(at int) bool {
	char, _ := utf8.DecodeRuneInString(r.text[at:])
	code, message := describeQuote(char)
	return r.stop(at, code, message)
}

func describeQuote(char rune) (code, message string) {
	const advice = `; write a straight double quote (")`
	switch char {
	case '\'':
		return CodeSingleQuote, "single quotes are not allowed in JSON" + advice
	case '＂':
		return CodeFullWidth, "full-width punctuation (＂)" + advice
	}
	return CodeCurlyQuote, fmt.Sprintf("curly quotes (%c) are not allowed in JSON", char) + advice
}
