package catalog

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/vocab"
)

// Forms returns the forms of every type of resource that an action has; see
// [ResourceType]. It returns "*" alone for an action that has no resource, and nil
// if the action or its resources are not known.
func (c *Catalog) Forms(d verdict.Dialect, action string) []string {
	service, _, _ := strings.Cut(action, ":")
	s := c.words().Service(string(d), service)
	if s == nil {
		return nil
	}
	switch a := s.Action(action); {
	case a == nil:
		return nil
	case slices.Contains(a.Resources, vocab.NoResource):
		return []string{"*"}
	default:
		return slices.Clone(s.Forms(a))
	}
}
