package index

import (
	"slices"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
)

// A Split sends a text to the children whose keys it has.
type Split struct {
	Probe    Probe
	exact    map[string]Node
	prefixes *trie
	infixes  *trie
	children []Node
}

// Children returns every child, for a split on a context key.
func (s *Split) Children() []Node { return s.children }

// Find adds to found the children that text leads to. It takes the probe's view
// and field of text itself.
func (s *Split) Find(found Found, text string) Found {
	if !s.Probe.View.Changes(text) {
		return s.FindViewed(found, text)
	}
	viewed := scratch.Get()
	viewed.Bytes = s.Probe.View.Append(viewed.Bytes, text)
	found = s.FindViewed(found, viewed.String())
	viewed.Release()
	return found
}

// FindViewed is Find for a text that has been through the probe's view.
func (s *Split) FindViewed(found Found, text string) Found {
	if s.Probe.Cuts > 0 {
		var ok bool
		if text, ok = rule.Field(text, int(s.Probe.Cuts), int(s.Probe.Field)); !ok {
			return found
		}
	}
	if child, ok := s.exact[text]; ok {
		found = found.add(child)
	}
	if s.prefixes != nil {
		found = s.prefixes.findPrefixes(found, text)
	}
	if s.infixes != nil {
		for i := range len(text) {
			if s.infixes.starts[text[i]] {
				found = s.infixes.findPrefixes(found, text[i:])
			}
		}
	}
	return found
}

// Found is the children that a search has reached from one split.
type Found []Node

// add keeps a text that repeats a key from making the search repeat its work.
func (f Found) add(child Node) Found {
	if slices.Contains(f, child) {
		return f
	}
	return append(f, child)
}
