package property

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"math"
	"math/big"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/verdict/verdict"
)

// A twinValue is text, a time or an address. The zero twinValue is unreadable.
type twinValue struct {
	isText  bool
	text    string
	time    time.Time
	address netip.Addr
}

func textValue(text string) twinValue { return twinValue{isText: true, text: text} }

// values returns what the request has for key; nothing if the key is missing.
func (w twin) values(key string) (values []twinValue) {
	switch {
	case w.cloud == verdict.Alibaba && key == "Action":
		return []twinValue{textValue(w.Action)}
	case w.cloud == verdict.Alibaba && key == "Resource":
		return []twinValue{textValue(w.Resource)}
	}
	anyCase := w.cloud == verdict.AWS || w.cloud == verdict.JDCloud
	if anyCase {
		key = asciiLower(key)
	}
	for name, value := range w.Context {
		if anyCase {
			name = asciiLower(name)
		}
		if strings.HasPrefix(key, name+".") && holdsAnObject(value) {
			return []twinValue{{}}
		}
		if name != key {
			continue
		}
		list := reflect.ValueOf(value)
		if list.Kind() != reflect.Slice || list.Type().Elem().Kind() == reflect.Uint8 {
			values = append(values, twinValueOf(value))
			continue
		}
		for i := range list.Len() {
			values = append(values, twinValueOf(list.Index(i).Interface()))
		}
	}
	return values
}

// holdsAnObject knows the objects that requests are drawn with.
func holdsAnObject(value any) bool {
	switch value := value.(type) {
	case map[string]any, map[string]string, []map[string]any, struct{ Owner string }, []byte:
		return true
	case []any:
		return slices.ContainsFunc(value, holdsAnObject)
	}
	return false
}

func twinValueOf(value any) twinValue {
	switch value := value.(type) {
	case namedTime:
		return twinValueOf(time.Time(value))
	case namedAddress:
		return twinValueOf(netip.Addr(value))
	case time.Time:
		if !value.IsZero() {
			return twinValue{time: value}
		}
	case netip.Addr:
		return twinValue{address: value}
	case netip.AddrPort:
		return twinValue{address: value.Addr()}
	case *net.TCPAddr:
		return twinValueOf(value.IP)
	case net.IP:
		address, _ := netip.AddrFromSlice(value)
		return twinValue{address: address}
	}
	switch v := reflect.ValueOf(value); {
	case v.Kind() == reflect.String:
		return textValue(v.String())
	case v.Kind() == reflect.Bool:
		return textValue(strconv.FormatBool(v.Bool()))
	case v.CanInt():
		return textValue(strconv.FormatInt(v.Int(), 10))
	case v.CanUint():
		return textValue(strconv.FormatUint(v.Uint(), 10))
	case v.CanFloat() && v.Float() == 0:
		return textValue("0") // and not "-0"
	case v.CanFloat() && !math.IsNaN(v.Float()) && !math.IsInf(v.Float(), 0):
		return textValue(strconv.FormatFloat(v.Float(), 'f', -1, v.Type().Bits()))
	}
	return twinValue{}
}

func twinBool(v twinValue) (value, ok bool) {
	text := asciiLower(v.text)
	return text == "true", text == "true" || text == "false"
}

func twinBytes(v twinValue) (string, bool) {
	data, err := base64.StdEncoding.DecodeString(v.text)
	return string(data), v.isText && err == nil && !strings.ContainsAny(v.text, "\r\n")
}

// A twinNumber is sign × 0.digits × 10^power, because a big.Rat could not hold
// 1e999999999999. Its digits have no zero at either end.
type twinNumber struct {
	sign   int
	digits string
	power  *big.Int
}

func twinNumberOf(v twinValue) (twinNumber, bool) {
	m := submatches(`([+-]?)([0-9]+)(?:\.([0-9]+))?(?:[eE]([+-]?[0-9]+))?`, v.text)
	if m == nil {
		return twinNumber{}, false
	}
	digits := strings.TrimLeft(m[2]+m[3], "0")
	if digits == "" {
		return twinNumber{power: new(big.Int)}, true
	}
	power, _ := new(big.Int).SetString(cmp.Or(m[4], "0"), 10)
	power.Add(power, big.NewInt(int64(len(digits)-len(m[3]))))
	sign, _ := strconv.Atoi(m[1] + "1")
	return twinNumber{sign, strings.TrimRight(digits, "0"), power}, true
}

func (n twinNumber) compare(o twinNumber) int {
	return cmp.Or(cmp.Compare(n.sign, o.sign), n.sign*n.power.Cmp(o.power), n.sign*cmp.Compare(n.digits, o.digits))
}

// A twinInstant is nanoseconds since 1970.
type twinInstant = *big.Int

func (w twin) instant(v twinValue) (twinInstant, bool) {
	seconds, nanoseconds := new(big.Int), 0
	if w.cloud == verdict.AWS && submatches(`[0-9]+`, v.text) != nil {
		if seconds.SetString(v.text, 10); len(seconds.String()) > 18 {
			return nil, false
		}
	} else {
		t, ok := v.time, !v.time.IsZero()
		if v.isText {
			t, ok = w.date(v.text)
		}
		if !ok {
			return nil, false
		}
		seconds, nanoseconds = big.NewInt(t.Unix()), t.Nanosecond()
	}
	seconds.Mul(seconds, big.NewInt(1e9))
	return seconds.Add(seconds, big.NewInt(int64(nanoseconds))), true
}

func (w twin) date(text string) (time.Time, bool) {
	if w.cloud == verdict.AWS && submatches(`\d{4}-\d\d`, text) != nil {
		text += "-01"
	}
	m := submatches(`(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d{1,9})?)?(Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)?)?`, text)
	if m == nil || w.cloud == verdict.Alibaba && m[4] == "" {
		return time.Time{}, false
	}
	zone := "Z"
	if w.cloud == verdict.JDCloud {
		zone = "+08:00"
	}
	t, err := time.Parse(time.RFC3339Nano, m[1]+"T"+cmp.Or(m[2], "00:00")+cmp.Or(m[3], ":00")+cmp.Or(m[4], zone))
	return t, err == nil
}

// twinAddress returns the zero Addr if v is not an address.
func twinAddress(v twinValue) netip.Addr {
	if v.isText {
		v.address, _ = netip.ParseAddr(v.text)
	}
	return v.address.WithZone("").Unmap()
}

func twinBlock(text string) netip.Prefix {
	if stars := strings.Count(text, "*"); stars > 0 {
		text = fmt.Sprintf("%s/%d", strings.ReplaceAll(text, "*", "0"), 32-8*stars)
	}
	if address, err := netip.ParseAddr(text); err == nil {
		text = fmt.Sprintf("%s/%d", text, address.BitLen())
	}
	block := netip.MustParsePrefix(text).Masked()
	if block.Addr().Is4In6() {
		return netip.PrefixFrom(block.Addr().Unmap(), block.Bits()-96)
	}
	return block
}
