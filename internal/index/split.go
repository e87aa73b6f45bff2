package index

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
)

// A Split sends a text to the children whose keys it has.
type Split struct {
	Probe    Probe
	exact    table
	prefixes *trie
	infixes  *trie
	children []Node
}

// An edge is a key of a split, and the child that it leads to.
type edge struct {
	text  string
	child Node
}

func newSplit(probe Probe, edges [infix + 1][]edge) Split {
	s := Split{Probe: probe}
	s.Probe.Key.Name = strings.Clone(probe.Key.Name) // or it keeps its document alive
	if probe.InContext() || probe.Variables != nil {
		for _, e := range slices.Concat(edges[:]...) {
			s.children = append(s.children, e.child)
		}
		s.children = slices.Clone(slices.Compact(s.children))
	}
	s.exact, s.prefixes, s.infixes = newTable(edges[exact]), newTrie(edges[prefix]), newInfixTrie(edges[infix])
	return s
}

// Children returns nodes that together lead to every entry, for a split on a
// context key or with variables.
func (s *Split) Children() []Node { return s.children }

// Find adds to found the children that text leads to. It takes the probe's view
// and field of text itself.
func (s *Split) Find(found Found, text string) Found {
	if !s.Probe.View.Changes(text) {
		return s.findViewed(found, text)
	}
	viewed := scratch.Get()
	viewed.Bytes = s.Probe.View.Append(viewed.Bytes, text)
	found = s.findViewed(found, viewed.String())
	viewed.Release()
	return found
}

func (s *Split) findViewed(found Found, text string) Found {
	if field, ok := rule.Field(text, int(s.Probe.Cuts), int(s.Probe.Field)); ok {
		return s.FindField(found, field)
	}
	return found
}

// FindField is Find for a caller that has taken the view and the field already.
func (s *Split) FindField(found Found, text string) Found {
	if s.exact.slots != nil {
		found = s.exact.find(found, text)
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
