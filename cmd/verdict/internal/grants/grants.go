// Package grants reports the actions that policies can allow, and what such a list leaves out.
package grants

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/words"
)

// Print prints grants by service.
func Print(w io.Writer, grants []catalog.Grant) error {
	out := bufio.NewWriter(w)
	if len(grants) == 0 {
		fmt.Fprintln(out, "no action of the catalogue can be allowed")
	}
	for len(grants) > 0 {
		count := slices.IndexFunc(grants, func(g catalog.Grant) bool { return g.Service != grants[0].Service })
		if count < 0 {
			count = len(grants)
		}
		printService(out, w, grants[:count])
		grants = grants[count:]
	}
	return out.Flush()
}

// printService prints grants of one service in columns. The screen decides on colour.
func printService(out, screen io.Writer, grants []catalog.Grant) {
	heading := terminal.Paint(screen, terminal.Bold, words.Printable(grants[0].Service))
	if grants[0].Partial {
		heading += " (the catalogue is partial)"
	}
	fmt.Fprintln(out, heading)
	var nameWidth, levelWidth int
	for _, g := range grants {
		nameWidth = max(nameWidth, len(g.Action)+2)
		if g.Level != "" {
			levelWidth = max(levelWidth, len(g.Level)+2)
		}
	}
	for _, g := range grants {
		line := fmt.Sprintf("  %-*s%-*s", nameWidth, words.Printable(g.Action), levelWidth, g.Level)
		if g.Unknown {
			line, g.DependsOn = line+"unknown", nil
		}
		for i, on := range g.DependsOn {
			if i == 0 {
				line += "depends on " + string(on)
			} else {
				line += ", " + string(on)
			}
		}
		fmt.Fprintln(out, strings.TrimRight(line, " "))
	}
}

// unlistedEntries returns what the allows name that matches nothing in the catalogue.
// It reports false if there were too many wildcards to look up.
func unlistedEntries(known *catalog.Catalog, policies []*verdict.Policy) (entries []string, whole bool) {
	seen, left := map[[2]string]bool{}, 10_000_000
	for _, p := range policies {
		for _, s := range p.Statements {
			for _, entry := range s.Action {
				key := [2]string{string(p.Dialect()), entry}
				if s.Effect != verdict.Allow || seen[key] || strings.HasPrefix(entry, "permid/") {
					continue
				}
				seen[key], left = true, left-lookupCost(entry)
				if left < 0 {
					return entries, false
				}
				if len(known.Actions(p.Dialect(), entry)) == 0 {
					entries = append(entries, entry)
				}
			}
		}
	}
	return entries, true
}

// lookupCost is about the number of actions that an entry is matched against.
func lookupCost(entry string) int {
	switch first := strings.IndexAny(entry, "*?"); {
	case first < 0:
		return 1
	case strings.Contains(entry[:first], ":"):
		return 30 * len(entry)
	}
	return 5_000 * len(entry)
}

// PrintOmissions keeps the list from being taken for all that is allowed.
func PrintOmissions(w io.Writer, grants []catalog.Grant, known *catalog.Catalog, policies []*verdict.Policy) {
	unlisted, whole := unlistedEntries(known, policies)
	if slices.ContainsFunc(grants, func(g catalog.Grant) bool { return g.Unknown }) {
		fmt.Fprintln(w, "verdict: the policies took too much work to judge; an action marked unknown may be allowed")
	}
	if !whole {
		fmt.Fprintln(w, "verdict: there are too many wildcards to tell which of them match nothing in the catalogue")
	}
	if slices.ContainsFunc(grants, func(g catalog.Grant) bool { return g.Partial }) {
		fmt.Fprintln(w, "verdict: where the catalogue is partial, a wildcard may allow more than is listed")
	}
	if len(unlisted) > 0 {
		fmt.Fprintf(w, "verdict: allowed, but not in the catalogue: %s (--catalog adds your own services)\n", words.SomePlain(unlisted))
	}
}
