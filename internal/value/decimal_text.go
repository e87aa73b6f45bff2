package value

import (
	"math/big"
	"strings"
)

// String returns d in a form that [ParseDecimal] reads and that equal numbers
// share. It has an exponent only where a plain form would need many zeros.
func (d Decimal) String() string {
	if d.sign == 0 {
		return "0"
	}
	sign, digits := "", d.head+d.tail
	if d.sign < 0 {
		sign = "-"
	}
	scale, _ := new(big.Int).SetString("0"+d.exponent, 10)
	scale.Mul(scale, big.NewInt(int64(d.exponentSign))).Add(scale, big.NewInt(int64(d.point)))
	const maxZeros = 30
	switch point := int(scale.Int64()); {
	case scale.CmpAbs(big.NewInt(int64(len(digits)+maxZeros))) > 0:
		return sign + "0." + digits + "e" + scale.String()
	case point <= 0:
		return sign + "0." + strings.Repeat("0", -point) + digits
	case point < len(digits):
		return sign + digits[:point] + "." + digits[point:]
	default:
		return sign + digits + strings.Repeat("0", point-len(digits))
	}
}
