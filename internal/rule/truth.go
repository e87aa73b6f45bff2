package rule

// A Truth is a three-valued result. In this order, AND is the least of its parts
// and OR the greatest.
type Truth uint8

// The truths.
const (
	No Truth = iota
	Unknown
	Yes
)

// TruthOf returns Yes or No.
func TruthOf(b bool) Truth {
	if b {
		return Yes
	}
	return No
}

// And is No if either is, else Unknown if either is.
func (t Truth) And(u Truth) Truth { return min(t, u) }

// Or is Yes if either is, else Unknown if either is.
func (t Truth) Or(u Truth) Truth { return max(t, u) }

// NotIf negates t if asked. What is unknown stays so: it never turns into a yes.
func (t Truth) NotIf(negate bool) Truth {
	if negate {
		return Yes - t
	}
	return t
}
