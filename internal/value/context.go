package value

import (
	"encoding/json"
	"math"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"time"
)

// A Kind is what a Go value in a request's context turned out to be.
type Kind uint8

// The kinds. Booleans and json.Numbers are text from the start.
const (
	unreadable Kind = iota
	object          // unreadable too, and it may have members
	Text
	Time
	Addr
	signed
	unsigned
	float32Bits
	float64Bits
)

// A Value is one value of a key.
type Value struct {
	Kind Kind
	Text string     // for Text
	Time time.Time  // for Time
	Addr netip.Addr // for Addr: without zone, and not IPv4-mapped
	bits uint64     // for numbers, which are formatted only into a caller's buffer
}

// IsUnreadable reports whether no operator can read v.
func (v *Value) IsUnreadable() bool { return v.Kind <= object }

// UsualTextLength is room for the text of any number but a very long float.
const UsualTextLength = 32

// AppendText appends v as text: a number in its shortest plain decimal form.
// Times and addresses have many spellings, so they are not text.
func (v *Value) AppendText(dst []byte) ([]byte, bool) {
	switch v.Kind {
	case Text:
		return append(dst, v.Text...), true
	case signed:
		return strconv.AppendInt(dst, int64(v.bits), 10), true
	case unsigned:
		return strconv.AppendUint(dst, v.bits, 10), true
	case float32Bits:
		return strconv.AppendFloat(dst, math.Float64frombits(v.bits), 'f', -1, 32), true
	case float64Bits:
		return strconv.AppendFloat(dst, math.Float64frombits(v.bits), 'f', -1, 64), true
	}
	return dst, false
}

// String describes v for a person.
func (v *Value) String() string {
	switch v.Kind {
	case unreadable, object:
		return "(unreadable)"
	case Time:
		return v.Time.Format(time.RFC3339Nano)
	case Addr:
		return v.Addr.String()
	}
	text, _ := v.AppendText(nil)
	return string(text)
}

// A List is the values of one key. The zero List is a missing key.
type List struct {
	entry any
	len   int
	slice bool
}

// ListOf returns the values in an entry of a context.
func ListOf(entry any) List {
	switch entry := entry.(type) {
	case string, bool, int, time.Time, netip.Addr:
	default:
		if v := reflect.ValueOf(entry); v.Kind() == reflect.Slice && v.Type().Elem() != byteType {
			return List{entry: entry, len: v.Len(), slice: true}
		}
	}
	return List{entry: entry, len: 1}
}

// Len returns the number of values.
func (l List) Len() int { return l.len }

// OnlyText returns the list's value if the entry is a plain string, as most are.
func (l List) OnlyText() (string, bool) {
	text, ok := l.entry.(string)
	return text, ok
}

// OnlyIPv4 returns the list's value if the entry is an IPv4 netip.Addr.
func (l List) OnlyIPv4() (netip.Addr, bool) {
	addr, _ := l.entry.(netip.Addr)
	return addr, addr.Is4()
}

// At returns value i.
func (l List) At(i int) Value {
	if !l.slice {
		return read(l.entry)
	}
	switch entry := l.entry.(type) {
	case []string:
		return Value{Kind: Text, Text: entry[i]}
	case []any:
		return read(entry[i])
	case []Value:
		return entry[i]
	}
	return readReflected(reflect.ValueOf(l.entry).Index(i))
}

// HasObject reports whether one of the values is a map, a struct or the like,
// whose members nobody has looked at.
func (l List) HasObject() bool {
	if l.slice && isScalar(reflect.TypeOf(l.entry).Elem()) {
		return false
	}
	if joined, ok := l.entry.([]Value); ok {
		return slices.ContainsFunc(joined, func(v Value) bool { return v.Kind == object })
	}
	mixed, _ := l.entry.([]any)
	for i := range l.len {
		if mixed != nil && isScalar(reflect.TypeOf(mixed[i])) {
			continue
		}
		if l.At(i).Kind == object {
			return true
		}
	}
	return false
}

// isScalar is much quicker than reading a value of type t.
func isScalar(t reflect.Type) bool {
	return t == nil || t.Kind() <= reflect.Float64 || t.Kind() == reflect.String
}

// Join returns the values of l and then those of m. It may reuse the storage of
// l, if l came from Join.
func (l List) Join(m List) List {
	if l.len == 0 {
		return m
	}
	return l.joinBoth(m)
}

func (l List) joinBoth(m List) List {
	values, joined := l.entry.([]Value)
	for i := 0; !joined && i < l.len; i++ {
		values = append(values, l.At(i))
	}
	for i := range m.len {
		values = append(values, m.At(i))
	}
	return List{entry: values, len: len(values), slice: true}
}

func read(v any) Value {
	switch v := v.(type) {
	case string:
		return Value{Kind: Text, Text: v}
	case bool:
		return Value{Kind: Text, Text: strconv.FormatBool(v)}
	case time.Time:
		return readTime(v)
	case netip.Addr:
		return readAddr(v)
	case netip.AddrPort:
		return readAddr(v.Addr())
	}
	return readReflected(reflect.ValueOf(v))
}

var (
	byteType     = reflect.TypeFor[byte]()
	timeType     = reflect.TypeFor[time.Time]()
	addrType     = reflect.TypeFor[netip.Addr]()
	addrPortType = reflect.TypeFor[netip.AddrPort]()
)

// readReflected goes by the underlying type, so that named types work.
func readReflected(v reflect.Value) Value {
	switch kind := v.Kind(); {
	case kind == reflect.String:
		return Value{Kind: Text, Text: v.String()}
	case kind == reflect.Bool:
		return Value{Kind: Text, Text: strconv.FormatBool(v.Bool())}
	case v.CanInt():
		return Value{Kind: signed, bits: uint64(v.Int())}
	case v.CanUint():
		return Value{Kind: unsigned, bits: v.Uint()}
	case kind == reflect.Float32:
		return readFloat(float32Bits, v.Float())
	case kind == reflect.Float64:
		return readFloat(float64Bits, v.Float())
	case kind == reflect.Interface:
		return readReflected(v.Elem())
	case kind == reflect.Slice && mayBeIP(v.Type()):
		addr, _ := netip.AddrFromSlice(v.Bytes())
		return readAddr(addr)
	case kind == reflect.Struct && v.CanConvert(timeType):
		return readTime(structAs[time.Time](v))
	case kind == reflect.Struct && v.CanConvert(addrType):
		return readAddr(structAs[netip.Addr](v))
	case kind == reflect.Struct && v.CanConvert(addrPortType):
		return readAddr(structAs[netip.AddrPort](v).Addr())
	case kind == reflect.Pointer:
		return readPointer(v.Interface())
	case kind == reflect.Map, kind == reflect.Struct, kind == reflect.Slice, kind == reflect.Array:
		return Value{Kind: object}
	}
	return Value{}
}

// readPointer reads the addresses of package net's connections, without the port.
func readPointer(p any) Value {
	switch p := p.(type) {
	case *net.TCPAddr:
		return readAddr(p.AddrPort().Addr())
	case *net.UDPAddr:
		return readAddr(p.AddrPort().Addr())
	}
	return Value{Kind: object}
}

// structAs converts v to T, through a pointer where that saves a copy on the heap.
func structAs[T time.Time | netip.Addr | netip.AddrPort](v reflect.Value) T {
	if v.CanAddr() {
		return *v.Addr().Convert(reflect.TypeFor[*T]()).Interface().(*T)
	}
	return v.Convert(reflect.TypeFor[T]()).Interface().(T)
}

// mayBeIP accepts named byte slices, because reflection cannot tell a type
// declared over net.IP from one declared over []byte.
func mayBeIP(t reflect.Type) bool {
	switch t {
	case reflect.TypeFor[[]byte](), reflect.TypeFor[json.RawMessage](),
		reflect.TypeFor[net.IPMask](), reflect.TypeFor[net.HardwareAddr]():
		return false
	}
	return t.Elem() == byteType
}

func readFloat(kind Kind, f float64) Value {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return Value{}
	}
	if f == 0 {
		f = 0 // -0 reads as "0"
	}
	return Value{Kind: kind, bits: math.Float64bits(f)}
}

func readTime(t time.Time) Value {
	if t.IsZero() {
		return Value{}
	}
	return Value{Kind: Time, Time: t}
}

func readAddr(addr netip.Addr) Value {
	if !addr.IsValid() {
		return Value{}
	}
	return Value{Kind: Addr, Addr: addr.WithZone("").Unmap()}
}
