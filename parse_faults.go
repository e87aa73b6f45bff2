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
	faults []fault

	// Values of the wrong type. What the dialect says of their stand-ins is noise.
	mistyped map[*jsontree.Node]bool
}

// A fault at a node gets its pointer only if it is shown.
type fault struct {
	jsontree.Fault
	node *jsontree.Node
}

func newFaultList(doc *jsontree.Document, found []jsontree.Fault) faultList {
	l := faultList{doc: doc}
	for _, f := range found {
		l.faults = append(l.faults, fault{Fault: f})
	}
	return l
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
	l.faults = append(l.faults, fault{jsontree.Fault{Offset: offset, Code: code, Message: message}, n})
}

// addAtPath adds a dialect's fault, at the deepest part of its path that exists.
func (l *faultList) addAtPath(f dialect.Fault) {
	n := &l.doc.Root
	for depth, token := range f.Path {
		inStatements := value.EqualFold(f.Path[0], string(dialect.Statements))
		next := n
		switch i, err := strconv.Atoi(token); {
		case n.Kind == jsontree.Array && err == nil && i < len(n.Items):
			next = &n.Items[i]
		case n.Kind != jsontree.Object, inStatements && depth == 1:
			// A lone value, or a lone statement, still has an index in its path.
		case depth == 0, inStatements && depth == 2:
			next = memberOf(n, token, value.EqualFold)
		default:
			next = memberOf(n, token, func(a, b string) bool { return a == b })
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

// memberOf finds the first member of that name, which is the one that is parsed.
func memberOf(object *jsontree.Node, name string, same func(a, b string) bool) *jsontree.Node {
	for i := range object.Items {
		if same(object.Items[i].Name, name) {
			return &object.Items[i]
		}
	}
	return nil
}

// problems returns the faults in the order of the text.
func (l *faultList) problems(file string) Problems {
	slices.SortStableFunc(l.faults, func(a, b fault) int { return cmp.Compare(a.Offset, b.Offset) })
	problems := make(Problems, min(len(l.faults), maxProblems+1))
	for i := range problems {
		f := l.faults[i]
		if f.node != nil {
			f.Pointer = l.doc.PointerTo(f.node)
		}
		line, column := l.doc.Locate(f.Offset)
		problems[i] = Problem{file, line, column, shortPointer(f.Pointer), SeverityError, f.Code, f.Message}
	}
	return problems.capped()
}
