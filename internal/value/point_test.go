package value_test

import (
	"math"
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/value"
)

func TestPointsNeverReverseNumbers(t *testing.T) {
	var numbers []value.Decimal
	for _, sign := range []string{"", "-"} {
		for _, digits := range []string{"0", "1", "1.0", "0.00009", "99999", "9.999999999999999999999", "1.0000000000000000000001", "18446744073709551616"} {
			for _, exponent := range []string{"", "e1", "e-1", "e35184372088830", "e35184372088833", "e-35184372088830", "e-35184372088833", "e99999999999999999999", "e-99999999999999999999"} {
				number, ok := value.ParseDecimal(sign + digits + exponent)
				require.True(t, ok)
				numbers = append(numbers, number)
			}
		}
	}
	apart := 0
	for _, a := range numbers {
		for _, b := range numbers {
			if order := a.Point().Compare(b.Point()); order != 0 {
				require.Equal(t, a.Compare(b), order, "%s and %s", a, b)
				apart++
			}
		}
	}
	assert.Greater(t, apart, len(numbers)*len(numbers)*3/4)
}

func TestPointsOrderTimesAsCompareDoes(t *testing.T) {
	times := []time.Time{{}, time.Unix(-1, 999), time.Unix(0, 0), time.Unix(0, 1), time.Unix(1e18, 0), time.Unix(math.MaxInt64, 0), time.Unix(math.MinInt64, 0)}
	for _, a := range times {
		for _, b := range times {
			assert.Equal(t, a.Compare(b), value.TimePoint(a).Compare(value.TimePoint(b)), "%d and %d", a.Unix(), b.Unix())
		}
	}
}

func TestABlockSpansItsAddresses(t *testing.T) {
	for block, last := range map[string]string{
		"10.0.0.0/8": "10.255.255.255", "0.0.0.0/0": "255.255.255.255", "10.0.0.7/32": "10.0.0.7",
		"2001:db8::/64": "2001:db8::ffff:ffff:ffff:ffff", "2001:db8::/63": "2001:db8:0:1:ffff:ffff:ffff:ffff",
		"::/0": "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff",
	} {
		prefix := netip.MustParsePrefix(block)
		want := value.Span{First: value.AddrPoint(prefix.Addr()), Last: value.AddrPoint(netip.MustParseAddr(last))}
		assert.Equal(t, want, value.BlockSpan(prefix), block)
	}
}
