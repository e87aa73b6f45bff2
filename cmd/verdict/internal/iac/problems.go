package iac

import (
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// fileError returns an error about a file as a whole.
func fileError(file, code, format string, args ...any) error {
	return located.Faultf(located.Whole(file), code, format, args...).Problems()
}

// A walk goes through JSON of a known shape. It keeps the first fault and yields
// nothing for that part, so that a reader checks once, at its end. A part of the
// wrong type is a fault, since to pass over it could hide a policy.
type walk struct{ fault *located.Fault }

func (w *walk) note(f *located.Fault) {
	if w.fault == nil {
		w.fault = f
	}
}

func (w *walk) fail(at located.Place, code, format string, args ...any) {
	w.note(located.Faultf(at, code, format, args...))
}

func (w *walk) err() error {
	if w.fault == nil {
		return nil
	}
	return w.fault.Problems()
}

// is reports whether c is of a kind. It may also be absent or null.
func (w *walk) is(c located.Cursor, kind located.Kind) bool {
	if k := c.Kind(); k != kind && k != located.Absent && k != located.Null {
		w.fail(c.At(), located.CodeWrongType, "this must be %s, not %s", kind, k)
	}
	return c.Kind() == kind
}

func (w *walk) object(c located.Cursor) map[string]located.Cursor {
	if !w.is(c, located.Object) {
		return nil
	}
	members, fault := c.Members()
	w.note(fault)
	return members
}

func (w *walk) list(c located.Cursor) (items []located.Cursor) {
	if !w.is(c, located.List) {
		return nil
	}
	for _, item := range c.Items() {
		if len(items) == maxItems {
			w.fail(c.At(), "too-many-values", "this list has over a million items")
			return nil
		}
		items = append(items, item)
	}
	return items
}

const maxItems = 1 << 20

func (w *walk) value(c located.Cursor) located.Value {
	v, fault := c.Value()
	w.note(fault)
	return v
}

// need returns a string that the object at c must have.
func (w *walk) need(c located.Cursor, members map[string]located.Cursor, name string) string {
	text := members[name].Text()
	if text == "" {
		w.fail(c.At(), "missing-member", "this has no %q", name)
	}
	return text
}
