package query

import (
	"cmp"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/value"
)

// Fill returns a marked text with its variables filled in, and yes if each has a value.
// With foldCase, the values are put through [rule.FoldCase]. The text is good until the
// next call.
func (q *Query) Fill(marked string, vars []rule.Variable, foldCase bool) (string, rule.Truth) {
	out, result := q.buffer(), rule.Yes
	for i := range vars {
		slot := strings.IndexByte(marked, rule.Slot[0])
		out.Bytes, marked = append(out.Bytes, marked[:slot]...), marked[slot+1:]
		start := len(out.Bytes)
		switch q.AppendVariable(out, &vars[i]) {
		case rule.Unknown:
			return "", rule.Unknown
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
	return out.String(), result
}

func (q *Query) buffer() *scratch.Buffer {
	out := &q.borrow().text
	out.Bytes = out.Bytes[:0]
	return out
}

// PlainVariable returns the value of v if it is an ordinary string, as most are.
func (q *Query) PlainVariable(v *rule.Variable) (string, bool) {
	text, _ := q.Values(&v.Key).OnlyText()
	return text, text != "" && value.IsUTF8(text)
}

// AppendVariable appends the value of v. It returns no if the pattern is to match
// nothing.
func (q *Query) AppendVariable(out *scratch.Buffer, v *rule.Variable) rule.Truth {
	values, start := q.Values(&v.Key), len(out.Bytes)
	unknown := func(cause Cause, reason string) rule.Truth {
		return q.Unknown(cmp.Or(v.Written, v.Key.Name), cause, reason)
	}
	if values.Len() > 1 {
		return unknown(Several, "has several values, but a variable needs one")
	}
	if values.Len() == 1 {
		only, ok := values.At(0), false
		// Bytes that are not UTF-8 could pass for wildcards.
		if out.Bytes, ok = only.AppendText(out.Bytes); !ok || !value.IsUTF8(out.String()[start:]) {
			return unknown(Unreadable, "cannot be read as text for a variable")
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
	return unknown(Missing, "has no value in the request, but the policy needs one")
}

// AnyUnknown reports whether one of vars would make its pattern unknown, or may do so
// because it is open.
func (q *Query) AnyUnknown(vars []rule.Variable) (found bool) {
	for i := 0; i < len(vars) && !found; i++ {
		found = q.Open != nil && q.IsOpen(&vars[i].Key) || q.AppendVariable(q.buffer(), &vars[i]) == rule.Unknown
	}
	return found
}
