package document

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/words"
)

// MaxShown is the number of faults that a user is shown.
const MaxShown = 100

// Faults gathers what is wrong with one document, and places it in the text.
type Faults struct {
	doc  *jsontree.Document
	list []fault

	// Values of the wrong type. What the dialect says of their stand-ins is noise.
	mistyped map[*jsontree.Node]bool
}

// A fault at a node gets its pointer only if it is shown.
type fault struct {
	jsontree.Fault
	node *jsontree.Node
}

// NewFaults starts from those that were found in reading doc.
func NewFaults(doc *jsontree.Document, found []jsontree.Fault) Faults {
	l := Faults{doc: doc}
	for _, f := range found {
		l.list = append(l.list, fault{Fault: f})
	}
	return l
}

// IsFull reports whether more faults of shape would only be cut off.
func (l *Faults) IsFull() bool { return len(l.list) > 2*MaxShown }

// Add adds a fault at the value of n.
func (l *Faults) Add(n *jsontree.Node, code, message string) {
	if !l.IsFull() {
		l.addAt(n.Offset, n, code, message)
	}
}

// AddAtName adds a fault at the name of a member.
func (l *Faults) AddAtName(n *jsontree.Node, code, message string) {
	l.addAt(n.NameOffset, n, code, message)
}

// WrongType says that n, which is what, is not as wanted.
func (l *Faults) WrongType(n *jsontree.Node, what, want string) {
	if l.IsFull() {
		return
	}
	found := n.Kind.String()
	if n.Kind == jsontree.String || n.Kind == jsontree.Number || n.Kind == jsontree.Bool {
		found += ", " + words.Quote(n.Text)
	}
	if l.mistyped == nil {
		l.mistyped = map[*jsontree.Node]bool{}
	}
	l.mistyped[n] = true
	l.Add(n, dialect.CodeWrongType, fmt.Sprintf("%s is %s; want %s", what, found, want))
}

func (l *Faults) addAt(offset int, n *jsontree.Node, code, message string) {
	l.list = append(l.list, fault{jsontree.Fault{Offset: offset, Code: code, Message: message}, n})
}

// AddAtPath adds a dialect's fault, at the deepest part of its path that exists.
func (l *Faults) AddAtPath(f dialect.Fault) {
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
		l.AddAtName(n, f.Code, f.Message)
	case !l.mistyped[n]:
		l.addAt(n.Offset, n, f.Code, f.Message)
	}
}

// Shown returns the first faults of the text, one more than [MaxShown] at most.
func (l *Faults) Shown() []jsontree.Fault {
	if len(l.list) == 0 {
		return nil
	}
	slices.SortStableFunc(l.list, func(a, b fault) int { return cmp.Compare(a.Offset, b.Offset) })
	shown := make([]jsontree.Fault, min(len(l.list), MaxShown+1))
	for i := range shown {
		if shown[i] = l.list[i].Fault; l.list[i].node != nil {
			shown[i].Pointer = l.doc.PointerTo(l.list[i].node)
		}
	}
	return shown
}
