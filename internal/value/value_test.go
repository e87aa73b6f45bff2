package value

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func pick(r *rand.Rand, choices ...string) string { return choices[r.IntN(len(choices))] }

func TestDecimalsCompareAsExactFractions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	digits := func() string { return pick(r, "0", "00", "1", "10", "01", "100", "15", "150", "9", "9007199254740993") }
	number := func() string {
		return pick(r, "", "+", "-") + digits() + pick(r, "", "."+digits()) + pick(r, "", "", "e0", "e1", "E-1", "e+02", "e-2", "e-16")
	}
	seen := map[int]int{}
	for range 20000 {
		a, b := number(), number()
		x, okX := ParseDecimal(a)
		y, okY := ParseDecimal(b)
		require.True(t, okX && okY, "%s, %s", a, b)
		slowA, _ := new(big.Rat).SetString(a)
		slowB, _ := new(big.Rat).SetString(b)
		require.Equal(t, slowA.Cmp(slowB), x.Compare(y), "%s against %s", a, b)
		seen[x.Compare(y)]++
	}
	assert.Greater(t, seen[0], 100, "equal numbers")
}

func TestHugeExponentsCompareExactly(t *testing.T) {
	nines := strings.Repeat("9", 40)
	for _, tt := range []struct {
		a, b string
		want int
	}{
		{"1e" + nines, "1e" + nines[1:] + "8", 1},
		{"1e" + nines, "10e" + nines[1:] + "8", 0},
		{"10e" + nines, "1e1" + strings.Repeat("0", 40), 0},
		{"1e-" + nines, "0", 1},
		{"1e-" + nines, "1e" + nines, -1},
		{"-1e" + nines, "-5", -1},
		{"0e" + nines, "-0", 0},
	} {
		a, _ := ParseDecimal(tt.a)
		b, _ := ParseDecimal(tt.b)
		assert.Equal(t, tt.want, a.Compare(b), "%s against %s", tt.a, tt.b)
		assert.Equal(t, -tt.want, b.Compare(a), "%s against %s", tt.b, tt.a)
	}
}

func TestUnreadableNumbers(t *testing.T) {
	for _, text := range []string{"", "+", ".5", "5.", "1e", "1e+", "1x5", "--1", "+-1", "1.2.3", " 1", "1 ", "0x10", "1_000", "NaN", "Inf", "１", "1e1.5"} {
		_, ok := ParseDecimal(text)
		assert.False(t, ok, "%q", text)
	}
}

func TestDates(t *testing.T) {
	common, zoned, beijing, loose := DateForm{}, DateForm{NeedsZone: true}, DateForm{DefaultZone: 8}, DateForm{Epoch: true, Month: true}
	for _, tt := range []struct {
		form       DateForm
		text, want string // an empty want is unreadable
	}{
		{common, "2031-05-04", "2031-05-04T00:00:00Z"},
		{common, "2031-05-04 09:30", "2031-05-04T09:30:00Z"},
		{common, "2031-05-04T09:30:59.123456789-05:30", "2031-05-04T15:00:59.123456789Z"},
		{common, "2031-05-04T23:59:00.5+08:00", "2031-05-04T15:59:00.5Z"},
		{common, "2000-02-29", "2000-02-29T00:00:00Z"},
		{common, "2032-02-29", "2032-02-29T00:00:00Z"},
		{beijing, "2031-05-04", "2031-05-03T16:00:00Z"},
		{beijing, "2031-05-04 09:30:00Z", "2031-05-04T09:30:00Z"},
		{zoned, "2031-05-04T09:30Z", "2031-05-04T09:30:00Z"},
		{loose, "2031", "1970-01-01T00:33:51Z"},
		{loose, "000000000000000000000060", "1970-01-01T00:01:00Z"},
		{loose, "2031-05", "2031-05-01T00:00:00Z"},
		{zoned, "2031-05-04T09:30:00", ""}, {zoned, "2031-05-04", ""},
		{common, "2031", ""}, {common, "2031-05", ""}, {common, "", ""},
		{common, "2100-02-29", ""}, {common, "2031-04-31", ""}, {common, "2031-13-01", ""}, {common, "2031-05-00", ""},
		{common, "2031-05-04T24:00", ""}, {common, "2031-05-04T09:60", ""}, {common, "2031-05-04T09:30:60", ""},
		{common, "2031-05-04T9:30", ""}, {common, "2031-05-04T", ""}, {common, "2031-05-04Z", ""},
		{common, "2031-05-04T09:30:00.", ""}, {common, "2031-05-04T09:30:00.1234567890", ""}, {common, "2031-05-04T09:30.5", ""},
		{common, "2031-05-04T09:30+0800", ""}, {common, "2031-05-04T09:30+24:00", ""}, {common, "2031-05-04T09:30Z ", ""},
		{loose, "2031-05T09:30", ""}, {loose, "-1", ""}, {loose, strings.Repeat("9", 19), ""},
	} {
		got := ""
		if date, ok := tt.form.Parse(tt.text); ok {
			got = date.Format(time.RFC3339Nano)
		}
		assert.Equal(t, tt.want, got, "%q in %+v", tt.text, tt.form)
	}
}

func TestParseAddrAgreesWithNetip(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	readable := 0
	for range 50000 {
		text := pick(r, "", "", "", "", "::ffff:", "fe80::", ".", " ")
		for i := range 3 + r.IntN(3) {
			text += strings.Repeat(".", min(i, 1)) + pick(r, "0", "1", "10", "99", "100", "255", "7", "8", "256", "01", "00", "", "1000", "a")
		}
		text += pick(r, "", "", "", "", "%eth0", "%", "/32", ":80")
		want, err := netip.ParseAddr(text)
		got, ok := ParseAddr(text)
		require.Equal(t, err == nil, ok, "%q", text)
		if ok {
			require.Equal(t, want.WithZone("").Unmap(), got, "%q", text)
			readable++
		}
	}
	assert.Greater(t, readable, 300)
}

func TestParseBlock(t *testing.T) {
	for text, want := range map[string]string{
		"10.1.2.3/8": "10.0.0.0/8", "10.1.2.3": "10.1.2.3/32", "::1": "::1/128",
		"::ffff:10.1.2.3": "10.1.2.3/32", "::ffff:10.1.2.3/104": "10.0.0.0/8", "::ffff:0:0/96": "0.0.0.0/0", "::ffff:0:0/64": "::/64",
		"10.0.0.0/33": "invalid Prefix", "fe80::1%eth0": "invalid Prefix", "10.0.0": "invalid Prefix",
	} {
		block, ok := ParseBlock(text)
		assert.Equal(t, want, block.String(), text)
		assert.Equal(t, block.IsValid(), ok, text)
	}
}

func TestBlocksAgreeWithAScan(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	addr := func() netip.Addr {
		return netip.MustParseAddr(fmt.Sprint(pick(r, "10.0.0.", "::"), r.IntN(64)))
	}
	for range 500 {
		var blocks []netip.Prefix
		for range r.IntN(12) {
			a := addr()
			blocks = append(blocks, netip.PrefixFrom(a, a.BitLen()-r.IntN(5)).Masked())
		}
		set := NewBlocks(blocks)
		for range 40 {
			a, want := addr(), false
			for _, block := range blocks {
				want = want || block.Contains(a)
			}
			require.Equal(t, want, set.Contains(a), "%v in %v", a, blocks)
		}
	}
}

func TestBase64IsComparedByItsBytes(t *testing.T) {
	for text, want := range map[string]string{"aGk=": "aGk=", "aGl=": "aGk=", "": "", "aGk": "!", "aG\nk=\r\n\n": "!", "a-_=": "!", "aGk=aGk=": "!"} {
		got, ok := AppendBase64([]byte(">"), text)
		if !ok {
			got = append(got, '!')
		}
		assert.Equal(t, ">"+want, string(got), "%q", text)
	}
}

func TestOnlyASCIILettersFold(t *testing.T) {
	assert.True(t, EqualFold("aZ:9", "Az:9"))
	assert.False(t, EqualFold("k", "\u212a"))
	assert.False(t, EqualFold("@[", "`{"))
	assert.Equal(t, "@az[É", Lower("@AZ[É"))
}

func TestAppendLowerAgreesWithOneByteAtATime(t *testing.T) {
	for length := range 20 {
		for first := range 256 {
			text, want := []byte{}, []byte(">")
			for i := range length {
				text, want = append(text, byte(first+i*i)), append(want, LowerByte(byte(first+i*i)))
			}
			require.Equal(t, want, AppendLower([]byte(">"), string(text)))
		}
	}
}

func TestGoValuesInAContext(t *testing.T) {
	type (
		text    string
		flag    bool
		octet   uint8
		instant time.Time
		address netip.Addr
		ip      net.IP
	)
	noon := time.Date(2031, 5, 4, 12, 0, 0, 0, time.UTC)
	const bad = "(unreadable)"
	for _, tt := range []struct {
		entry any
		want  string
	}{
		{"a", "a"}, {text("a"), "a"}, {true, "true"}, {flag(false), "false"}, {json.Number("1.50"), "1.50"},
		{int8(-7), "-7"}, {uint64(math.MaxUint64), "18446744073709551615"}, {float32(0.1), "0.1"},
		{1e21, "1000000000000000000000"}, {math.Copysign(0, -1), "0"},
		{noon, "2031-05-04T12:00:00Z"}, {instant(noon), "2031-05-04T12:00:00Z"}, {[]instant{instant(noon)}, "2031-05-04T12:00:00Z"},
		{netip.MustParseAddr("fe80::1%eth0"), "fe80::1"}, {address(netip.MustParseAddr("::ffff:1.2.3.4")), "1.2.3.4"},
		{net.ParseIP("1.2.3.4"), "1.2.3.4"}, {ip(net.ParseIP("::1")), "::1"}, {[]net.IP{{1, 2, 3, 4}}, "1.2.3.4"},
		{[]string{"a", "b"}, "a b"}, {[]octet{1, 2}, "1 2"}, {[]any{"a", 1, nil, []any{"b"}}, "a 1 " + bad + " " + bad},
		{[]fmt.Stringer{noon, nil}, "2031-05-04T12:00:00Z " + bad}, {[]string{}, ""}, {[]int(nil), ""},
		{nil, bad}, {map[string]any{}, bad}, {[]byte("1234"), bad}, {json.RawMessage("1234"), bad}, {math.NaN(), bad}, {math.Inf(1), bad},
		{time.Time{}, bad}, {netip.Addr{}, bad}, {net.IP(nil), bad}, {net.IP{1, 2}, bad}, {new(string), bad}, {struct{}{}, bad}, {1i, bad},
	} {
		list := ListOf(tt.entry)
		var got []string
		for i := range list.Len() {
			v := list.At(i)
			got = append(got, v.String())
		}
		assert.Equal(t, tt.want, strings.Join(got, " "), "%#v", tt.entry)
	}
}

func TestLowersToAgreesWithLowerAtEveryLengthAndPlace(t *testing.T) {
	for length := range 26 {
		lowered := strings.Repeat("az@[`{", 5)[:length]
		assert.True(t, LowersTo(strings.ToUpper(lowered), lowered), lowered)
		assert.False(t, LowersTo(lowered+"a", lowered), lowered)
		for at := range length {
			for c := range 256 {
				text := lowered[:at] + string([]byte{byte(c)}) + lowered[at+1:]
				require.Equal(t, Lower(text) == lowered, LowersTo(text, lowered), "%q", text)
				require.Equal(t, utf8.ValidString(text), IsUTF8(text), "%q", text)
			}
		}
	}
}
