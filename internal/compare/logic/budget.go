package logic

// A Budget is work that may still be done. A unit is about one comparison or
// one map look-up. Counting work, and never time, gives every run one result.
type Budget struct{ Left int }

// Spend takes units from b and reports whether it had them.
func (b *Budget) Spend(units int) bool {
	b.Left -= units
	return b.Left >= 0
}

// Spent reports whether b has run out. Whatever was computed since it last had
// not is void.
func (b *Budget) Spent() bool { return b.Left < 0 }
