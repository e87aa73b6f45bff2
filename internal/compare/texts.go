package compare

import (
	"slices"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
)

// solveText finds a text that meets d, or a conflict that rules out all texts.
func (t valueTheory) solveText(d *demands, guesses []string) (*sample, []logic.Formula) {
	patterns := []text.Pattern{text.Anything}
	var active []logic.Formula
	for _, f := range d.positive {
		a := t.Meaning(f)
		if a.kind != matches {
			continue
		}
		const fewTexts = 64
		if texts, few := a.pattern.Texts(fewTexts, t.budget); few {
			s, conflict := t.firstThatMeets(d, texts)
			if s != nil {
				return s, nil
			}
			return nil, append(conflict, f)
		}
		patterns, active = append(patterns, a.pattern), append(active, f)
	}
	outlines := outlinesOf(patterns)
	if t.lifelike {
		names := lifelikeNames(outlines)
		t.budget.Spend(len(names) * len(outlines[0]))
		guesses = slices.Concat(names, guesses)
	}
	for _, fill := range t.fillers {
		for _, outline := range outlines {
			guesses = append(guesses, fillGaps(outline, fill))
			t.budget.Spend(len(outline))
		}
		if s, _ := t.firstThatMeets(d, guesses); s != nil {
			return s, nil
		}
		guesses = nil
	}
	return t.searchText(d, active)
}

// firstThatMeets returns the first of texts that meets d, or else a literal that
// each one fails.
func (t valueTheory) firstThatMeets(d *demands, texts []string) (*sample, []logic.Formula) {
	var failed []logic.Formula
	for _, candidate := range texts {
		s := &sample{text: candidate}
		i := slices.IndexFunc(d.closed, func(f logic.Formula) bool { return !t.holds(s, f) })
		if i < 0 {
			s.supposed = !utf8.ValidString(candidate)
			return s, nil
		}
		failed = append(failed, d.closed[i])
	}
	return nil, failed
}

// searchText walks automata. It starts with the active literals, and takes in
// another only when the text that it found fails that one: of thousands of
// patterns that must not match, few come close.
func (t valueTheory) searchText(d *demands, active []logic.Formula) (*sample, []logic.Formula) {
	for {
		var wanted []text.Demand
		for _, f := range active {
			a := t.Meaning(f)
			if a.kind == matches {
				wanted = append(wanted, text.Demand{Pattern: a.pattern, Not: f.Negated()})
			} else {
				wanted = append(wanted, text.Demand{Pattern: a.reader.shape()})
			}
		}
		found, ok := text.Find(wanted, t.budget)
		if !ok {
			return nil, append([]logic.Formula{}, active...)
		}
		s, failed := t.firstThatMeets(d, []string{found})
		if s != nil {
			return s, nil
		}
		f := failed[0]
		if t.budget.Spent() || slices.Contains(active, f) || f.Negated() && t.Meaning(f).kind != matches {
			return &sample{supposed: true}, nil // no pattern says what a reader does
		}
		active = append(active, f)
	}
}
