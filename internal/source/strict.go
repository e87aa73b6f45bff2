package source

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

// A Doc is a JSON document that is being read strictly into Go values. Its
// methods note what is wrong and go on, so that one run shows every problem.
// Their what arguments name a value for messages.
type Doc struct {
	*jsontree.Document
	Name      string
	FirstLine int // of the document in its file

	unreadable *verdict.Problem
	faults     []jsontree.Fault
}

// ReadDoc reads f, which starts on the given line of its file, as JSON.
func ReadDoc(f File, firstLine int) *Doc {
	d := &Doc{Name: f.Name, FirstLine: firstLine, unreadable: f.Err}
	if jsontree.CountValues(f.Data) > maxValues {
		d.unreadable = failed(f.Name, "too-many-values", "the document holds over a million values; split it").Err
	}
	if d.unreadable != nil {
		d.Document = &jsontree.Document{}
		return d
	}
	d.Document, d.faults = jsontree.Read(f.Data, jsontree.PolicyDepth)
	return d
}

// maxValues bounds the memory of a tree.
const maxValues = 1 << 20

// OK reports whether nothing is known to be wrong.
func (d *Doc) OK() bool { return d.unreadable == nil && len(d.faults) == 0 }

// Fail notes a problem at an offset.
func (d *Doc) Fail(offset int, code, format string, args ...any) {
	switch {
	case len(d.faults) < maxProblems:
		d.faults = append(d.faults, jsontree.Fault{Offset: offset, Code: code, Message: fmt.Sprintf(format, args...)})
	case len(d.faults) == maxProblems:
		d.faults = append(d.faults, jsontree.Fault{Offset: len(d.Text), Code: "too-many-problems",
			Message: fmt.Sprintf("more than %d problems; the rest are not shown", maxProblems)})
	}
}

// Line returns the line, in the file, of an offset.
func (d *Doc) Line(offset int) int {
	line, _ := d.Locate(offset)
	return line + d.FirstLine - 1
}

// TakeProblems returns the problems noted since it was last called, in the
// order of the text.
func (d *Doc) TakeProblems() verdict.Problems {
	if d.unreadable != nil {
		return verdict.Problems{*d.unreadable}
	}
	slices.SortStableFunc(d.faults, func(a, b jsontree.Fault) int { return cmp.Compare(a.Offset, b.Offset) })
	var problems verdict.Problems
	for _, f := range d.faults {
		line, column := d.Locate(f.Offset)
		problems = append(problems, verdict.Problem{
			File: d.Name, Line: line + d.FirstLine - 1, Column: column,
			Severity: verdict.SeverityError, Code: f.Code, Message: f.Message,
		})
	}
	d.faults = nil
	return problems
}

// Is reports whether n is of the given kind.
func (d *Doc) Is(n jsontree.Node, kind jsontree.Kind, what string) bool {
	if n.Kind != kind {
		d.Fail(n.Offset, "wrong-type", "%s must be %s, not %s", what, kind, n.Kind)
	}
	return n.Kind == kind
}

// String returns the contents of a string.
func (d *Doc) String(n jsontree.Node, what string) string {
	if !d.Is(n, jsontree.String, what) {
		return ""
	}
	return n.Text
}

// Items returns the items of a list, or the members of an object.
func (d *Doc) Items(n jsontree.Node, kind jsontree.Kind, what string) []jsontree.Node {
	if !d.Is(n, kind, what) {
		return nil
	}
	return n.Items
}

// Strings reads a string, or a list of them. The result is never nil.
func (d *Doc) Strings(n jsontree.Node, what string) []string {
	texts := []string{}
	switch n.Kind {
	case jsontree.String:
		texts = append(texts, n.Text)
	case jsontree.Array:
		for _, item := range n.Items {
			if d.Is(item, jsontree.String, "each of "+what) {
				texts = append(texts, item.Text)
			}
		}
	default:
		d.Fail(n.Offset, "wrong-type", "%s must be a string or a list of strings, not %s", what, n.Kind)
	}
	return texts
}

// A Member is a name that an object may have, and what to do with its value.
type Member struct {
	Name     string
	Required bool
	Read     func(jsontree.Node)
}

// Object reads an object that has no members but the given ones.
func (d *Doc) Object(n jsontree.Node, what string, members ...Member) {
	if !d.Is(n, jsontree.Object, what) {
		return
	}
	names := make([]string, len(members))
	for i, m := range members {
		names[i] = m.Name
	}
	var seen []string
	for _, item := range n.Items {
		if i := slices.Index(names, item.Name); i >= 0 {
			members[i].Read(item)
			seen = append(seen, item.Name)
			continue
		}
		d.Fail(item.NameOffset, "unknown-member", "unknown member %s in %s; %s", words.Quote(item.Name), what, words.Advise(item.Name, names))
		if meant, ok := words.Closest(item.Name, names); ok {
			seen = append(seen, meant) // one slip is one problem
		}
	}
	for _, m := range members {
		if m.Required && !slices.Contains(seen, m.Name) {
			d.Fail(n.Offset, "missing-member", "%s has no %s", what, words.Quote(m.Name))
		}
	}
}
