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

// glob reads text that has no variables.
func (w wildcards) glob(text string) rule.Pattern {
	if w >= starOnly {
		text = strings.ReplaceAll(text, "*", rule.Star)
	}
	if w == starAndOne {
		text = strings.ReplaceAll(text, "?", rule.One)
	}
	return rule.Pattern{Text: text}
}

// cutFields cuts a pattern without variables at its first colons, if it starts
// with scheme and has that many. Otherwise the result is the one whole pattern.
func cutFields(p rule.Pattern, scheme string, cuts int) []rule.Pattern {
	if !strings.HasPrefix(p.Text, scheme) || strings.Count(p.Text, ":") < cuts {
		return []rule.Pattern{p}
	}
	fields, rest := make([]rule.Pattern, cuts+1), p.Text
	for i := range cuts {
		fields[i].Text, rest, _ = strings.Cut(rest, ":")
	}
	fields[cuts].Text = rest
	return fields
}

func whole(p rule.Pattern) []rule.Name { return []rule.Name{rule.Whole(p)} }

// viewed returns the name that matches p against a text seen through view.
func viewed(view rule.View, p rule.Pattern) rule.Name {
	return rule.Name{View: view, Fields: []rule.Pattern{p}}
}

// anyCaseAction reads an action as one glob, in any letter case.
func anyCaseAction(entry string, _ ActionSets) ([]rule.Name, error) {
	return []rule.Name{viewed(rule.LowerCase, starAndOne.glob(value.Lower(entry)))}, nil
}

// A patternReader reads text in which variables work.
type patternReader func(text string, w wildcards) (rule.Pattern, error)

// A variableReader reads what follows "${", and returns what it stands for and
// the text after it. An empty piece means that no variable starts here or later.
// The nil reader is for dialects in which "${" is plain text.
type variableReader func(text string) (piece rule.Pattern, rest string, err error)

func (variable variableReader) read(text string, w wildcards) (rule.Pattern, error) {
	if variable == nil || !strings.Contains(text, "${") {
		return w.glob(text), nil
	}
	var out strings.Builder
	var vars []rule.Variable
	for {
		before, after, found := strings.Cut(text, "${")
		if !found {
			break
		}
		piece, rest, err := variable(after)
		if err != nil {
			return rule.Pattern{}, err
		}
		if piece.Text == "" {
			break
		}
		out.WriteString(w.glob(before).Text)
		out.WriteString(piece.Text)
		vars, text = append(vars, piece.Vars...), rest
	}
	out.WriteString(w.glob(text).Text)
	return rule.Pattern{Text: out.String(), Vars: vars}, nil
}

// fixedVariables reads variables that have set names. One without its closing
// brace is plain text.
func fixedVariables(known map[string]rule.Variable, anyCase bool) variableReader {
	names := slices.Sorted(maps.Keys(known))
	return func(text string) (rule.Pattern, string, error) {
		name, rest, closed := strings.Cut(text, "}")
		if !closed {
			return rule.Pattern{}, "", nil
		}
		if spelt, ok := Find(names, name); ok && (anyCase || spelt == name) {
			return rule.Pattern{Text: rule.Slot, Vars: []rule.Variable{known[spelt]}}, rest, nil
		}
		return rule.Pattern{}, "", refuse(CodeBadVariable, "has the unknown variable %s; %s",
			words.Quote(name), words.Advise(name, names))
	}
}

// between returns what text has between prefix and suffix, if that has no colon.
func between(text, prefix, suffix string) (string, bool) {
	text, hasPrefix := strings.CutPrefix(text, prefix)
	text, hasSuffix := strings.CutSuffix(text, suffix)
	return text, hasPrefix && hasSuffix && !strings.Contains(text, ":")
}
