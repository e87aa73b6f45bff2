package main

import (
	"fmt"
	"slices"
)

// A score is what is kept of an entrant, so that its memory can go.
type score struct {
	engine engine
	ns     float64
}

// A contest is the scores on one shape.
type contest struct {
	shape      shape
	statements int
	scores     []score
}

// fastest returns the best score among the engines of a role.
func (c contest) fastest(r role) (best score, ok bool) {
	for _, s := range c.scores {
		if s.engine.role == r && (!ok || s.ns < best.ns) {
			best, ok = s, true
		}
	}
	return best, ok
}

// comparePeers prints a table for each shape, and then the ratios of them all.
func (c *config) comparePeers() ([]contest, error) {
	var contests []contest
	for _, s := range c.chosen(peerShapes) {
		result, err := c.compareOn(s)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, err)
		}
		contests = append(contests, result)
	}
	if contests == nil {
		return nil, nil
	}
	c.printRatios(contests)
	c.printf("\n## Engines\n\n")
	for _, e := range engines {
		if c.engines.has(e.name) {
			c.printf("- **%s**: %s.\n", e.name, e.about)
		}
	}
	c.printf("\nverdict matches whole resource names, and actions in any letter case. " +
		"The others get the resource already cut down to its path, and its owner apart, and compare actions and keys exactly.\n")
	return contests, nil
}

func (c *config) compareOn(s shape) (contest, error) {
	w, err := c.build(s, s.sizes[0])
	if err != nil {
		return contest{}, err
	}
	var entrants []*entrant
	for _, e := range engines {
		if !c.engines.has(e.name) || !e.runs(w) {
			continue
		}
		en, err := c.enter(e, w)
		if err != nil {
			return contest{}, err
		}
		entrants = append(entrants, en)
	}
	if entrants == nil {
		return contest{shape: s}, nil
	}
	c.race(entrants...)

	result := contest{shape: s, statements: w.size}
	for _, en := range entrants {
		result.scores = append(result.scores, score{en.engine, en.ns()})
	}
	ours, haveOurs := result.fastest(subject)

	t := newTable("Engine", "ns:", "±:", "÷ verdict:", "Allocations:", "Load:", "Bytes a statement:", "Note")
	for _, en := range entrants {
		var versus, load, bytes string
		if haveOurs {
			versus = figure(en.ns() / ours.ns)
		}
		if en.engine.role.showsLoad() {
			load, bytes = duration(en.load), whole(en.bytes/float64(w.size))
		}
		t.add(en.engine.name, figure(en.ns()), percent(en.spread()), versus, allocations(en.allocs), load, bytes, sampleNote(en, w))
	}
	c.printf("\n## %s\n\n%s statements: %s.\n\n%s", s.name, whole(w.size), s.about, t)
	return result, nil
}

func sampleNote(en *entrant, w *workload) string {
	if en.checked == len(w.requests) {
		return ""
	}
	return "sampled: " + whole(en.checked) + " requests"
}

func (c *config) printRatios(contests []contest) {
	contests = slices.DeleteFunc(slices.Clone(contests), func(result contest) bool { return !result.hasRatio() })
	if len(contests) == 0 {
		return
	}
	t := newTable("Shape", "Statements:", "verdict, ns:", "Fastest peer", "Its ns:", "Ratio:")
	for _, result := range contests {
		ours, _ := result.fastest(subject)
		theirs, _ := result.fastest(peer)
		t.add(result.shape.name, whole(result.statements), figure(ours.ns), theirs.engine.name, figure(theirs.ns), figure(theirs.ns/ours.ns))
	}
	c.printf("\n## Against the fastest peer that ran\n\n%s", t)
}

func (c contest) hasRatio() bool {
	_, haveOurs := c.fastest(subject)
	_, haveTheirs := c.fastest(peer)
	return haveOurs && haveTheirs
}
