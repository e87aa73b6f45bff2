package filter

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/verdict/verdict/internal/rule"
)

// sqlite matches with GLOB, since LIKE ignores case. A column can hold a value of
// any type, so each test casts it or checks it.
type sqlite struct{}

func (sqlite) characters(column string) string { return "CAST(" + column + " AS TEXT)" }
func (db sqlite) exact(column string) string   { return db.characters(column) + " COLLATE BINARY" }
func (sqlite) canHold(string) bool             { return true }

func (db sqlite) prefix(column, start string) phrase {
	return say("instr("+db.characters(column)+", "+hole+") = 1", start)
}

func (db sqlite) match(w *writer, n *Node) phrase {
	confusable := false
	for _, piece := range n.Pattern {
		if strings.Contains(piece.Text, nul) {
			w.refuseNUL(operand(n.Column))
			return nothing
		}
		confusable = confusable || piece.Column != "" || strings.ContainsAny(piece.Text, alikeToGlob)
	}
	text, pattern := glob.operands(n, textSyntax{argument: hole, concat: concatWithBars, column: func(column string) string {
		w.refuseNUL(column)
		return db.characters(column)
	}})
	return globTest(text, pattern, confusable)
}

// GLOB reads these three as one character.
const alikeToGlob = "\uFFFD\uFFFE\uFFFF"

// globTest tells those apart, if asked, by moving two of them beyond Unicode.
func globTest(text, pattern phrase, confusable bool) phrase {
	if confusable {
		const before, after = "replace(replace(", ", char(65534), x'F7BFBFBE'), char(65535), x'F7BFBFBF')"
		text, pattern = text.within(before, after), pattern.within(before, after)
	}
	return joinPhrases(" GLOB ", text, pattern)
}

func (db sqlite) equalFold(w *writer, column string, values []string) phrase {
	w.refuseNUL(column)
	parts := make([]phrase, len(values))
	for i, text := range values {
		var classes strings.Builder
		for _, r := range text {
			if variants := caseVariants(r); len(variants) > 1 {
				classes.WriteString("[" + string(variants) + "]")
			} else {
				classes.WriteString(glob.escaper.Replace(string(r)))
			}
		}
		parts[i] = globTest(say(db.characters(column)), say(hole, classes.String()), strings.ContainsAny(text, alikeToGlob))
		if strings.Contains(text, nul) {
			parts[i] = nothing
		}
	}
	return w.either(parts)
}

// equalHint lists an integer both ways. For an expression, or a column without a type,
// SQLite does not convert the one to the other.
func (sqlite) equalHint(column string, values []string) phrase {
	var forms []any
	for _, v := range values {
		forms = append(forms, v)
		if n, err := strconv.ParseInt(v, 10, 64); err == nil {
			forms = append(forms, n)
		}
	}
	return inList(say(column), forms)
}

func (sqlite) prefixHint(column, start string) phrase {
	start, _, _ = strings.Cut(start, nul)
	return say(column+" GLOB "+hole, glob.prefix(start))
}

func (sqlite) validNumber(column string) phrase {
	return all(say("typeof("+column+") IN ('integer', 'real')"), say(column+" - "+column+" = 0"))
}

const sqliteInteger = "CAST(" + hole + " AS INTEGER)"

// compareNumber has no decimals to work with, so it compares integers and doubles
// each with their own neighbour of the bound.
func (sqlite) compareNumber(column string, order rule.Order, bound number) phrase {
	if bound.isSmallInteger() {
		return say(column+operators[order]+sqliteInteger, int64(bound.nearest))
	}
	asDouble := compareBeside(column, order, bound.side, say("CAST("+hole+" AS REAL)", bound.nearest))
	if bound.isSmall() || bound.exact == nil {
		return asDouble
	}
	whole := new(big.Int).Quo(bound.exact.Num(), bound.exact.Denom())
	nearest := whole.Int64()
	if !whole.IsInt64() {
		if nearest = math.MaxInt64; whole.Sign() < 0 {
			nearest = math.MinInt64
		}
	}
	// The argument is text, which survives JSON.
	asInteger := compareBeside(column, order, big.NewRat(nearest, 1).Cmp(bound.exact),
		say(sqliteInteger, strconv.FormatInt(nearest, 10)))
	return joinPhrases(" ELSE ", asInteger, asDouble).within("CASE typeof("+column+") WHEN 'integer' THEN ", " END")
}

// sqliteInstant reads the seconds and nanoseconds of a time in the column @. SQLite's
// own reader rounds to milliseconds, so it is given the text without the fraction.
// A zone as Go prints it, " +0800 CST", is first rewritten as "+08:00".
const sqliteInstant = "SELECT CASE" +
	" WHEN typeof(verdict_time) = 'integer' THEN verdict_time" +
	" WHEN verdict_time NOT GLOB '[0-9][0-9][0-9][0-9]-*' THEN NULL" +
	" WHEN verdict_zone GLOB ' [+-][0-9][0-9][0-9][0-9] *'" +
	" THEN unixepoch(substr(verdict_time, 1, 19) || substr(verdict_zone, 2, 3) || ':' || substr(verdict_zone, 5, 2))" +
	" ELSE unixepoch(substr(verdict_time, 1, 19) || verdict_zone) END AS verdict_s," +
	" round(CAST('0' || substr(verdict_time, 20) AS REAL) * 1e9) AS verdict_ns" +
	" FROM (SELECT @ AS verdict_time, ltrim(substr(@, 20), '.0123456789') AS verdict_zone)"

func (sqlite) testTime(column string, passes func(string) phrase) phrase {
	const instant = "(verdict_s, verdict_ns)"
	valid := say(fmt.Sprintf("%s > (%d, 0) AND verdict_s < %d", instant, zeroTime.Unix(), endOfTime.Unix()))
	p := all(valid, passes(instant)).within("(SELECT ", " FROM ("+strings.ReplaceAll(sqliteInstant, "@", column)+"))")
	p.wrapped = true
	return p
}

func (sqlite) compareTime(instant string, order rule.Order, bound time.Time) phrase {
	return say(instant+operators[order]+"("+sqliteInteger+", "+sqliteInteger+")", bound.Unix(), int64(bound.Nanosecond()))
}

func (sqlite) table(columns []string) string {
	return numberedColumns(columns) + " FROM json_each(" + hole + ")"
}

func (sqlite) lookupKey(text string) string { return text }

func (sqlite) anyRow(table, passes string) string { return materializedAnyRow(table, passes) }

// refuseNUL keeps out the rows that have a NUL in a column. GLOB stops reading at
// one, so a deny could miss them.
func (w *writer) refuseNUL(column string) {
	if !slices.Contains(w.withoutNUL, column) {
		w.withoutNUL = append(w.withoutNUL, column)
	}
}
