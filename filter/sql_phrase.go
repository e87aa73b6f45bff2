package filter

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
)

// A phrase is a piece of SQL. The zero phrase says nothing.
type phrase struct {
	text     string // with a hole for each argument
	args     []any
	wrapped  bool // text is in one pair of parentheses
	hasTable bool
}

const (
	nul  = "\x00"
	hole = nul // no SQL has one
)

var nothing = phrase{text: noRow, wrapped: true}

func say(text string, args ...any) phrase { return phrase{text: text, args: args} }

// sql writes a placeholder in each hole.
func (p phrase) sql(db Database, first int) string {
	var b strings.Builder
	for i, text := range strings.Split(p.text, hole) {
		switch {
		case i == 0:
		case db == PostgreSQL:
			b.WriteString("$" + strconv.Itoa(first+i-1))
		default:
			b.WriteString("?")
		}
		b.WriteString(text)
	}
	return b.String()
}

func (p phrase) within(before, after string) phrase {
	p.text, p.wrapped = before+p.text+after, false
	return p
}

func (p phrase) enclosed() phrase {
	if !p.wrapped {
		p.text, p.wrapped = "("+p.text+")", true
	}
	return p
}

func joinPhrases(separator string, parts ...phrase) (out phrase) {
	texts := make([]string, len(parts))
	for i, part := range parts {
		texts[i], out.args, out.hasTable = part.text, append(out.args, part.args...), out.hasTable || part.hasTable
	}
	out.text = strings.Join(texts, separator)
	return out
}

// chain joins parts with an operator. SQLite counts each link of a chain towards its
// limit of 1,000 on depth, so a long one is made of short ones.
func chain(operator string, parts []phrase) phrase {
	const maxLinks = 32
	for len(parts) > 1 {
		var shorter []phrase
		for links := range slices.Chunk(parts, maxLinks) {
			shorter = append(shorter, joinPhrases(operator, links...).enclosed())
		}
		parts = shorter
	}
	return parts[0]
}

// all joins the parts that say something, of which there must be one.
func all(parts ...phrase) phrase {
	return chain(" AND ", slices.DeleteFunc(parts, func(p phrase) bool { return p.text == "" }))
}

// minRows is the length of the shortest list that is worth a table.
const minRows = 8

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
		list := withTable("(SELECT "+w.exact(columns[0])+" FROM ("+w.table(columns)+") AS verdict_rows)", rows)
		parts = append(parts, joinPhrases(" IN ", text, list))
	}
	if others != nil {
		parts = append(parts, inList(text, others))
	}
	return chain(" OR ", parts)
}

func inList(text phrase, values []string) phrase {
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
