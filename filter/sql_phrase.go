package filter

import (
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
func (p phrase) sql(engine Engine, first int) string {
	var b strings.Builder
	for i, text := range strings.Split(p.text, hole) {
		switch {
		case i == 0:
		case engine == Postgres:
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
