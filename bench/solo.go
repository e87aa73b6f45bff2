package main

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
)

// A section is a table about verdict alone, with a row for each shape.
type section struct {
	title, about string
	shapes       []shape
	columns      []string
	row          func(*config, shape) ([]string, error)
}

var growthColumns = []string{
	"Shape", "What", "n:", "ns:", "Growth:", "±:", "Allocations:", "Load:", "Bytes a statement:", "Note",
}

var sections = []section{
	{
		"Growth with the policies", "Each shape at two sizes. A scan would grow as n does. Load and bytes are for the larger size.",
		growthShapes, growthColumns, (*config).growthRow,
	},
	{
		"Hostile patterns and long values",
		"A hostile pattern has n/10 bytes and meets n bytes of `a`, so a linear matcher grows 10 times and a quadratic one 100 times. " +
			"Long values meet 1,000 statements.",
		hostileShapes, growthColumns, (*config).growthRow,
	},
	{
		"Keys in any letter case", "Such a key can only be found by a pass over the context, and one pass serves them all.",
		keyShapes, []string{"Shape", "What", "Decision, ns:", "One range, ns:", "Ratio:"}, (*config).keysRow,
	},
	{
		"Loading beside JSON", "`Parse` and `Compile` over `json.Unmarshal` of the same bytes into `any`, with the documents in one set and with a set for each.",
		jsonShapes, []string{"Shape", "What", "Documents:", "Unmarshal:", "One set:", "Ratio:", "A set each:", "Ratio:", "Note"}, (*config).jsonRow,
	},
	{
		"Loading as the policies grow", "Linear work grows as the number of statements does. `json.Unmarshal` of the same bytes shows what the machine adds.",
		loadShapes, []string{"Shape", "Statements:", "Load:", "Growth:", "Unmarshal's growth:", "Bytes a statement:"}, (*config).loadRow,
	},
	{
		"Two goroutines", "Millions of decisions a second, from one set. The floor shares nothing, so its ratio is what the machine can give.",
		parallelShapes, []string{"Shape", "Statements:", "One:", "Two:", "Ratio:", "±:", "Floor's ratio:"}, (*config).parallelRow,
	},
}

func (c *config) printSection(sec section) error {
	shapes := c.chosen(sec.shapes)
	if shapes == nil {
		return nil
	}
	t := newTable(sec.columns...)
	for _, s := range shapes {
		row, err := sec.row(c, s)
		if errors.Is(err, fs.ErrNotExist) {
			row = make([]string, len(sec.columns)-1)
			row[0], row[len(row)-1] = s.about, "skipped: the -corpus file is not there"
		} else if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		t.add(append(list(s.name), row...)...)
	}
	c.printf("\n## %s\n\n%s\n\n%s", sec.title, sec.about, t)
	return nil
}

// enterBoth enters verdict at each of the two sizes of s.
func (c *config) enterBoth(s shape) (ws [2]*workload, ens [2]*entrant, err error) {
	for i, size := range s.sizes {
		if ws[i], err = c.build(s, size); err != nil {
			break
		}
		if ens[i], err = c.enter(verdictTyped, ws[i]); err != nil {
			break
		}
	}
	return ws, ens, err
}

func fromTo(from, to string) string { return from + " → " + to }

func (c *config) growthRow(s shape) ([]string, error) {
	ws, ens, err := c.enterBoth(s)
	if err != nil {
		return nil, err
	}
	c.race(ens[:]...)
	sizes, note := s.sizes, sampleNote(ens[1], ws[1])
	if ws[1].policies == nil { // real policies: neither their size nor their answers are chosen
		sizes, note = []int{ws[0].size, ws[1].size}, strings.TrimSuffix(mixNote(ws[1])+"; "+note, "; ")
	}
	return list(
		s.about, fromTo(whole(sizes[0]), whole(sizes[1])),
		fromTo(figure(ens[0].ns()), figure(ens[1].ns())), figure(ens[1].ns()/ens[0].ns()),
		percent(max(ens[0].spread(), ens[1].spread())), allocations(max(ens[0].allocs, ens[1].allocs)),
		duration(ens[1].load), whole(ens[1].bytes/float64(ws[1].size)), note,
	), nil
}

func mixNote(w *workload) string {
	share := map[answer]float64{}
	for _, r := range w.requests {
		share[r.want] += 1 / float64(len(w.requests))
	}
	return fmt.Sprintf("n is statements; %s allowed, %s denied by one", percent(share[allowed]), percent(share[overridden]))
}

func (c *config) keysRow(s shape) ([]string, error) {
	w, err := c.build(s, s.sizes[0])
	if err != nil {
		return nil, err
	}
	ours, oursErr := c.enter(verdictTyped, w)
	pass, passErr := c.enter(rangeEngine, w)
	if err := errors.Join(oursErr, passErr); err != nil {
		return nil, err
	}
	c.race(ours, pass)
	return list(s.about, figure(ours.ns()), figure(pass.ns()), figure(ours.ns()/pass.ns())), nil
}

func (c *config) parallelRow(s shape) ([]string, error) {
	w, err := c.build(s, s.sizes[0])
	if err != nil {
		return nil, err
	}
	one, err := c.enter(verdictTyped, w)
	if err != nil {
		return nil, err
	}
	floorOne, err := c.enter(floorEngine, w)
	if err != nil {
		return nil, err
	}
	two, floorTwo := *one, *floorOne
	two.goroutines, floorTwo.goroutines = 2, 2
	c.race(one, &two, floorOne, &floorTwo)
	ratio := one.ns() / two.ns()
	return list(
		whole(w.size), figure(1e3/one.ns()), figure(1e3/two.ns()), figure(ratio),
		percent(max(one.spread(), two.spread())), figure(floorOne.ns()/floorTwo.ns()),
	), nil
}
