package value

import (
	"cmp"
	"strings"
)

// A Decimal is an exact number: ±0.D × 10^(point+exponent), where the digits D
// are head then tail. It points into the text that it was read from, so no
// number costs more than its length. The zero value is 0.
type Decimal struct {
	head, tail   string // together, no zero at either end
	exponent     string // digits, of any length, without leading zeros
	point        int
	sign         int8
	exponentSign int8
}

// ParseDecimal reads [+-]?digits[.digits][(e|E)[+-]?digits].
func ParseDecimal(text string) (Decimal, bool) {
	var d Decimal
	d.sign, text = cutSign(text)
	if d.head, text = cutDigits(text); d.head == "" {
		return Decimal{}, false
	}
	if text != "" && text[0] == '.' {
		if d.tail, text = cutDigits(text[1:]); d.tail == "" {
			return Decimal{}, false
		}
	}
	if text != "" {
		d.exponentSign, d.exponent = cutSign(text[1:])
		if LowerByte(text[0]) != 'e' || !IsDigits(d.exponent) {
			return Decimal{}, false
		}
	}
	return d.trimmed(), true
}

func cutSign(text string) (sign int8, rest string) {
	if rest, negative := strings.CutPrefix(text, "-"); negative {
		return -1, rest
	}
	return 1, strings.TrimPrefix(text, "+")
}

func (d Decimal) trimmed() Decimal {
	d.head, d.tail = strings.TrimLeft(d.head, "0"), strings.TrimRight(d.tail, "0")
	d.point, d.exponent = len(d.head), strings.TrimLeft(d.exponent, "0")
	switch {
	case d.head == "" && d.tail == "":
		return Decimal{}
	case d.head == "":
		digits := strings.TrimLeft(d.tail, "0")
		d.point, d.tail = len(digits)-len(d.tail), digits
	case d.tail == "":
		d.head = strings.TrimRight(d.head, "0")
	}
	return d
}

// Clone returns d without its ties to the text that it was read from.
func (d Decimal) Clone() Decimal {
	d.head, d.tail, d.exponent = strings.Clone(d.head), strings.Clone(d.tail), strings.Clone(d.exponent)
	return d
}

// Compare returns -1, 0 or +1 as d is less than, equal to or greater than e.
func (d Decimal) Compare(e Decimal) int {
	if d.sign != e.sign || d.sign == 0 {
		return cmp.Compare(d.sign, e.sign)
	}
	order := cmp.Compare(exponentGap(&d, &e), int64(e.point-d.point))
	if order == 0 {
		order = compareDigits(&d, &e)
	}
	return order * int(d.sign)
}

// exponentGap subtracts the exponent of e from that of d. It stops early once
// the gap is too wide for any shift of the point to close.
func exponentGap(d, e *Decimal) int64 {
	const unbridgeable = 1 << 50
	var gap int64
	for place := max(len(d.exponent), len(e.exponent)); place > 0; place-- {
		gap = gap*10 + d.exponentDigit(place) - e.exponentDigit(place)
		if gap > unbridgeable || gap < -unbridgeable {
			break
		}
	}
	return gap
}

// exponentDigit returns a signed digit; the units are place 1.
func (d *Decimal) exponentDigit(place int) int64 {
	if place > len(d.exponent) {
		return 0
	}
	return int64(d.exponentSign) * int64(d.exponent[len(d.exponent)-place]-'0')
}

func compareDigits(d, e *Decimal) int {
	dLen, eLen := len(d.head)+len(d.tail), len(e.head)+len(e.tail)
	for i := range min(dLen, eLen) {
		if order := cmp.Compare(d.digit(i), e.digit(i)); order != 0 {
			return order
		}
	}
	return cmp.Compare(dLen, eLen)
}

func (d *Decimal) digit(i int) byte {
	if i < len(d.head) {
		return d.head[i]
	}
	return d.tail[i-len(d.head)]
}
