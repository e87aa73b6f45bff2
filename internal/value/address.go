package value

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/scratch"
)

// ParseAddr reads a request's address. The result has no zone, and is IPv4 if
// the text is IPv4-mapped.
func ParseAddr(text string) (netip.Addr, bool) {
	if addr, ok := parseIPv4(text); ok {
		return addr, true
	}
	text, zone, zoned := strings.Cut(text, "%")
	if zoned && zone == "" || !strings.Contains(text, ":") {
		return netip.Addr{}, false
	}
	lent := scratch.Copy(text) // netip keeps its input in errors
	addr, err := netip.ParseAddr(lent.String())
	lent.Release()
	return addr.Unmap(), err == nil
}

// parseIPv4 is netip.ParseAddr for the common case, without the copy.
func parseIPv4(text string) (netip.Addr, bool) {
	var bits, octet uint32
	digits, dots := 0, 0
	for i := range len(text) {
		switch c := text[i]; {
		case c-'0' < 10 && (digits == 0 || octet != 0):
			octet, digits = octet*10+uint32(c-'0'), digits+1
			if octet > 255 {
				return netip.Addr{}, false
			}
		case c == '.' && digits > 0:
			bits, octet, digits, dots = bits<<8|octet, 0, 0, dots+1
		default:
			return netip.Addr{}, false
		}
	}
	if dots != 3 || digits == 0 {
		return netip.Addr{}, false
	}
	return netip.AddrFrom4([4]byte{byte(bits >> 16), byte(bits >> 8), byte(bits), byte(octet)}), true
}

// ParseBlock reads a policy's CIDR block, or an address as a block of one. Host
// bits are masked, and an IPv4-mapped block becomes IPv4.
func ParseBlock(text string) (netip.Prefix, bool) {
	var block netip.Prefix
	if strings.Contains(text, "/") {
		block, _ = netip.ParsePrefix(text)
	} else if addr, err := netip.ParseAddr(text); err == nil && addr.Zone() == "" {
		block = netip.PrefixFrom(addr, addr.BitLen())
	}
	if !block.IsValid() {
		return netip.Prefix{}, false
	}
	const mappedBits = 96
	if block.Addr().Is4In6() && block.Bits() >= mappedBits {
		block = netip.PrefixFrom(block.Addr().Unmap(), block.Bits()-mappedBits)
	}
	return block.Masked(), true
}

// After returns the address that follows a masked block, which is invalid if the
// block ends its family.
func After(block netip.Prefix) netip.Addr {
	bytes := block.Addr().AsSlice()
	for bit := block.Bits(); bit < 8*len(bytes); bit++ {
		bytes[bit/8] |= 0x80 >> (bit % 8)
	}
	last, _ := netip.AddrFromSlice(bytes)
	return last.Next()
}

// Blocks is a set of addresses: sorted blocks, none inside another.
type Blocks []netip.Prefix

// NewBlocks returns the union of masked blocks, which it overwrites.
func NewBlocks(blocks []netip.Prefix) Blocks {
	slices.SortFunc(blocks, func(a, b netip.Prefix) int {
		if order := a.Addr().Compare(b.Addr()); order != 0 {
			return order
		}
		return a.Bits() - b.Bits()
	})
	outer := blocks[:0]
	for _, block := range blocks {
		if len(outer) == 0 || !outer[len(outer)-1].Contains(block.Addr()) {
			outer = append(outer, block)
		}
	}
	return outer
}

// Contains reports, in logarithmic time, whether addr is in the set.
func (b Blocks) Contains(addr netip.Addr) bool {
	for len(b) > 1 {
		if middle := len(b) / 2; addr.Less(b[middle].Addr()) {
			b = b[:middle]
		} else {
			b = b[middle:]
		}
	}
	return len(b) == 1 && b[0].Contains(addr)
}
