package dialect

import (
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// wildcards says which characters of a policy's text are not plain.
type wildcards uint8

const (
	noWildcards wildcards = iota
	starOnly
	starAndOne
)

// mark turns the wildcards of text into marks.
func (w wildcards) mark(text []byte) {
	for i, c := range text {
		if c == '*' && w >= starOnly {
			text[i] = rule.Star[0]
		} else if c == '?' && w == starAndOne {
			text[i] = rule.One[0]
		}
	}
}

// glob reads text that has no variables.
func (l *Lowerer) glob(text string, w wildcards) rule.Pattern {
	start := len(l.text)
	l.text = append(l.text, text...)
	w.mark(l.text[start:])
	return rule.Pattern{Text: l.since(start)}
}

// anyCase reads text as one glob, in any letter case.
func (l *Lowerer) anyCase(text string, w wildcards) rule.Name {
	start := len(l.text)
	l.text = value.AppendLower(l.text, text)
	w.mark(l.text[start:])
	return rule.Name{View: rule.LowerCase, Fields: l.whole(rule.Pattern{Text: l.since(start)})}
}

func anyCaseAction(l *Lowerer, entry string) { l.add(l.anyCase(entry, starAndOne)) }

// template reads text in which variables work.
func (l *Lowerer) template(text string, w wildcards) rule.Pattern {
	start := len(l.text)
	var vars []rule.Variable
	for {
		before, found, rest, _ := l.variables.next(text)
		l.glob(before, w)
		if l.text, text = append(l.text, found.text...), rest; found.text == "" {
			return rule.Pattern{Text: l.since(start), Vars: vars}
		}
		if v := found.variable; found.text == rule.Slot {
			if v.Key.Fold {
				v.Key.Name = value.Lower(v.Key.Name)
			}
			vars = append(vars, v)
		}
	}
}

// A piece is what "${…}" stands for: literal text, or [rule.Slot] and a variable.
type piece struct {
	text     string
	variable rule.Variable
}

// A variableReader reads what follows "${", and returns the text after it. An empty
// piece means that no variable starts here or later. The nil reader is for dialects
// in which "${" is plain text.
type variableReader func(text string) (found piece, rest string, err error)

// next cuts text at its first piece. If it has none, all of it is before.
func (read variableReader) next(text string) (before string, found piece, rest string, err error) {
	if read == nil {
		return text, piece{}, "", nil
	}
	before, after, ok := strings.Cut(text, "${")
	if ok {
		found, rest, err = read(after)
	}
	if found.text == "" {
		return text, piece{}, "", err
	}
	return before, found, rest, nil
}

// checkVariables refuses text with a malformed or unknown variable.
func checkVariables(text string, read variableReader) (err error) {
	for text != "" && err == nil {
		_, _, text, err = read.next(text)
	}
	return err
}

// fixedVariables reads variables that have set names. One without its closing
// brace is plain text.
func fixedVariables(known map[string]rule.Variable, anyCase bool) variableReader {
	names := slices.Sorted(maps.Keys(known))
	return func(text string) (piece, string, error) {
		name, rest, closed := strings.Cut(text, "}")
		if !closed {
			return piece{}, "", nil
		}
		if spelt, ok := Find(names, name); ok && (anyCase || spelt == name) {
			return piece{rule.Slot, known[spelt]}, rest, nil
		}
		return piece{}, "", refuse(CodeBadVariable, "has the unknown variable %s; %s",
			words.Quote(name), words.Advise(name, names))
	}
}

// between returns what text has between prefix and suffix, if that has no colon.
func between(text, prefix, suffix string) (string, bool) {
	text, hasPrefix := strings.CutPrefix(text, prefix)
	text, hasSuffix := strings.CutSuffix(text, suffix)
	return text, hasPrefix && hasSuffix && !strings.Contains(text, ":")
}
