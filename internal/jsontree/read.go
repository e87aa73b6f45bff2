package jsontree

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/words"
)

// PolicyDepth is the nesting limit for a policy, which has six levels at most. The
// rest is room for an envelope, and for a stray bracket to get a telling message.
const PolicyDepth = 32

// maxFaults is one more than callers show, so that they can say there are more.
const maxFaults = 101

// Read decodes data (UTF-8 with or without a byte-order mark, or UTF-16) and reads
// it as one value of strict JSON, with at most maxDepth lists and objects inside
// one another. It takes linear time and keeps no reference to data.
//
// The document is never nil. Read goes on after a fault where the meaning is
// plain, and then Root is usable; otherwise its Kind is [Invalid]. A repeated
// member is left out. The faults are in the order of the text, and the list is
// cut short after the first hundred or so.
func Read(data []byte, maxDepth int) (*Document, []Fault) {
	r := reader{maxDepth: maxDepth}
	doc := r.document(decode(data))
	return doc, r.faults
}

// ReadString is [Read] for UTF-8 without a byte-order mark, so that every offset
// is one in text.
func ReadString(text string, maxDepth int) (*Document, []Fault) {
	r := reader{maxDepth: maxDepth}
	doc := r.document(checkUTF8(text))
	return doc, r.faults
}

// A reader is a recursive-descent parser. Its methods return false once it has
// reported a fault that it cannot go on from.
type reader struct {
	text     string
	pos      int
	maxDepth int
	faults   []Fault
	mending  bool
	mends    []Mend
	space    *Space // may be nil

	// stack holds the root, then the items so far of each open list and object, so
	// that every Items is allocated once, at its final size.
	stack []Node
	open  []int // the index in stack of each open list and object

	lastString   int  // the offset of the latest string's opening quote
	hasMisquoted bool // some string has had a curly quote
}

func (r *reader) document(text string, undecodable *Fault) *Document {
	doc := new(Document)
	r.fill(doc, text, undecodable)
	return doc
}

func (r *reader) fill(doc *Document, text string, undecodable *Fault) {
	if doc.Text = text; undecodable != nil {
		r.faults = []Fault{*undecodable}
		return
	}
	r.text, r.stack, r.open = text, append(slices.Grow(r.stack[:0], 16), Node{}), slices.Grow(r.open[:0], 8)
	if r.start() && r.value() && r.finish() && (!r.hasMisquoted || r.checkQuotes(&r.stack[0])) {
		doc.Root = r.stack[0]
	}
	slices.SortStableFunc(r.faults, func(a, b Fault) int { return cmp.Compare(a.Offset, b.Offset) })
}

// push adds an empty node to the stack. A full stack doubles, as far as the rest of
// the text could fill it: append's smaller steps would leave five times its size as
// garbage.
func (r *reader) push() *Node {
	if size := len(r.stack); size == cap(r.stack) {
		room := min(size, (len(r.text)-r.pos)/len("0,")+1)
		r.stack = append(make([]Node, 0, size+room), r.stack...)
	}
	r.stack = append(r.stack, Node{})
	return &r.stack[len(r.stack)-1]
}

// value reads a value into the top of the stack.
func (r *reader) value() bool {
	c := r.peek()
	top := len(r.stack) - 1
	n := &r.stack[top]
	n.Offset = r.pos
	var ok bool
	switch c {
	case '{':
		return r.container(top, Object, '}')
	case '[':
		return r.container(top, Array, ']')
	case '"':
		n.Kind = String
		n.Text, ok = r.quoted()
	default:
		if c >= utf8.RuneSelf {
			n.Kind = String
			n.Text, ok = r.misquoted()
		}
		if !ok {
			n.Kind, n.Text, ok = r.literal()
		}
	}
	n.End = r.pos
	return ok
}

// container reads a list or an object into stack[self].
func (r *reader) container(self int, kind Kind, closer byte) bool {
	if len(r.open) >= r.maxDepth {
		return r.stop(r.pos, CodeTooDeep, fmt.Sprintf("nested too deeply: more than %d levels of lists and objects", r.maxDepth))
	}
	r.take()
	r.stack[self].Kind = kind
	r.open = append(r.open, self)
	var names map[string]struct{}
	for r.peek() != closer {
		var ok bool
		if kind == Object {
			ok = r.member(self+1, &names)
		} else {
			r.push()
			ok = r.value()
		}
		if !ok || !r.separator(closer) {
			return false
		}
	}
	r.take()
	if items := r.stack[self+1:]; len(items) > 0 {
		r.stack[self].Items = r.space.keep(items)
	}
	r.stack[self].End = r.pos
	r.stack, r.open = r.stack[:self+1], r.open[:len(r.open)-1]
	return true
}

// separator reads the comma after an item, unless the closer comes instead.
func (r *reader) separator(closer byte) bool {
	switch r.peek() {
	case closer:
		return true
	case ',':
		comma := r.pos
		r.take()
		if r.peek() == closer {
			r.slip(Mend{comma, CodeTrailingComma, ",", ""}, `a trailing comma before "`+string(closer)+`" is not allowed in JSON; remove it`)
		}
		return true
	}
	return r.unexpected(`"," or "` + string(closer) + `"`)
}

// member reads a member of the object whose members start at stack[first].
func (r *reader) member(first int, names *map[string]struct{}) bool {
	r.peek()
	offset := r.pos
	name, ok := r.name()
	if !ok {
		return false
	}
	repeated := isRepeated(name, r.stack[first:], names)
	n := r.push()
	n.Name, n.NameOffset = name, offset
	if repeated {
		r.report(offset, CodeRepeatedMember, "repeated member "+words.Quote(name)+"; write it once")
	}
	if r.peek() != ':' {
		return r.unexpected(`":"`)
	}
	r.take()
	if !r.value() {
		return false
	}
	if repeated {
		r.stack = r.stack[:len(r.stack)-1]
	}
	return true
}

// name reads a member's name at pos.
func (r *reader) name() (string, bool) {
	if r.pos < len(r.text) && r.text[r.pos] == '"' {
		return r.quoted()
	}
	name, ok := r.misquoted()
	return name, ok || r.unexpected("a member name in double quotes")
}

// isRepeated reports whether one of the earlier members has this name. It keeps
// the names of a large object in a set, so that the object is read in linear time.
func isRepeated(name string, earlier []Node, names *map[string]struct{}) bool {
	const large = 16
	if len(earlier) < large {
		for i := range earlier {
			if earlier[i].Name == name {
				return true
			}
		}
		return false
	}
	if *names == nil {
		*names = map[string]struct{}{}
	}
	for i := len(*names); i < len(earlier); i++ {
		(*names)[earlier[i].Name] = struct{}{}
	}
	_, found := (*names)[name]
	return found
}

// slip records a fault that can be mended.
func (r *reader) slip(m Mend, message string) {
	if r.mending {
		r.mends = append(r.mends, m)
	} else {
		r.report(m.Offset, m.Code, message)
	}
}

// report records a fault that the reader goes on from.
func (r *reader) report(offset int, code, message string) {
	if len(r.faults) < maxFaults {
		r.faults = append(r.faults, Fault{offset, r.pointer(offset), code, message})
	}
}

// stop records the fault that ends the reading, and returns false.
func (r *reader) stop(offset int, code, message string) bool {
	r.faults = append(r.faults, Fault{offset, r.pointer(offset), code, message})
	return false
}

// pointer names the innermost value being read at offset. It ends before a name
// so long that a list of faults would be many times the size of the text.
func (r *reader) pointer(offset int) string {
	const maxName = 1024
	pointer := ""
	for depth, parent := range r.open {
		child := len(r.stack) - 1
		if depth+1 < len(r.open) {
			child = r.open[depth+1]
		}
		n := &r.stack[child]
		if child == parent || n.End != 0 && n.End <= offset || len(n.Name) > maxName {
			break
		}
		if r.stack[parent].Kind == Object {
			pointer = Pointer(pointer, n.Name)
		} else {
			pointer = Pointer(pointer, strconv.Itoa(child-parent-1))
		}
	}
	return pointer
}
