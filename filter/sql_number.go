package filter

import (
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// maxPlaces is the most decimal places that MySQL's numbers have.
const maxPlaces = 30

// A number is a policy's bound, ready to meet a column of integers, decimals or
// doubles. The evaluator reads a double as its shortest decimal text, while a
// database rounds the bound to a double. So they can differ on one value: nearest.
type number struct {
	nearest float64
	side    int // how nearest, as the evaluator reads it, compares with the bound

	// exact is nil for a bound so large or so near zero that only doubles come close.
	exact *big.Rat
}

// readNumber reports false for a bound that has too many places.
func readNumber(text string) (n number, ok bool) {
	n.nearest, _ = strconv.ParseFloat(text, 64)
	n.nearest = max(-math.MaxFloat64, min(n.nearest, math.MaxFloat64))
	bound, _ := value.ParseDecimal(text)
	nearest, _ := value.ParseDecimal(n.nearestText())
	n.side = nearest.Compare(bound)
	switch size := math.Abs(n.nearest); {
	case size == 0 && n.side == 0:
		n.exact = new(big.Rat)
		return n, true
	case size < 1e-31 || size > 1e31:
		return n, true
	case len(text) > 1000: // too slow to read
		return n, false
	}
	if n.exact, ok = new(big.Rat).SetString(text); !ok {
		return n, false
	}
	places, _ := n.exact.FloatPrec()
	return n, places <= maxPlaces
}

func (n number) nearestText() string { return strconv.FormatFloat(n.nearest, 'f', -1, 64) }

// isSmall reports whether nearest is the bound, and no integer near it is lost in
// a double.
func (n number) isSmall() bool { return n.exact != nil && n.side == 0 && math.Abs(n.nearest) < 1<<53 }

func (n number) isSmallInteger() bool { return n.isSmall() && n.exact.IsInt() }

func decimalText(r *big.Rat) string {
	places, _ := r.FloatPrec()
	return r.FloatString(places)
}

var operators = map[rule.Order]string{
	rule.Equal: " = ", rule.Less: " < ", rule.Less | rule.Equal: " <= ", rule.Greater: " > ", rule.Greater | rule.Equal: " >= ",
}

// compareBeside compares left with a bound by way of right, its neighbour on one side.
// No value of left lies between the two.
func compareBeside(left string, order rule.Order, side int, right phrase) phrase {
	beside := order &^ rule.Equal
	if order.Accepts(side) {
		beside |= rule.Equal
	}
	if beside == 0 {
		return nothing
	}
	return right.within(left+operators[beside], "")
}

// numberSyntax holds a hole for each kind of number, in a database that has decimals.
type numberSyntax struct{ integer, decimal, double string }

func (s numberSyntax) compare(column string, order rule.Order, n number) phrase {
	switch {
	case n.exact == nil:
		return compareBeside(column, order, n.side, say(s.double, n.nearest))
	case n.isSmallInteger():
		return say(column+operators[order]+s.integer, int64(n.nearest))
	}
	p := say(column+operators[order]+s.decimal, decimalText(n.exact))
	switch {
	case n.side == 0:
		return p
	case order.Accepts(n.side):
		return chain(" OR ", []phrase{p, say(column+" = "+s.decimal, n.nearestText())})
	}
	return all(p, say(column+" <> "+s.decimal, n.nearestText()))
}

// sinceEpoch writes the time from 1970 to t in the given unit.
func sinceEpoch(t time.Time, unit time.Duration) string {
	units := big.NewRat(int64(t.Nanosecond()), int64(unit))
	return decimalText(units.Add(units, big.NewRat(t.Unix()*int64(time.Second/unit), 1)))
}
