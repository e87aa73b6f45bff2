package verdict

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
)

// A template is a pattern whose variables are filled in for each request.
type template struct {
	runs     []string // marked text: before each variable, and after the last
	vars     []rule.Variable
	foldCase bool
	cutLate  int
}

func (a *arena) compileTemplate(p rule.Pattern, in rule.Name) template {
	vars := slices.Clone(p.Vars)
	for i := range vars {
		v := &vars[i]
		v.Key.Name, v.Default, v.Written = a.hot.copy(v.Key.Name), a.hot.copy(v.Default), a.cold.copy(v.Written)
	}
	return template{runs: strings.Split(p.Text, rule.Slot), vars: vars, foldCase: in.View == rule.FoldCase, cutLate: in.CutLate}
}

func (t *template) match(q *query, text string) truth {
	if t.vars[0].Guarded && !strings.HasPrefix(text, t.runs[0]) {
		return no
	}
	filled := scratch.Get()
	result := t.fill(q, filled)
	if result == yes {
		result = truthOf(t.matchFilled(filled.String(), text))
	}
	filled.Release()
	return result
}

// fill writes the pattern to out, and returns yes if every variable has a value.
func (t *template) fill(q *query, out *scratch.Buffer) truth {
	result := yes
	for i := range t.vars {
		out.Bytes = append(out.Bytes, t.runs[i]...)
		start := len(out.Bytes)
		switch q.appendVariable(out, &t.vars[i]) {
		case unknown:
			return unknown
		case no:
			result = no
		}
		if t.foldCase {
			end := len(out.Bytes)
			out.Bytes = rule.FoldCase.Append(out.Bytes, out.String()[start:])
			out.Bytes = append(out.Bytes[:start], out.Bytes[end:]...)
		}
	}
	out.Bytes = append(out.Bytes, t.runs[len(t.vars)]...)
	return result
}

func (t *template) matchFilled(marked, text string) bool {
	if strings.Count(marked, ":") >= t.cutLate {
		for range t.cutLate {
			markedField, markedRest, _ := strings.Cut(marked, ":")
			field, rest, ok := strings.Cut(text, ":")
			if !ok || !matchMarked(markedField, field) {
				return false
			}
			marked, text = markedRest, rest
		}
	}
	return matchMarked(marked, text)
}

// anyUnknown reports whether one of vars would make its pattern unknown.
func (q *query) anyUnknown(vars []rule.Variable) (found bool) {
	values := scratch.Get()
	for i := 0; i < len(vars) && !found; i++ {
		found = q.appendVariable(values, &vars[i]) == unknown
	}
	values.Release()
	return found
}

// appendVariable appends the value of v. It returns no if the pattern is to match
// nothing.
func (q *query) appendVariable(out *scratch.Buffer, v *rule.Variable) truth {
	name := cmp.Or(v.Written, v.Key.Name)
	values, start := q.values(&v.Key), len(out.Bytes)
	if values.Len() > 1 {
		return q.doubt(name, SeveralValues, "has several values, but a variable needs one")
	}
	if values.Len() == 1 {
		only, ok := values.At(0), false
		// Bytes that are not UTF-8 could pass for wildcards.
		if out.Bytes, ok = only.AppendText(out.Bytes); !ok || !utf8.Valid(out.Bytes[start:]) {
			return q.doubt(name, UnreadableValue, "cannot be read as text for a variable")
		}
		if len(out.Bytes) > start || !v.BlankIsMissing {
			return yes
		}
	}
	switch v.IfMissing {
	case rule.UseDefault:
		out.Bytes = append(out.Bytes, v.Default...)
		return yes
	case rule.MatchNothing:
		return no
	}
	return q.doubt(name, MissingValue, "has no value in the request, but the policy needs one")
}
