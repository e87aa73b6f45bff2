package value

import (
	"strconv"
	"strings"
)

// String returns d in a form that [ParseDecimal] reads. It has an exponent only
// where a plain form would need many more zeros than d was written with.
func (d Decimal) String() string {
	const maxZeros = 30
	sign, digits, point, suffix := "", d.head+d.tail, d.point, ""
	if d.sign < 0 {
		sign = "-"
	}
	switch shift, err := strconv.Atoi("0" + d.exponent); {
	case err == nil && shift <= maxZeros:
		point += shift * int(d.exponentSign)
	case d.exponentSign < 0:
		suffix = "e-" + d.exponent
	default:
		suffix = "e" + d.exponent
	}
	switch {
	case d.sign == 0:
		return "0"
	case point <= 0:
		return sign + "0." + strings.Repeat("0", -point) + digits + suffix
	case point < len(digits):
		return sign + digits[:point] + "." + digits[point:] + suffix
	}
	return sign + digits + strings.Repeat("0", point-len(digits)) + suffix
}
