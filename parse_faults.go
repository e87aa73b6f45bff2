package verdict

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/value"
)

// A faultList gathers what is wrong with one document, and places it in the text.
type faultList struct {
	doc    *jsontree.Document
	faults []jsontree.Fault

	// Values of the wrong type. What the dialect says of their stand-ins is noise.
	mistyped map[*jsontree.Node]bool
}

// isFull reports whether more faults of shape would only be cut off.
func (l *faultList) isFull() bool { return len(l.faults) > 2*maxProblems }

func (l *faultList) add(n *jsontree.Node, code, message string) {
	if l.isFull() {
		return
	}
	if code == dialect.CodeWrongType {
		if l.mistyped == nil {
			l.mistyped = map[*jsontree.Node]bool{}
		}
		l.mistyped[n] = true
	}
	l.addAt(n.Offset, n, code, message)
}

func (l *faultList) addAtName(n *jsontree.Node, code, message string) {
	l.addAt(n.NameOffset, n, code, message)
}

func (l *faultList) addAt(offset int, n *jsontree.Node, code, message string) {
	l.faults = append(l.faults, jsontree.Fault{Offset: offset, Pointer: l.doc.PointerTo(n), Code: code, Message: message})
}

// addAtPath adds a dialect's fault, at the deepest part of its path that exists.
func (l *faultList) addAtPath(f dialect.Fault) {
	n := &l.doc.Root
	for depth, token := range f.Path {
		// A lone statement is an object, yet its path has an index.
		inList := depth == 1 && value.EqualFold(f.Path[0], string(dialect.Statements))
		next := n
		if i, err := strconv.Atoi(token); n.Kind == jsontree.Array && err == nil && i < len(n.Items) {
			next = &n.Items[i]
		} else if n.Kind == jsontree.Object && !inList {
			next = memberOf(n, token)
		}
		if next == nil || l.mistyped[n] {
			f.InName = false
			break
		}
		n = next
	}
	switch {
	case f.InName:
		l.addAtName(n, f.Code, f.Message)
	case !l.mistyped[n]:
		l.addAt(n.Offset, n, f.Code, f.Message)
	}
}

// memberOf finds a member by its exact name, or else in any letter case.
func memberOf(object *jsontree.Node, name string) *jsontree.Node {
	var folded *jsontree.Node
	for i := range object.Items {
		switch item := &object.Items[i]; {
		case item.Name == name:
			return item
		case folded == nil && value.EqualFold(item.Name, name):
			folded = item
		}
	}
	return folded
}

// problems returns the faults in the order of the text.
func (l *faultList) problems(file string) Problems {
	slices.SortStableFunc(l.faults, func(a, b jsontree.Fault) int { return cmp.Compare(a.Offset, b.Offset) })
	problems := make(Problems, min(len(l.faults), maxProblems+1))
	for i := range problems {
		f := l.faults[i]
		line, column := l.doc.Locate(f.Offset)
		problems[i] = Problem{file, line, column, f.Pointer, SeverityError, f.Code, f.Message}
	}
	return problems.capped()
}
