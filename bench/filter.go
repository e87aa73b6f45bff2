package main

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

// allPeerShapes is a name for -shapes that stands for the shapes that peers run.
const allPeerShapes = "peers"

func allShapes() []shape {
	shapes := slices.Clone(peerShapes)
	for _, sec := range sections {
		shapes = append(shapes, sec.shapes...)
	}
	return shapes
}

func shapeNames() []string {
	names := list(allPeerShapes)
	for _, s := range allShapes() {
		names = append(names, s.name)
	}
	return names
}

func (c *config) chosen(shapes []shape) []shape {
	var chosen []shape
	for _, s := range shapes {
		withPeers := slices.ContainsFunc(peerShapes, func(p shape) bool { return p.name == s.name })
		if c.shapes.has(s.name) || withPeers && c.shapes.has(allPeerShapes) {
			chosen = append(chosen, s)
		}
	}
	return chosen
}

// A filter is the names that a flag chose. The zero filter has every name.
type filter []string

func (f filter) has(name string) bool { return f == nil || slices.Contains(f, name) }

func (f *filter) setter(names []string) func(string) error {
	return func(patterns string) error {
		for pattern := range strings.SplitSeq(patterns, ",") {
			before := len(*f)
			for _, name := range names {
				if ok, _ := path.Match(pattern, name); ok { // a malformed pattern matches nothing
					*f = append(*f, name)
				}
			}
			if len(*f) == before {
				return fmt.Errorf("nothing is called %q", pattern)
			}
		}
		return nil
	}
}
