package policydb

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
)

// entryMemory is what a Watcher needs for a set beside its pieces: a name of any
// length, a share of the table, and the details.
const entryMemory = 768

// memoryOf returns about how many bytes a value keeps alive. It measures, since a
// compiled set may take a tenth of its text or fifty times as much.
func memoryOf(value any) int { return measure(value, sharedByAll) }

// memoryBesidePrograms leaves out the compiled policies, which an account has measured one by one.
func memoryBesidePrograms(f *form) int {
	programs, _ := reflect.TypeFor[verdict.Set]().FieldByName("programs")
	return measure(f, sharedByAll, programs.Type.Elem())
}

func measure(value any, skipped ...reflect.Type) int {
	w := memoryWalk{seen: map[visit]bool{}, skipped: skipped}
	w.walk(reflect.ValueOf(value))
	slices.SortFunc(w.spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	total, counted := w.inMaps, uintptr(0)
	for _, s := range w.spans {
		if s.end > counted {
			total += s.end - max(s.start, counted)
			counted = s.end
		}
	}
	// The allocator rounds sizes up, and the end of an arena's last block is unused.
	return int(total + total/4)
}

// A memoryWalk collects spans of addresses. They may overlap, since a compiled set
// shares much and points into its own arrays.
type memoryWalk struct {
	spans   []span
	inMaps  uintptr
	seen    map[visit]bool
	skipped []reflect.Type // of pointers
}

type span struct{ start, end uintptr }

type visit struct {
	span
	of reflect.Type
}

// sharedByAll belongs to no set.
var sharedByAll = reflect.TypeFor[*dialect.Dialect]()

func (w *memoryWalk) walk(v reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		w.add(v, uintptr(v.Len()))
	case reflect.Pointer:
		if !v.IsNil() && !slices.Contains(w.skipped, v.Type()) && w.enter(v, v.Type().Elem().Size()) {
			w.walk(v.Elem())
		}
	case reflect.Slice:
		if v.Cap() > 0 && w.enter(v, uintptr(v.Cap())*v.Type().Elem().Size()) {
			w.walkItems(v)
		}
	case reflect.Array:
		w.walkItems(v)
	case reflect.Interface:
		w.walk(v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			w.walk(v.Field(i))
		}
	case reflect.Map:
		w.inMaps += 2 * uintptr(v.Len()) * (v.Type().Key().Size() + v.Type().Elem().Size())
		for key, value := range v.Seq2() {
			w.walk(key)
			w.walk(value)
		}
	}
}

func (w *memoryWalk) walkItems(v reflect.Value) {
	if v.Type().Elem().Kind() <= reflect.Complex128 { // numbers point nowhere
		return
	}
	for i := range v.Len() {
		w.walk(v.Index(i))
	}
}

// enter counts what v points at, and reports whether that is new.
func (w *memoryWalk) enter(v reflect.Value, size uintptr) bool {
	at := visit{span{v.Pointer(), v.Pointer() + size}, v.Type()}
	if w.seen[at] {
		return false
	}
	w.seen[at] = true
	w.add(v, size)
	return true
}

func (w *memoryWalk) add(v reflect.Value, size uintptr) {
	if size > 0 {
		w.spans = append(w.spans, span{v.Pointer(), v.Pointer() + size})
	}
}
