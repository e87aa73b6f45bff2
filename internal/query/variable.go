package query

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
)

// Fill appends a marked text with its variables filled in, and returns yes if each has a
// value. With foldCase, the values are put through [rule.FoldCase].
func (q *Query) Fill(out *scratch.Buffer, marked string, vars []rule.Variable, foldCase bool) rule.Truth {
	result := rule.Yes
	for i := range vars {
		slot := strings.IndexByte(marked, rule.Slot[0])
		out.Bytes, marked = append(out.Bytes, marked[:slot]...), marked[slot+1:]
		start := len(out.Bytes)
		switch q.AppendVariable(out, &vars[i]) {
		case rule.Unknown:
			return rule.Unknown
		case rule.No:
			result = rule.No
		}
		if foldCase {
			end := len(out.Bytes)
			out.Bytes = rule.FoldCase.Append(out.Bytes, out.String()[start:])
			out.Bytes = append(out.Bytes[:start], out.Bytes[end:]...)
		}
	}
	out.Bytes = append(out.Bytes, marked...)
	return result
}

// AppendVariable appends the value of v. It returns no if the pattern is to match
// nothing.
func (q *Query) AppendVariable(out *scratch.Buffer, v *rule.Variable) rule.Truth {
	name := cmp.Or(v.Written, v.Key.Name)
	values, start := q.Values(&v.Key), len(out.Bytes)
	if values.Len() > 1 {
		return q.Unknown(name, Several, "has several values, but a variable needs one")
	}
	if values.Len() == 1 {
		only, ok := values.At(0), false
		// Bytes that are not UTF-8 could pass for wildcards.
		if out.Bytes, ok = only.AppendText(out.Bytes); !ok || !utf8.Valid(out.Bytes[start:]) {
			return q.Unknown(name, Unreadable, "cannot be read as text for a variable")
		}
		if len(out.Bytes) > start || !v.BlankIsMissing {
			return rule.Yes
		}
	}
	switch v.IfMissing {
	case rule.UseDefault:
		out.Bytes = append(out.Bytes, v.Default...)
		return rule.Yes
	case rule.MatchNothing:
		return rule.No
	}
	return q.Unknown(name, Missing, "has no value in the request, but the policy needs one")
}

// AnyUnknown reports whether one of vars would make its pattern unknown, or may do so
// because it is open.
func (q *Query) AnyUnknown(vars []rule.Variable) (found bool) {
	values := scratch.Get()
	for i := 0; i < len(vars) && !found; i++ {
		found = q.Open != nil && q.IsOpen(&vars[i].Key) || q.AppendVariable(values, &vars[i]) == rule.Unknown
	}
	values.Release()
	return found
}
