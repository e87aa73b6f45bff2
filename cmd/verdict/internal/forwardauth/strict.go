package forwardauth

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

const (
	codeBadValue      = "bad-value"
	codeMissingMember = "missing-member"
	codeUnknownMember = "unknown-member"
	codeWrongType     = "wrong-type"
)

// A file collects the faults of a routes file while it is read. Its methods
// return a zero value for a part that is absent or faulty.
type file struct {
	faults []jsontree.Fault
	texts  map[string]place // by pointer
}

// A place is a part of the file. Its Node is nil if the part is absent.
type place struct {
	*jsontree.Node
	pointer string
}

func (f *file) report(at place, code, format string, args ...any) {
	f.faults = append(f.faults, jsontree.Fault{Offset: at.Offset, Pointer: at.pointer, Code: code, Message: fmt.Sprintf(format, args...)})
}

func (f *file) problems(name string, doc *jsontree.Document) verdict.Problems {
	slices.SortStableFunc(f.faults, func(a, b jsontree.Fault) int { return cmp.Compare(a.Offset, b.Offset) })
	problems := make(verdict.Problems, len(f.faults))
	for i, fault := range f.faults {
		line, column := doc.Locate(fault.Offset)
		problems[i] = verdict.Problem{
			File: name, Line: line, Column: column, Pointer: fault.Pointer,
			Severity: verdict.SeverityError, Code: fault.Code, Message: fault.Message,
		}
	}
	return problems
}

// is reports whether a part is there and of the kind. Any other kind is a fault.
func (f *file) is(at place, kind jsontree.Kind) bool {
	if at.Node != nil && at.Kind != kind {
		f.report(at, codeWrongType, "want %s here, not %s", kind, at.Kind)
	}
	return at.Node != nil && at.Kind == kind
}

func (f *file) object(at place, required, optional []string) map[string]place {
	if !f.is(at, jsontree.Object) {
		return nil
	}
	known := slices.Concat(required, optional)
	members := map[string]place{}
	for i := range at.Items {
		n := &at.Items[i]
		member := place{n, jsontree.Pointer(at.pointer, n.Name)}
		members[n.Name] = member
		if !slices.Contains(known, n.Name) {
			member.Node = &jsontree.Node{Offset: n.NameOffset}
			f.report(member, codeUnknownMember, "unknown member %s; %s", words.Quote(n.Name), words.Advise(n.Name, known))
		}
	}
	for _, name := range required {
		if _, ok := members[name]; !ok {
			f.report(at, codeMissingMember, "missing member %q", name)
		}
	}
	return members
}

func (f *file) list(at place) (items []place) {
	if !f.is(at, jsontree.Array) {
		return nil
	}
	if len(at.Items) == 0 {
		f.report(at, codeBadValue, "%q is empty, so every check would be denied", at.Name)
	}
	for i := range at.Items {
		items = append(items, place{&at.Items[i], jsontree.Pointer(at.pointer, strconv.Itoa(i))})
	}
	return items
}

func (f *file) text(at place) string {
	if !f.is(at, jsontree.String) {
		return ""
	}
	f.texts[at.pointer] = at
	return at.Text
}

func (f *file) matching(at place, form *regexp.Regexp, what string) string {
	if !f.is(at, jsontree.String) {
		return ""
	}
	if !form.MatchString(at.Text) {
		f.report(at, codeBadValue, "%s is not %s", words.Quote(at.Text), what)
	}
	return at.Text
}
