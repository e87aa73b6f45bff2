package filter

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/verdict/verdict/internal/rule"
)

// mysql compares bytes for equality, since even utf8mb4_bin ignores trailing spaces.
// It matches patterns under utf8mb4_bin, where _ is a character and not a byte.
type mysql struct{}

var mysqlNumbers = numberSyntax{
	integer: "CAST(" + hole + " AS SIGNED)", decimal: "CAST(" + hole + " AS DECIMAL(65, 30))", double: "CAST(" + hole + " AS DOUBLE)",
}

// asText has a concat to guard against MySQL's optimiser. That finds column = '7abc'
// true of the integer 7, and would then put '7abc' in the column's place here. The
// equality may be the service's own, so changing the hints alone would not do.
func (mysql) asText(column string) string { return "CONVERT(concat(" + column + ") USING utf8mb4)" }

func (db mysql) exact(column string) string      { return "CAST(" + db.asText(column) + " AS BINARY)" }
func (db mysql) characters(column string) string { return db.asText(column) + " COLLATE utf8mb4_bin" }
func (mysql) canHold(string) bool                { return true }

func (db mysql) prefix(column, start string) phrase {
	return say(db.characters(column)+" LIKE "+hole+likeEscape, like.prefix(start))
}

func (db mysql) match(_ *writer, n *Node) phrase {
	text, pattern := like.operands(n, textSyntax{argument: hole, column: db.characters, concat: func(parts []phrase) phrase {
		if len(parts) == 1 {
			return parts[0]
		}
		return joinPhrases(", ", parts...).within("concat(", ")")
	}})
	return joinPhrases(" LIKE ", text, pattern).within("", likeEscape)
}

func (db mysql) equalFold(w *writer, column string, values []string) phrase {
	parts := make([]phrase, len(values))
	for i, text := range values {
		var classes strings.Builder
		for _, r := range text {
			classes.WriteByte('[')
			for _, variant := range caseVariants(r) {
				fmt.Fprintf(&classes, `\x{%x}`, variant)
			}
			classes.WriteByte(']')
		}
		parts[i] = say(db.characters(column)+" REGEXP "+hole, `\A`+classes.String()+`\z`)
	}
	return w.either(parts)
}

// A hint uses the column's own collation. It has only printable ASCII, because text
// that the column's character set lacks would be an error.
func isUnusual(r rune) bool { return r < ' ' || r > '~' }

func (mysql) equalHint(column string, values []string) phrase {
	if slices.ContainsFunc(values, func(v string) bool { return strings.ContainsFunc(v, isUnusual) }) {
		return phrase{}
	}
	return inList(say(column), values)
}

// prefixHint leaves out the last character. Under some collations, the range of an
// index that MariaDB reads for 'a%' ends before "a😀".
func (mysql) prefixHint(column, start string) phrase {
	if i := strings.IndexFunc(start, isUnusual); i >= 0 {
		start = start[:i]
	}
	if len(start) < 2 {
		return phrase{}
	}
	return say(column+" LIKE "+hole+likeEscape, like.prefix(start[:len(start)-1]))
}

func (mysql) validNumber(column string) phrase { return say(column + " IS NOT NULL") }

// compareNumber keeps MySQL from rounding the bound to the column's type. It takes
// 1e-300 for 0 beside an integer column, and its index finds 8 equal to 7.5.
func (mysql) compareNumber(column string, order rule.Order, bound number) phrase {
	switch {
	case bound.exact == nil:
		column = "CAST(" + column + " AS DOUBLE)"
	case order == rule.Equal && !bound.isSmallInteger():
		return all(
			mysqlNumbers.compare(column, rule.Greater|rule.Equal, bound),
			mysqlNumbers.compare(column, rule.Less|rule.Equal, bound))
	}
	return mysqlNumbers.compare(column, order, bound)
}

// testTime counts microseconds. The count is NULL for the date 0000-00-00.
func (mysql) testTime(column string, passes func(string) phrase) phrase {
	instant := "timestampdiff(MICROSECOND, '1970-01-01', " + column + ")"
	return all(say(instant+" > "+sinceEpoch(zeroTime, time.Microsecond)), passes(instant))
}

func (mysql) compareTime(instant string, order rule.Order, bound time.Time) phrase {
	return say(instant+operators[order]+mysqlNumbers.decimal, sinceEpoch(bound, time.Microsecond))
}

// table has a LIMIT so that the JSON is read once, and not again for each row.
func (mysql) table(columns []string) string {
	declared := make([]string, len(columns))
	for i, column := range columns {
		declared[i] = fmt.Sprintf("%s LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$[%d]'", column, i)
	}
	return "SELECT * FROM JSON_TABLE(" + hole + ", '$[*]' COLUMNS (" + strings.Join(declared, ", ") + ")) AS verdict_json LIMIT 4294967295"
}

// lookupKey is a hash, because the server makes no index on text of any length.
func (mysql) lookupKey(text string) string { return "unhex(sha2(" + text + ", 256))" }

// anyRow calls rand() to turn off MariaDB's cache of subqueries. That goes by the
// column's collation, and would give the row "á" the answer for "a".
func (mysql) anyRow(table, passes string) string {
	return "EXISTS (SELECT 1 FROM (" + table + ") AS verdict_rows WHERE " + passes + " AND rand() >= 0)"
}
