package compare

import (
	"cmp"
	"net/netip"
	"strconv"
	"time"

	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A reader reads values as a Number, a Date, an Address or Binary.
type reader struct {
	Type rule.Type
	Form value.DateForm
}

// A limit is a place in the order of a reader's values: just before the value
// that it holds or, if inclusive, just after. Dates and addresses have a next
// value, so their limits are never inclusive, and two that differ always have a
// value between them.
type limit struct {
	number    value.Decimal
	instant   time.Time
	address   netip.Addr
	inclusive bool
}

func (l limit) id(r reader) string {
	switch r.Type {
	case rule.Number:
		return l.number.String() + " " + strconv.FormatBool(l.inclusive)
	case rule.Date:
		return strconv.FormatInt(l.instant.Unix(), 10) + " " + strconv.Itoa(l.instant.Nanosecond())
	}
	return l.address.String()
}

// compare orders two limits of one reader, whose other fields are zero.
func (l *limit) compare(m *limit) int {
	order := cmp.Or(l.number.Compare(m.number), l.instant.Compare(m.instant), l.address.Compare(m.address))
	switch {
	case order != 0 || l.inclusive == m.inclusive:
		return order
	case l.inclusive:
		return 1
	}
	return -1
}

// read returns the limit just before the value that s spells.
func (r reader) read(s string) (l limit, ok bool) {
	switch r.Type {
	case rule.Number:
		l.number, ok = value.ParseDecimal(s)
	case rule.Date:
		l.instant, ok = r.Form.Parse(s)
	case rule.Address:
		l.address, ok = value.ParseAddr(s)
	default:
		_, ok = value.AppendBase64(nil, s)
	}
	return l, ok
}

// readsOnlyText reports whether r cannot read a Go time or address.
func (r reader) readsOnlyText() bool { return r.Type == rule.Number || r.Type == rule.Binary }

// shape returns a pattern that matches at least the texts that r reads.
func (r reader) shape() text.Pattern {
	switch r.Type {
	case rule.Number:
		return text.NumberShape
	case rule.Date:
		return text.DateShape
	case rule.Address:
		return text.AddressShape
	}
	return text.Anything
}

// within reports whether wide reads all that r does, as the same value.
func (r reader) within(wide reader) bool {
	f, g := r.Form, wide.Form
	sameZone := f.NeedsZone || !g.NeedsZone && f.DefaultZone == g.DefaultZone
	return r.Type == wide.Type && sameZone && (!f.Epoch || g.Epoch) && (!f.Month || g.Month)
}

// excludes reports whether no value can be read by both r and other.
func (r reader) excludes(other reader) bool {
	if r.Type > other.Type {
		r, other = other, r
	}
	epoch := r.Type == rule.Number && other.Form.Epoch
	return r.Type != other.Type && r.Type != rule.Binary && !epoch
}

// mapped is the gap in the addresses that a request can have: these are read as
// IPv4.
var mapped = netip.MustParsePrefix("::ffff:0:0/96")

// addresses tests whether a value is an address, and whether it is in a block.
func (b *builder) addresses(blocks []netip.Prefix) (readable, hits logic.Formula) {
	r := reader{Type: rule.Address}
	before := func(address netip.Addr) logic.Formula {
		switch {
		case !address.IsValid():
			return logic.True
		case address == netip.IPv4Unspecified():
			return logic.False
		case mapped.Contains(address):
			address = next(mapped)
		}
		return b.below(r, limit{address: address})
	}
	var ways []logic.Formula
	for rest := value.NewBlocks(blocks); len(rest) > 0; {
		from, to := rest[0].Addr(), next(rest[0])
		for rest = rest[1:]; len(rest) > 0 && rest[0].Addr() == to; rest = rest[1:] {
			to = next(rest[0])
		}
		ways = append(ways, b.And(before(from).Not(), before(to)))
	}
	return b.reads(r), b.Or(ways...)
}

// next returns the address after a block. IPv6 follows IPv4, and the invalid
// address follows IPv6.
func next(block netip.Prefix) netip.Addr {
	after := value.After(block)
	if block.Addr().Is4() && !after.IsValid() {
		return netip.IPv6Unspecified()
	}
	return after
}
