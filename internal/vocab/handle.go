package vocab

// A Handle is embedded in the public catalogue. Its method is not exported, so only [Open]
// can call it.
type Handle struct{ catalog *Catalog }

// To returns a handle on c.
func To(c *Catalog) Handle { return Handle{c} }

func (h Handle) inside() *Catalog { return h.catalog }

type owner interface {
	comparable
	inside() *Catalog
}

// Open returns the inside of a public catalogue, which may be nil or zero.
func Open[O owner](public O) *Catalog {
	var none O
	if public == none {
		return nil
	}
	return public.inside()
}
