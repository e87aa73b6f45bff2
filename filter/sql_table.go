package filter

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// minRows is the length of the shortest list that is worth a table.
const minRows = 8

// anyOf is the OR of nodes. When packing, the prefixes of one length become a list, in
// which the database finds the start of a name in one step.
func (w *writer) anyOf(nodes []*Node) phrase {
	var parts []phrase
	var starts []string
	prefixes := map[string][]string{}
	for _, n := range nodes {
		if !w.packs || n.Op != OpPrefix || !fitJSON(n.lead()) {
			parts = append(parts, w.node(n))
			continue
		}
		start := w.exact(fmt.Sprintf("substr(%s, 1, %d)", w.characters(operand(n.Column)), utf8.RuneCountInString(n.lead())))
		if prefixes[start] == nil {
			starts = append(starts, start)
		}
		prefixes[start] = append(prefixes[start], n.lead())
	}
	for _, start := range starts {
		parts = append(parts, w.in(say(start), prefixes[start]))
	}
	return w.either(parts)
}

// either is the OR of parts. When packing, the parts that differ only in their
// arguments become one test of a table that has a row for each.
func (w *writer) either(parts []phrase) phrase {
	if !w.packs || len(parts) < minRows {
		return chain(" OR ", parts)
	}
	var out []phrase
	var shapes []string
	alike := map[string][]phrase{}
	for _, p := range parts {
		if p.hasTable || len(p.args) == 0 || len(p.args) > maxTableColumns || !fitJSON(p.args...) {
			out = append(out, p)
			continue
		}
		if alike[p.text] == nil {
			shapes = append(shapes, p.text)
		}
		alike[p.text] = append(alike[p.text], p)
	}
	for _, shape := range shapes {
		if len(alike[shape]) < minRows {
			out = append(out, alike[shape]...)
		} else {
			out = append(out, w.pack(alike[shape]))
		}
	}
	return chain(" OR ", out)
}

// maxTableColumns is well below each database's limit.
const maxTableColumns = 100

func (w *writer) pack(parts []phrase) phrase {
	rows := make([][]any, len(parts))
	for i, p := range parts {
		rows[i] = p.args
	}
	columns, passes := tableColumns(len(rows[0])), parts[0].text
	for _, column := range columns {
		passes = strings.Replace(passes, hole, column, 1)
	}
	return withTable(w.anyRow(w.table(columns), passes), rows)
}

// in tests whether text is one of values.
func (w *writer) in(text phrase, values []string) phrase {
	if !w.packs || len(values) < minRows {
		return inList(text, values)
	}
	var rows [][]any
	var others []string
	for _, v := range values {
		if fitJSON(v) {
			rows = append(rows, []any{v})
		} else {
			others = append(others, v)
		}
	}
	var parts []phrase
	if rows != nil {
		columns := tableColumns(1)
		list := withTable("(SELECT "+w.lookupKey(w.exact(columns[0]))+" FROM ("+w.table(columns)+") AS verdict_rows)", rows)
		parts = append(parts, joinPhrases(" IN ", say(w.lookupKey(text.text), text.args...), list))
	}
	if others != nil {
		parts = append(parts, inList(text, others))
	}
	return chain(" OR ", parts)
}

func inList[T any](text phrase, values []T) phrase {
	list := phrase{text: "= " + hole}
	if len(values) > 1 {
		list.text = "IN (" + strings.Repeat(hole+", ", len(values)-1) + hole + ")"
	}
	for _, v := range values {
		list.args = append(list.args, v)
	}
	return joinPhrases(" ", text, list)
}

// tableColumns returns names that a programmer's columns are unlikely to have.
func tableColumns(count int) []string {
	columns := make([]string, count)
	for i := range columns {
		columns[i] = "verdict_" + strconv.Itoa(i)
	}
	return columns
}

func withTable(text string, rows [][]any) phrase {
	encoded, _ := json.Marshal(rows) // strings and integers always encode
	return phrase{text: text, args: []any{string(encoded)}, hasTable: true}
}

// fitJSON reports whether every database reads args back from JSON unchanged. Some
// end a string at a NUL, or round a fraction another way.
func fitJSON(args ...any) bool {
	return !slices.ContainsFunc(args, func(arg any) bool {
		text, _ := arg.(string)
		_, isFloat := arg.(float64)
		return isFloat || strings.Contains(text, nul)
	})
}

func materializedAnyRow(table, passes string) string {
	return "EXISTS (WITH verdict_rows AS MATERIALIZED (" + table + ") SELECT 1 FROM verdict_rows WHERE " + passes + ")"
}

// numberedColumns selects the items of each JSON list, which is called value.
func numberedColumns(columns []string) string {
	selected := make([]string, len(columns))
	for i, column := range columns {
		selected[i] = fmt.Sprintf("value ->> %d AS %s", i, column)
	}
	return "SELECT " + strings.Join(selected, ", ")
}
