package main

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/cmd/verdict/internal/eval"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/internal/words"
)

type actionsCall struct {
	in      *input.Reader
	catalog *catalogFlag

	principal []string
	json      bool
}

func newActionsCommand() *cobra.Command {
	var c actionsCall
	cmd := &cobra.Command{
		Use:   "actions POLICY...",
		Short: "List the real actions that policies can allow",
		Long: `List the actions of the catalogue that the policies can allow, by service. A
POLICY is a file, a folder, or - for standard input.

Each action has its access level, where that is known, and what it depends on:
the caller, the resource or a condition. One without such a mark is allowed in
every request. Only the catalogue of AWS is complete; standard error says when
the policies may allow more than is listed.`,
		Example: `  verdict actions examples/policies/office.json
  verdict actions examples/policies/uploads.json --json`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&c.principal, "principal", nil, "answer for the caller with this `NAME`, not for anyone; repeat it for each of its names")
	flags.BoolVar(&c.json, "json", false, "print JSON")
	c.catalog = addCatalogFlag(cmd)
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag)
	return cmd
}

func (c *actionsCall) run(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return usageErrorf(cmd, "no policy is given; name a file, a folder, or - for standard input")
	case slices.Contains(c.principal, ""):
		return usageErrorf(cmd, "--principal is empty; to answer for anyone, leave it out")
	}
	known, err := c.catalog.load()
	if err != nil {
		return err
	}
	set, policies, err := c.in.Compile(args)
	if err != nil {
		return err
	}

	grants := known.Grants(set, eval.Names(cmd.ErrOrStderr(), c.principal)...)
	if c.json {
		err = printIndentedJSON(cmd.OutOrStdout(), append([]catalog.Grant{}, grants...))
	} else {
		err = printGrants(cmd.OutOrStdout(), grants)
	}
	unlisted, whole := unlistedEntries(known, policies)
	printOmissions(cmd.ErrOrStderr(), grants, unlisted, whole)
	return err
}

func printGrants(w io.Writer, grants []catalog.Grant) error {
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
		if nameWidth = max(nameWidth, len(g.Action)+2); g.Level != "" {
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

// printOmissions keeps the list from being taken for all that is allowed.
func printOmissions(w io.Writer, grants []catalog.Grant, unlisted []string, whole bool) {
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
