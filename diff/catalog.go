package diff

import (
	"github.com/verdict/verdict"
)

// A Catalog knows which actions are real. The Catalog of package catalog is one;
// this package does not import it, so that only programs that want its tables
// carry them.
type Catalog interface {
	// Actions returns the actions that match a pattern such as "s3:*" or "*".
	Actions(d verdict.Dialect, pattern string) []string

	// Forms returns the forms of an action's resources, such as "docs/${Path+}". It
	// returns "*" if the action has no resource, and nil if they are not known.
	Forms(d verdict.Dialect, action string) []string
}

// WithCatalog fills in [Result.Actions], and takes examples from real actions and
// well-formed names where it can. Proofs still cover every request, so an action
// that the catalogue lacks is not overlooked.
func WithCatalog(c Catalog) Option {
	return func(s *settings) { s.catalog = c }
}

// Actions lists real actions by name, in order. One action may be both gained and
// lost, on different resources or under different conditions.
type Actions struct {
	Gained []string `json:"gained"` // some request for each of these is gained
	Lost   []string `json:"lost"`

	// Undecided are the actions that may belong in a list that they are not in.
	Undecided []string `json:"undecided,omitempty"`
}

// A cloudCatalog is the part of the catalogue for one dialect. It is a map key, and
// so refers to a catalogue that might not be comparable through a pointer.
type cloudCatalog struct {
	*settings
	dialect verdict.Dialect
}

func (c cloudCatalog) Actions(service string) []string {
	if service == "" {
		return c.catalog.Actions(c.dialect, "*")
	}
	return c.catalog.Actions(c.dialect, service+":*")
}

func (c cloudCatalog) Forms(action string) []string {
	return c.catalog.Forms(c.dialect, action)
}
