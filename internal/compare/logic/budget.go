package logic

// A Budget is work that may still be done. A unit is about one comparison or
// one map look-up. Counting work, and never time, gives every run one result.
type Budget struct {
	Left int
	Used int // in all, however often Left has been set
}

// Spend takes units from b and reports whether it had them.
func (b *Budget) Spend(units int) bool {
	b.Left, b.Used = b.Left-units, b.Used+units
	return b.Left >= 0
}

// Spent reports whether b has run out. Whatever was computed since it last had
// not is void.
func (b *Budget) Spent() bool { return b.Left < 0 }
