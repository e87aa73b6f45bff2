package audit

import (
	"fmt"
	"io"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/diffreport"
	"github.com/verdict/verdict/internal/words"
)

// maxEdges keeps a graph within the 500 edges and 50,000 characters that Mermaid draws by default.
const maxEdges = 150

// WriteMarkdown writes a report for a pull request or a wiki.
func WriteMarkdown(w io.Writer, r *Report) error {
	var out strings.Builder
	fmt.Fprintf(&out, "### Audit\n\n%s.\n", plain(r.summary()))
	heading := func(title string, items int) {
		if items > 0 {
			out.WriteString("\n#### " + title + "\n\n")
		}
	}
	heading(adminsHeading, len(r.Admins))
	for _, a := range r.Admins {
		fmt.Fprintf(&out, "- %s, by %s\n", code(a.Caller), code(strings.Join(a.Policies, ", ")))
	}
	heading(chainsHeading, len(r.CanBecomeAdmin))
	writeGraph(&out, r)
	for _, c := range r.CanBecomeAdmin {
		lines := c.Lines()
		for i, line := range lines {
			lines[i] = plain(line)
		}
		fmt.Fprintf(&out, "\n<details><summary>%s</summary>\n\n<pre>%s</pre>\n\n</details>\n",
			code(c.heading()), strings.Join(lines, "\n"))
	}
	heading(outsideHeading, len(r.OutsideTrust))
	for _, t := range r.OutsideTrust {
		fmt.Fprintf(&out, "- %s, which %s\n", code(t.Caller), plain(t.result()))
		for _, o := range t.Trusts {
			fmt.Fprintf(&out, "  - trusts %s\n", code(o.String()))
		}
	}
	heading(unknownHeading, len(r.Unknown))
	for _, u := range r.Unknown {
		fmt.Fprintf(&out, "- %s: %s\n", code(u.Caller), plain(u.Reason))
	}
	heading("Notes", 1)
	for _, note := range append(r.Notes[:len(r.Notes):len(r.Notes)], r.waysKnown()) {
		out.WriteString("- " + plain(note) + "\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func plain(text string) string { return diffreport.EscapeMarkdown(words.Printable(text)) }
func code(text string) string  { return "<code>" + plain(text) + "</code>" }

// A graph is a Mermaid flowchart. Its nodes are numbered, so that a name is only ever a label.
type graph struct {
	text    strings.Builder
	nodes   map[string]int
	edges   map[string]bool
	leftOut bool
}

func writeGraph(out *strings.Builder, r *Report) {
	if len(r.CanBecomeAdmin) == 0 {
		return
	}
	const goal = "administrator" // no caller has a name without a slash
	g := graph{nodes: map[string]int{}, edges: map[string]bool{}}
	for _, c := range r.CanBecomeAdmin {
		for i, s := range c.Steps {
			to := s.Target
			if i == len(c.Steps)-1 && !(change{kind: s.Way}).gains() {
				to = goal
			}
			g.edge(s.By, s.deed(), to)
		}
		if last := c.Steps[len(c.Steps)-1]; (change{kind: last.Way}).gains() {
			g.edge(last.Target, "is", goal)
		}
	}
	for _, t := range r.OutsideTrust {
		for i := 0; i < len(t.Trusts) && g.nodes[t.Caller] > 0; i++ {
			g.edge("outside: "+t.Trusts[i].Principal, "is trusted by", t.Caller)
		}
	}
	out.WriteString("```mermaid\nflowchart LR\n" + g.text.String() + "```\n")
	if g.leftOut {
		fmt.Fprintf(out, "\nThe graph has only the first %d steps.\n", maxEdges)
	}
}

func (g *graph) edge(from, deed, to string) {
	key := from + "\n" + deed + "\n" + to
	if g.edges[key] {
		return
	}
	if len(g.edges) == maxEdges {
		g.leftOut = true
		return
	}
	g.edges[key] = true
	start, end := g.node(from), g.node(to)
	fmt.Fprintf(&g.text, "  n%d -->|\"%s\"| n%d\n", start, label(deed), end)
}

func (g *graph) node(name string) int {
	if g.nodes[name] == 0 {
		g.nodes[name] = len(g.nodes) + 1
		fmt.Fprintf(&g.text, "  n%d[\"%s\"]\n", g.nodes[name], label(name))
	}
	return g.nodes[name]
}

// label writes all but the plainest characters as Mermaid's entity codes.
func label(text string) string {
	var out strings.Builder
	for _, r := range words.Printable(text) {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || strings.ContainsRune(" /-.", r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "#%d;", r)
		}
	}
	return out.String()
}
