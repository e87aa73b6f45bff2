package value

import (
	"cmp"
	"encoding/binary"
	"math"
	"net/netip"
	"time"
)

// A Point is the place of an address, a date or a number on a line, for an index.
// Points never reverse the order of two values of one type, but two values that
// differ may share a point.
type Point struct{ High, Low uint64 }

// Less reports whether p comes before q.
func (p Point) Less(q Point) bool { return p.High < q.High || p.High == q.High && p.Low < q.Low }

// Compare returns -1, 0 or +1 as p comes before, with or after q.
func (p Point) Compare(q Point) int {
	if p.High != q.High {
		return cmp.Compare(p.High, q.High)
	}
	return cmp.Compare(p.Low, q.Low)
}

// A Span is the points from First to Last, with both of them.
type Span struct{ First, Last Point }

// Span returns the span of p alone.
func (p Point) Span() Span { return Span{p, p} }

// Everywhere returns the span of all points.
func Everywhere() Span { return Span{Last: Point{math.MaxUint64, math.MaxUint64}} }

// Nowhere returns the span that widens to whatever it is given.
func Nowhere() Span { return Span{First: Everywhere().Last} }

// Narrow returns the later of the first points and the earlier of the last, also if they
// then cross.
func (s Span) Narrow(t Span) Span {
	if s.First.Less(t.First) {
		s.First = t.First
	}
	if t.Last.Less(s.Last) {
		s.Last = t.Last
	}
	return s
}

// Widen returns the least span that holds both s and t.
func (s Span) Widen(t Span) Span {
	if t.First.Less(s.First) {
		s.First = t.First
	}
	if s.Last.Less(t.Last) {
		s.Last = t.Last
	}
	return s
}

// AddrPoint places an IPv4 address where IPv6 maps it.
func AddrPoint(addr netip.Addr) Point {
	bytes := addr.As16()
	return Point{binary.BigEndian.Uint64(bytes[:8]), binary.BigEndian.Uint64(bytes[8:])}
}

// BlockSpan returns the span of a masked block.
func BlockSpan(block netip.Prefix) Span {
	first, free := AddrPoint(block.Addr()), block.Addr().BitLen()-block.Bits()
	ones := func(n int) uint64 { return 1<<max(n, 0) - 1 }
	return Span{first, Point{first.High | ones(free-64), first.Low | ones(free)}}
}

const middle = 1 << 63

// TimePoint counts seconds from the zero time, as [time.Time.Compare] does, so that
// the two agree even on a time that has overflowed.
func TimePoint(t time.Time) Point {
	return Point{uint64(t.Unix()-time.Time{}.Unix()) ^ middle, uint64(t.Nanosecond())}
}

// Point keeps the sign, the magnitude and the first 19 digits of d. All numbers of one
// sign whose magnitude is huge share a point, and so do those whose magnitude is tiny.
func (d Decimal) Point() Point {
	const digits, limit = 19, 1 << 45
	if d.sign == 0 {
		return Point{High: middle}
	}
	magnitude := min(max(exponentGap(&d, &Decimal{})+int64(d.point), -limit), limit)
	p := Point{High: middle + uint64(magnitude+2*limit)}
	for i := 0; i < digits && -limit < magnitude && magnitude < limit; i++ {
		if p.Low *= 10; i < len(d.head)+len(d.tail) {
			p.Low += uint64(d.digit(i) - '0')
		}
	}
	if d.sign < 0 {
		return Point{^p.High, ^p.Low}
	}
	return p
}
